import shutil

import pyarrow.csv
import pytest
from sweeps import ROOT, curves

from sweep import compare

QUESTION = ("measure=eoc", "loss=0.05")


@pytest.fixture
def results(tmp_path):
    return shutil.copytree(ROOT / "tests/data/store_v2", tmp_path / "results")


def test_the_file_has_the_curves_columns_and_paired_ratios(command, results):
    shown = command("compare", results, "baseline=OCBA_LL", *QUESTION)
    assert "with the same stopping rule" in shown and "Left out" in shown and "KN++" in shown
    written = pyarrow.csv.read_csv(results / "compare.csv")
    table = compare(results, "ocba_ll", "eoc", 0.05)
    assert written["ratio_high"].to_pylist() == pytest.approx(table["ratio_high"].to_pylist())
    assert set(table["curve"].to_pylist()) < set(curves(results)["curve"].to_pylist())
    rows = {(r["problem"], r["allocation"], r["stopping"]): r for r in written.to_pylist()}
    row = rows["rpi1", "equal", "budget"]
    assert row["ratio"] == pytest.approx(
        row["samples"] / rows["rpi1", "ocba_ll", "budget"]["samples"]
    )
    assert row["ratio"] - 0.03 < row["ratio_low"] < row["ratio"] < row["ratio_high"]
    assert len(compare(results, "ocba_ll(eoc_bonf)", "eoc", 0.05, overall=True)) == 4


def test_one_report_leaves_anothers_files(command, results):
    for name, file in (("report", "league.tex"), ("compare", "compare.tex")):
        command(name, results, *QUESTION)
        first = (results / file).read_bytes()
        command(name, results, *QUESTION, "where.problem=mdm")
        assert (results / file).read_bytes() != first
        assert first in [path.read_bytes() for path in results.glob(f"reports/*/{file}")]
    assert '"measure":"eoc"' in (page := (results / "report.html").read_text("utf-8"))
    assert '"eoc":0.05' in page


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("baseline=ocba", "The values there: equal, knpp, ocba_ll"),
        ("baseline=[equal,knpp]", "No baseline has"),
        ("loss=abc", "positive number"),
        ("measure=pcs", "Choose pics, pbs or eoc"),
        ("where.allocation=equal", "No other procedure"),
    ],
)
def test_bad_input_names_the_fix(argument, message, command, results):
    assert message in command("compare", results, argument, status=2)
    assert not (results / "compare.csv").exists()
