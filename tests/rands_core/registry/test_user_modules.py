"""The modules beside a plug-in import, travel and count in its hash."""

import hashlib
import pickle
import shutil
import sys
from pathlib import Path

import pytest
from cells import make_cell

from rands_core import InputError
from rands_core.macroreps.cell_runner import Simulation
from rands_core.registry.catalog import Catalog
from rands_core.registry.user_files import left_behind, read_source

MDM = {"problem": "mdm", "k": 3, "delta": 0.5}
RULE = "from rands_core.plugin import *\n{}\n@allocation\ndef mine(state):\n    {}\n"


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('__', '/').replace('INIT', '__init__')}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    return read_source(folder / "mine.py")


def answer(source):
    return Catalog((source,)).find("allocation", "mine").function(None)


@pytest.mark.parametrize(
    ("head", "body", "files"),
    [
        ("import helpers", "return helpers.X", {"helpers": "X = 7"}),
        ("from .helpers import X", "return X", {"helpers": "X = 7"}),
        ("", "from a import X; return X", {"a": "from b import *", "b": "X = 7"}),
        ("import workers, queue", "return workers.X + queue.X", {"workers": "X=3", "queue": "X=4"}),
        ("import p.q.b as b", "return b.X", {"p__q__b": "from ..a import X", "p__a": "X = 7"}),
        ("import lib", "return lib.a.X", {"lib__INIT": "from . import a", "lib__a": "X = 7"}),
        ("import a", "return a.b.f()", {"a": "X = 7\nimport b", "b": "import a\nf = lambda: a.X"}),
    ],
)
def test_each_form_of_import_works_without_the_files(head, body, files, tmp_path):
    before = dict(sys.modules)
    source = write(tmp_path / "study", mine=RULE.format(head, body), **files)
    shutil.rmtree(tmp_path / "study")
    assert answer(pickle.loads(pickle.dumps(source))) == 7
    assert all(sys.modules.get(name) is before.get(name) for name in ("workers", "queue", "a"))


def test_the_hash_follows_the_imported_code_and_nothing_else(tmp_path):
    text = RULE.format("import helpers", "return helpers.X")
    first = write(tmp_path / "a", mine=text, helpers="X = 1")
    moved = write(tmp_path / "b", mine=text, helpers="X = 1", unrelated="Y = 1")
    edited = write(tmp_path / "a", helpers="X = 2")
    assert first.version == moved.version != edited.version
    assert [answer(source) for source in (first, edited, moved)] == [1, 2, 1]


def test_a_file_on_its_own_has_the_hash_of_its_text(tmp_path):
    """Stored curves are named by it."""
    text = RULE.format("import math, mine\nfrom numpy import linalg", "return 0")
    source = write(tmp_path, mine=text, other="X = 1", numpy__notes="")
    assert source.version == hashlib.sha256(text.encode()).hexdigest()[:16]


def test_a_helper_in_another_file_is_compiled(tmp_path):
    text = RULE.format("import helpers", "return helpers.last(state)")
    source = write(tmp_path, mine=text, helpers="def last(state): return state.k - 1")
    simulation = Simulation(
        make_cell({"budget": [24]}, sources=(source,), allocation="mine", **MDM)
    )
    assert simulation.run(0, 1)["n"] == 24 and not simulation.notices()


@pytest.mark.parametrize("line", ["def broken(:", "1 / 0", "import not_installed"])
def test_an_error_names_the_modules_line(line, tmp_path):
    source = write(tmp_path, mine=RULE.format("import helpers", "pass"), helpers=f"\n{line}")
    with pytest.raises(InputError, match=r"helpers\.py, line 2: \w+Error"):
        Catalog((source,))


def test_a_module_of_the_current_folder_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("far.py").touch()
    source = write(Path("study"), mine=RULE.format("import near, math", "pass"), near="import far")
    assert left_behind(source) == [Path("far.py")]


def test_a_legacy_code_page_only_in_comments(tmp_path):
    (path := tmp_path / "mine.py").write_bytes(RULE.format("# é", "return 7").encode("cp1252"))
    assert answer(read_source(path)) == 7
    path.write_bytes(RULE.format("", "return 'é'").encode("cp1252"))
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_source(path)
