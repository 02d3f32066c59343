"""The reduced form of `reproduce`, on a real local Ray."""

import re
from dataclasses import replace

import pytest
from sweeps import ROOT, Sweep, curves, shards

from sweep.claims.claim import near
from sweep.cli import main
from sweep.commands.reproduce import GROUPS

MACROREPS = "macroreps=2000"


def rows(text):
    """The cells of the tables of claims, without their headings."""
    cells = [line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| ")]
    return [row for row in cells if len(row) == 6 and row[0] not in ("source", "---")]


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


def test_no_claim_is_missed_and_most_agree_already(reduced):
    out, table = reduced
    verdicts = [row[-1] for row in table]
    assert len(verdicts) == sum(len(group.claims) for group in GROUPS.values())
    assert "MISS" not in verdicts
    assert sum(verdict.endswith("holds") for verdict in verdicts) > 2 / 3 * len(verdicts)
    assert {"mdm", "rpi2", "tournament", "onemax"} <= set(curves(out)["problem"].to_pylist())
    assert (out / "report.html").exists()


def test_the_docs_list_the_same_claims(reduced):
    documented = rows((ROOT / "docs/generated/claims.md").read_text("utf-8"))
    assert [row[:3] for row in documented] == [row[:3] for row in reduced[1]]


def test_a_group_is_judged_from_the_store_and_a_wrong_number_fails(reduced, monkeypatch, capsys):
    out, _ = reduced
    command, stored = ["reproduce", "only=Random", MACROREPS, f"out={out}"], shards(out)
    assert main(command) == 0
    assert "100.0% stored" in capsys.readouterr().out

    group = GROUPS["random"]
    (claim,) = (each for each in group.claims if each.published == near(161))
    monkeypatch.setitem(
        GROUPS, "random", replace(group, claims=[replace(claim, published=near(180))])
    )
    assert main(command) == 1
    assert re.search(r"KN\+\+ +180 ± 5% +16\d.* MISS", capsys.readouterr().out)
    assert shards(out) == stored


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
