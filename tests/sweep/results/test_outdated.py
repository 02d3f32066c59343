"""Nothing in a results folder looks current unless it is."""

import shutil
from pathlib import Path

import pytest
from sweeps import ROOT, curves

from sweep import compare, load_curves

GRID = {
    "problem": "mdm",
    "k": 3,
    "delta": 0.5,
    "allocation": ["equal", "ocba_ll"],
    "stopping": {"budget": [18, 30, 60]},
    "macroreps": 2000,
}
QUESTION = ("measure=pics", "loss=0.15")


def exports(out="out"):
    ours = {path.relative_to(out) for path in Path(out).rglob("*.*") if path.is_file()}
    ours = {name for name in ours if name.suffix in (".tex", ".csv", ".svg")}
    return {name.as_posix() for name in ours} - {"curves.csv"}


@pytest.fixture
def reported(swept, command):
    swept(**GRID)
    command("report", "out", *QUESTION, "figures=svg")
    command("compare", "out", *QUESTION)
    made = exports()
    assert {"league.tex", "compare.tex"} < made and any("figures/" in name for name in made)
    return made


@pytest.mark.parametrize("change", [{"delta": 0.4}, {"macroreps": 3000}, {"macroreps": 1000}])
def test_a_rerun_moves_the_old_tables_and_figures_aside(change, reported, swept):
    Path("out/figures/mine.svg").touch()
    assert "out/outdated" in swept(**GRID | change)
    assert exports() == {"figures/mine.svg", *(f"outdated/1/{name}" for name in reported)}
    assert not Path("out/reports").exists()


def test_a_later_change_does_not_overwrite_them(reported, swept, command):
    first = Path("out/league.tex").read_text()
    swept(**GRID | {"delta": 0.4})
    command("report", "out", *QUESTION)
    swept(**GRID)
    assert Path("out/outdated/1/league.tex").read_text() == first
    assert Path("out/outdated/2/league.tex").read_text() != first


def test_the_same_curves_keep_them(reported, swept, command):
    swept(**GRID)
    command("compare", "out", *QUESTION, "decide=true", "cap=3000")
    swept(**GRID)
    assert reported < exports() and not Path("out/outdated").exists()


def test_after_an_interruption_every_reader_sees_the_same_curves(reported, swept, here, command):
    here.stop_after, here.seconds = 2000, 1e-4
    swept(**GRID | {"delta": 0.4}, status=130)
    assert not {"curves.parquet", "curves.csv", "report.html"} & {
        p.name for p in Path("out").iterdir()
    }
    loaded = load_curves("out")
    assert set(loaded["delta"].to_pylist()) == {0.4}
    assert set(loaded["curve"].to_pylist()) == set(compare("out")["curve"].to_pylist())

    command("report", "out")
    assert curves("out").equals(loaded)
    here.stop_after = 1
    swept(**GRID | {"delta": 0.4}, status=130)
    assert sum(load_curves("out")["macroreps"].to_pylist()) > sum(loaded["macroreps"].to_pylist())
    assert "league.tex" not in exports()


def test_shards_that_are_copied_in_outdate_a_partial_report(swept, here, command):
    swept("whole", **GRID)
    here.stop_after, here.seconds = 2000, 1e-4
    swept(**GRID, status=130)
    command("report", "out")
    shutil.copytree("whole/shards", "out/shards", dirs_exist_ok=True)
    assert load_curves("out").equals(curves("whole"))
    command("compare", "out")
    assert "league.tex" not in exports() and curves("out").equals(curves("whole"))


def test_an_earlier_releases_interrupted_rerun(swept):
    """It left the last run's curves beside the new plan."""
    swept(**GRID)
    shutil.copy(ROOT / "tests/data/store_v2/curves.parquet", "out")
    assert set(load_curves("out")["allocation"].to_pylist()) == set(GRID["allocation"])
    shutil.rmtree("out/shards")
    assert load_curves("out").equals(curves(ROOT / "tests/data/store_v2"))
