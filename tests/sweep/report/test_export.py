import csv
import io
import math
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pyarrow as pa
import pytest

from sweep.analysis.comparison import compare_curves
from sweep.analysis.curveset import CurveSet
from sweep.report.export import export_files
from sweep.report.verdicts import to_latex


def read_csv(table: pa.Table, name: str, **arguments: Any) -> list[dict[str, str]]:
    files = dict(export_files(table, formats=(), **arguments))
    return list(csv.DictReader(io.StringIO(files[name].decode(), newline="")))


def test_league_csv_is_ranked_and_filtered(study: pa.Table) -> None:
    rows = read_csv(study, "league.csv", measure="pics", loss=0.005, where={"k": 5, "n0": [6]})
    needed = [float(row["samples"]) for row in rows]
    assert len(rows) == 31
    assert needed == sorted(needed)
    assert needed[0] == pytest.approx(40 * math.log(100))
    assert (rows[0]["allocation"], rows[0]["delta_star"], rows[0]["eta"]) == ("ocba_ll", "", "")


def test_four_criteria_match_their_closed_forms(curve: Any, table: Any) -> None:
    aimed = {"allocation": "ll", "stopping": "eoc_bonf"}
    curves = table(
        *(curve(40, k=k) for k in (2, 3, 4)),
        curve(80, k=2, delivery=0.5, **aimed),
        curve(320, k=3, delivery=0.125, **aimed),
        curve(240, k=2, n0=10, **aimed),
        curve(k=4, n=[40, 41], censored=[0, 1], **aimed),
    )
    rows = read_csv(curves, "criteria.csv", measure="eoc", loss=0.01)
    assert [(row["allocation"], row["n0"]) for row in rows] == [
        ("equal", "6"),
        ("ll", "6"),
        ("ll", "10"),
    ]
    assert rows[0]["delivered_mean"] == rows[0]["sensitivity_n0"] == ""
    # E[N] = rate·ln(1 / (8·delivery·target)), and halving the target adds rate·ln 2.
    halving = math.sqrt(math.log(50, 25) * math.log(200, 100))
    expected = {
        **{"configurations": 3, "reached": 2, "censored": 1, "mean_ratio": 4, "worst_ratio": 8},
        **{"delivered_mean": 0.25, "delivered_min": 0.125, "delivered_max": 0.5},
        **{"sensitivity_target": halving, "sensitivity_n0": 3},
    }
    assert {name: float(rows[1][name]) for name in expected} == pytest.approx(expected)


def test_figures_are_valid_and_repeatable(study: pa.Table) -> None:
    files = dict(export_files(study, measure="eoc", where={"k": 5}))
    stem = "figures/eoc-mdm-k5-delta0.5-rho1"
    assert set(files) == {
        *(f"{stem}.{suffix}" for suffix in ("pdf", "svg", "png")),
        *(f"{name}.{suffix}" for name in ("league", "criteria") for suffix in ("csv", "tex")),
    }
    assert files[f"{stem}.pdf"].startswith(b"%PDF")
    assert b"/Type3" not in files[f"{stem}.pdf"]
    assert files[f"{stem}.png"].startswith(b"\x89PNG")
    assert ElementTree.fromstring(files[f"{stem}.svg"]).tag.endswith("svg")
    assert b"procedures" not in files[f"{stem}.svg"]
    again = dict(export_files(study, measure="eoc", where={"k": 5}, formats=["svg"]))
    assert again[f"{stem}.svg"] == files[f"{stem}.svg"]


def test_a_swept_setting_gets_a_figure_and_tables_have_no_empty_column(tuned: pa.Table) -> None:
    files = dict(export_files(tuned, measure="pics", loss=0.01, formats=["svg"]))
    assert b"best at beta=0.4" in files["figures/pics-mdm-k5-delta0.5-rho1-by-beta-at0.01.svg"]
    assert b"Note" not in files["league.tex"] and b"Censored" not in files["criteria.tex"]


def test_names_stay_text(curve: Any, table: Any, odd_names: list[str]) -> None:
    problems = ["../../up", "../../UP"]
    curves = table(
        *(curve(allocation=a, stopping=a, problem=p) for a in odd_names for p in problems)
    )
    files = dict(export_files(curves, measure="pics", formats=["svg"]))
    figures = [Path(name) for name in files if name.endswith(".svg")]
    assert len({figure.name.lower() for figure in figures}) == 2
    assert {figure.parent for figure in figures} == {Path("figures")}
    assert all(
        ElementTree.fromstring(files[figure.as_posix()]).tag.endswith("svg") for figure in figures
    )
    for name in ("league.csv", "criteria.csv"):
        cells = {row["allocation"] for row in read_csv(curves, name)}
        assert cells == {"'" + odd if odd.startswith("=") else odd for odd in odd_names}
    escaped = r"\_50\% \& \$a\textasciicircum{}b\$ \textbackslash{}input\{x\} \#1"
    assert escaped in files["league.tex"].decode()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_without_packages(
    curve: Any, table: Any, study: pa.Table, awkward: pa.Table, odd_names: list[str], tmp_path: Path
) -> None:
    odd = table(*(curve(allocation=a, eta=1.0) for a in [*odd_names, "[x", "*"]), partial=True)
    body = b"".join(
        contents
        for curves in (study, awkward, odd)
        for name, contents in export_files(curves, measure="pics", loss=0.01, formats=())
        if name.endswith(".tex")
    )
    body += to_latex(compare_curves(CurveSet(awkward), "plain", {}, "pics", 0.01)).encode()
    (tmp_path / "paper.tex").write_bytes(
        rb"\documentclass{article}\begin{document}" + body + rb"\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1000:]
    assert not re.findall(r"Overfull \\hbox \((\d\d+)", run.stdout)


def test_partial_and_empty_runs(curve: Any, table: Any) -> None:
    partial = table(curve(planned=400_000), partial=True, done=0.25)
    files = dict(export_files(partial, formats=["svg"]))
    assert all(b"partial" in contents.lower() for contents in files.values())
    assert read_csv(table(), "league.csv") == []
    assert len(dict(export_files(table()))) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"formats": ["jpg"]}, "Choose from pdf, svg and png"),
        ({"limit": 2}, r"3 figures.*where\.k=2"),
        ({"where": {"k": 7}}, "No curve has k=7"),
        ({"measure": "pics", "loss": 2}, "below 1"),
    ],
)
def test_bad_input_fails_before_any_file(study: pa.Table, arguments: Any, message: str) -> None:
    with pytest.raises(ValueError, match=message):
        export_files(study, **arguments)


@pytest.mark.filterwarnings("error")
def test_measures_that_do_not_apply_may_be_null(curve: Any, table: Any) -> None:
    blank = dict.fromkeys(f"{m}{end}" for m in ("pics", "pbs") for end in ("", "_low", "_high"))
    rows = curve(problem="onemax", allocation="nats", stopping="fixed", n0=None)
    files = dict(export_files(table([row | blank for row in rows]), formats=["svg"]))
    assert b"Mean distance from the optimum = 0.01" in files["league.tex"]
    assert f"{40 * math.log(12.5):.1f}".encode() in files["league.tex"]
