"""A grid file as people save it asks for the same work as the clean one."""

import codecs
import textwrap

import pytest
from grids import planned, work_of
from hypothesis import given
from hypothesis import strategies as st

from rands_core import InputError
from sweep.grid.yaml_text import parse_yaml

CLEAN = """\
problem: [mdm, rpi1]
k: [2, 10]
delta: 0.5
rho: 1
eta: [0.707, 1]
alpha: 100
n0: 10
delta_star: 0.2
prior: false
allocation: [ocba_ll, zero_one, ocba_delta, knpp]
stopping:
  budget: [100, 200]
  eoc_bonf: {from: 0.5, to: 0.001, points: 5}
  knpp: [0.1, 0.03]
macroreps: 100000
"""


@pytest.fixture
def save(tmp_path):
    def save(content, name="grid.yaml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return f"+grid={path}"

    return save


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "clean.yaml"
    path.write_text(CLEAN)
    return work_of(f"+grid={path}")


def test_the_clean_file(save):
    found = planned(save(CLEAN))
    assert len(found) == (2 + 2 * 2) * (3 * 2 + 1)  # configurations × procedures
    assert {each.macroreps for each in found} == {100_000}
    ranges = {each.curve.thresholds for each in found if each.rules.stopping.name == "eoc_bonf"}
    assert ranges == {(0.001, 0.004729, 0.02236, 0.1057, 0.5)}


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        codecs.BOM_UTF8 + b"# @package grid\n" + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n  ", "\n\t"),
        CLEAN.replace(" ", "\u00a0"),
        "---\n" + CLEAN + "...\n",
        "\n".join(CLEAN.splitlines()[9:] + CLEAN.splitlines()[:9]),
        ("# Étude – 5 €…\n" + CLEAN.replace("rho: 1", "rho: 1 # égal")).encode("cp1252"),
        ("# 表示する\n" + CLEAN).encode("shift_jis"),
        "# @package _global_\n" + CLEAN,
        "# @package _global_\ngrid:\n" + textwrap.indent(CLEAN, "  "),
    ],
    ids=range(16),
)
def test_encodings_and_layouts(content, save, clean):
    assert work_of(save(content)) == clean


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("delta:", "δ:"), ("rho:", "ρ:"), ("\neta:", "\nη:"), ("alpha:", "α:"), ("n0:", "n₀:")),
        *(("delta_star:", "δ*:"), ("k:", "K:"), ("100000", "1e5"), ("100000", "1.0E+5")),
        *(("100000", "100_000"), ("0.707", ".707"), ("rho: 1", "rho: 1.0"), ("n0: 10", "n0: 010")),
        *(
            ("n0: 10", "n0: '10'"),
            ("false", "no"),
            ("[2, 10]", "[10,2]"),
            ("[2, 10]", "[2, 10, 2]"),
        ),
        *(("knpp", "KN++"), ("knpp", "kn++"), ("ocba_ll", "OCBA_LL"), ("ocba_ll", "Ocba-LL")),
        *(("zero_one", "0-1"), ("ocba_delta", "OCBA_δ*"), ("eoc_bonf", "EOC_Bonf")),
        *(("mdm", "MDM"), ("prior: false\n", ""), ("rho: 1\n", "")),
    ],
)
def test_spellings(old, new, save, clean):
    assert old in CLEAN
    assert work_of(save(CLEAN.replace(old, new))) == clean


@pytest.mark.parametrize(
    "name", ["grid.yml", "mes études/grille (1).yaml", "rpi1.yaml", "a=b.YAML"]
)
def test_names(name, save, clean):
    assert work_of(save(CLEAN, name)) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("delta: 0.5", "delta: 0,5", "delta: '0,5' is ambiguous"),
        ("delta: 0.5", "delta: [0,5]", "line 3: delta: '0,5' is ambiguous"),
        ("[0.707, 1]", "[0,707, 1]", "eta: '0,707' is ambiguous"),
        ("[0.707, 1]", "[0.707, 1,5]", "eta: '1,5' is ambiguous"),
        ("[100, 200]", "[100, 1,000]", "budget: '1,000' is ambiguous"),
        ("from: 0.5", "from: 0,5", "eoc_bonf: .* is ambiguous"),
        ("100000", "100,000", "macroreps: '100,000' is ambiguous"),
        ("rho: 1", "rho: 1\nrho: 2", "line 5: the key 'rho' is given twice"),
        ("rho: 1", "rho: 1\nρ: 2", "the key 'rho' is given twice"),
        ("  knpp:", "  KN++: [0.2]\n  knpp:", "names knpp twice"),
        ("[2, 10]", "[2, 10", r"line \d+: this is not valid YAML"),
        ("n0: 10", "n0: ${nothing}", "at grid.n0: .*'nothing' not found"),
        ("n0: 10", "n0: ???", "Missing mandatory value: n0"),
        ("n0: 10", "n0: ${grid.n0}", "at grid.n0: Recursive"),
        ("[ocba_ll, zero_one, ocba_delta, knpp]", "ocba, ll", r"Write several as \[ocba, ll\]"),
        (CLEAN, "", "must hold keys and values"),
        (CLEAN, "- mdm", "must hold keys and values"),
        (CLEAN, "a: &a [*a]", "refers to itself"),
    ],
)
def test_ambiguous_or_broken(old, new, message, save):
    with pytest.raises(InputError, match=message):
        work_of(save(CLEAN.replace(old, new)))


@pytest.mark.parametrize("line", ["plugins: étude.py", "é: 1", "plugins: 'a # é.py'"])
def test_a_legacy_code_page_is_not_guessed(line, save):
    with pytest.raises(InputError, match=r"line 17.*Save it as UTF-8"):
        work_of(save(f"# étude\n{CLEAN}{line}".encode("cp1252")))


def test_a_file_can_build_on_a_shipped_grid(save):
    own = save("defaults: [smoke, _self_]\nk: 4\n")
    assert work_of(own) == work_of("+grid=smoke", "grid.k=4")


@given(st.text("k:[]{},-.#&*!|>'\"\n 015e?<%", max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        found = parse_yaml(text, "text", lines=True)
    except InputError as error:
        assert str(error).startswith("text")
    else:
        assert found is None or isinstance(found, str | list | dict)
