"""The reduced form of `reproduce`, on a real local Ray."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from sweeps import ROOT, Sweep, curves, shards

from sweep.claims.claim import Kind, near
from sweep.claims.quantity import Line
from sweep.cli import main
from sweep.commands.reproduce import GROUPS

MACROREPS = "macroreps=2000"


def rows(text):
    """The cells of the tables of claims, without their headings."""
    cells = [line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| ")]
    heads = ("source", "---", "published", *Kind)
    return [row for row in cells if row[0] not in heads]


@pytest.fixture(scope="module")
def reduced(environment, tmp_path_factory):
    """The folder of a run, and its table."""
    out = tmp_path_factory.mktemp("reproduce")
    sweep = Sweep(environment, "reproduce", MACROREPS, f"out={out}", "cluster.cpus=2")
    try:
        sweep.process.wait(900)  # it may have everything to compile
        sweep.finish()
    finally:
        sweep.kill()
    return out, rows((out / "reproduce.md").read_text("utf-8"))


def test_no_claim_is_missed_and_many_are_settled_already(reduced):
    out, table = reduced
    verdicts = [row[-1] for row in table if row[0]]
    assert len(verdicts) == sum(len(group.claims) for group in GROUPS.values())
    assert "MISS" not in verdicts
    assert verdicts.count("holds") > len(verdicts) / 5 and verdicts.count("refuted") >= 2
    assert {"mdm", "rpi2", "tournament", "onemax"} <= set(curves(out)["problem"].to_pylist())
    assert (out / "report.html").exists()


def test_the_docs_list_the_same_claims(reduced):
    documented = rows((ROOT / "docs/generated/claims.md").read_text("utf-8"))
    assert [row[:3] for row in documented] == [row[:3] for row in reduced[1]]


def test_a_ratio_has_the_interval_of_compare(reduced):
    out, table = reduced
    (row,) = (row for row in table if row[1] == "· LL: EOC / PCS")
    words = ("baseline=ll(pgs_slep)", "measure=pics", "loss=0.005", "where.problem=mdm")
    assert main(["compare", str(out), *words, "where.k=10", "where.allocation=ll"]) == 0
    (theirs,) = pd.read_csv(out / "compare.csv").query("stopping == 'eoc_bonf'").itertuples()
    expected = (theirs.ratio, theirs.ratio_low, theirs.ratio_high)
    shown = [float(text) for text in (row[3], *row[4].split(" to "))]
    assert shown == pytest.approx(expected, abs=0.0051)  # it is rounded


def test_a_group_is_judged_from_the_store_and_a_wrong_number_fails(reduced, monkeypatch, capsys):
    out, _ = reduced
    command, stored = ["reproduce", "only=Random", MACROREPS, f"out={out}"], shards(out)
    assert main(command) == 0
    assert "100.0% stored" in capsys.readouterr().out

    group = GROUPS["random"]
    claim = group.claims[1]
    wrong = replace(claim, checks=(claim.checks[1]._replace(published=near(180)),))
    monkeypatch.setitem(GROUPS, "random", replace(group, claims=[wrong]))
    assert main(command) == 1
    assert re.search(r"MISS\s+· KN\+\+ +180 ± 5% +16\d", capsys.readouterr().out)
    assert shards(out) == stored


def test_the_claim_about_nats_fails_without_nats(reduced, monkeypatch, capsys):
    part = Line.part
    monkeypatch.setattr(Line, "part", lambda *given: part(*given) | {"allocation": "standard"})
    assert main(["reproduce", "only=onemax", MACROREPS, f"out={reduced[0]}"]) == 1
    assert re.findall("MISS: (.*),", capsys.readouterr().out) == ["With NATS"]


def test_claims_without_simulation_need_no_sweep(tmp_path):
    assert main(["reproduce", "only=two_stage", f"out={tmp_path / 'new'}"]) == 0
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["reproduce.md"]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("only=onemx", "Did you mean 'onemax'"),
        ("only=[]", "only is empty"),
        ("macroreps=5", "macroreps"),
        ("macroreps=many", "macroreps"),
        ("grid.k=5", "grid.k"),
        ("seed=-1", "seed"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(argument, message, tmp_path, capsys):
    assert main(["reproduce", argument, f"out={tmp_path / 'new'}"]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "new").exists()
