"""Verdicts of real sweeps, where two features meet."""

import csv
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from sweeps import ROOT, curves, stored_rows

from sweep import compare, load_curves, plot_efficiency, samples_to_reach

MDM = {"problem": "mdm", "k": 4, "delta": 0.4}
BUDGETS = {"budget": [24, 40, 60, 90, 130, 200]}


def by(table, *keys):
    return {
        row[keys[0]] if len(keys) == 1 else tuple(map(row.get, keys)): row
        for row in table.to_pylist()
    }


def test_with_costs_everything_goes_by_cost(swept, command):
    stopping = {"budget": [150, 200, 300, 450, 700, 1000]}
    allocations = ["ocba_ll", "ocba_ratio"]
    shown = swept(
        **MDM, costs=[1, 10, 1, 10], allocation=allocations, stopping=stopping, macroreps=4000
    )
    assert "Mean cost to reach" in shown and "OCBA_LL(budget) needs the lowest cost" in shown
    table, needed = load_curves("out"), {}
    for name in allocations:
        own = table.filter([each == name for each in table["allocation"].to_pylist()]).to_pydict()
        needed[name] = np.interp(-math.log(0.02), -np.log(own["eoc"]), own["mean_cost"])
    row = by(compare("out", measure="eoc", loss=0.02), "allocation")["ocba_ratio"]
    assert row["ratio"] == pytest.approx(needed["ocba_ratio"] / needed["ocba_ll"])
    assert (row["verdict"], row["counted_in"], row["note"]) == ("worse", "cost", "")
    for frame in (table, table.to_pandas()):
        league = samples_to_reach(frame, "eoc", 0.02)
        assert league["samples"].to_pylist() == pytest.approx(list(needed.values()))
    ax = plot_efficiency(table, Figure().subplots(), "eoc", allocation="ocba_ll")
    assert ax.get_xlabel() == "Mean cost" and ax.lines[0].get_xdata()[-1] > 990


def test_the_error_of_the_cost_is_that_of_the_samples_at_one_price(swept):
    """To three standard errors of an estimate with 9 degrees of freedom."""
    grid = MDM | {"allocation": "equal", "stopping": {"eoc_bonf": [0.05]}, "macroreps": 1000}
    swept(**grid, costs=[0.37] * 4)
    (row,) = curves("out").to_pylist()
    assert row["mean_cost"] == pytest.approx(0.37 * row["mean_n"])
    assert row["mean_cost_se"] == pytest.approx(0.37 * row["mean_n_se"], rel=3 / math.sqrt(18))


def test_costs_in_a_format_2_store_count_but_are_not_paired(command, tmp_path):
    store = shutil.copytree(ROOT / "tests/data/store_v2_costs", tmp_path / "store")
    shown = command("compare", store, "measure=eoc", "loss=0.03")
    assert "Cost to reach" in shown and "not paired" in shown and "CPU time" not in shown
    row = by(compare(store, measure="eoc", loss=0.03), "allocation")["ocba_ratio"]
    assert row["ratio"] > 1 and row["verdict"] != "better"


CENSORED = {
    **{"problem": "rpi1", "k": 5, "eta": 1, "alpha": 100, "allocation": "ocba_ll"},
    "stopping": {"pgs_slep": [0.4, 0.3, 0.2, 0.1], "budget": [40, 60, 100, 150, 300]},
    "macroreps": 3000,
}


def test_a_verdict_that_the_cut_could_have_made_is_withheld(swept, command):
    assert "cut off at max_samples, there is no winner" in swept(**CENSORED, max_samples=300)
    swept("uncut", **CENSORED, max_samples=30_000)
    for baseline, rival in (("budget", "pgs_slep"), ("pgs_slep", "budget")):
        cut, uncut = (
            by(compare(out, baseline, "pics", 0.1), "stopping")[rival] for out in ("out", "uncut")
        )
        assert cut["verdict"] == "undecided" and "the cut may have made" in cut["note"]
        assert (cut["ratio_low"] or 0) < uncut["ratio"] < (cut["ratio_high"] or math.inf)
        assert abs(math.log(cut["ratio"] / uncut["ratio"])) > 0.3
    shares = [
        r["censored"] / 3000 for r in curves("out").to_pylist() if r["stopping"] == "pgs_slep"
    ]
    assert cut["baseline_censored_share"] in shares
    assert f"baseline: {100 * cut['baseline_censored_share']:.2g}% censored" in cut["note"]
    command("report", "out", "measure=pics", "loss=0.1")
    league = csv.DictReader(Path("out/league.csv").read_text().splitlines())
    assert {row["verdict"] for row in league} == {"undecided"}


CRASH = """
from rands_core.plugin import *

@allocation
def oracle(state):
    if state.k == 3 and state.stage == 1 and uniform(state) < {chance}:
        raise ValueError("a rare case")
    select(state, 0 if uniform(state) < 0.5 else state.best)  # the first system is the best
    return state.total % state.k

@stopping
def fragile(state):
    if state.stage == 3:
        raise ValueError("not yet")
    return 1.0
"""


@pytest.mark.parametrize("chance", [3e-4, 1], ids=["late", "at once"])
def test_a_rule_that_failed_is_not_ranked(chance, swept, command, here):
    Path("mine.py").write_text(CRASH.format(chance=chance))
    grid = MDM | {"k": [3, 4], "plugins": "mine.py", "allocation": ["equal", "oracle"]}
    grid |= {"stopping": BUDGETS, "macroreps": 20_000}
    shown = swept(**grid, status=1)
    assert "Equal(budget) needs" in shown and "Not ranked, after a failure: oracle" in shown
    question = {"measure": "pics", "loss": 0.1}
    rows = by(compare("out", **question), "allocation", "k")
    assert rows["oracle", 4]["verdict"] == "better"
    if chance < 1:
        assert [rows["oracle", 3][key] for key in ("ratio", "verdict", "note")] == [
            None,
            "undecided",
            "failed",
        ]
        league = by(samples_to_reach(load_curves("out").to_pandas(), **question), "allocation", "k")
        assert (league["oracle", 3]["ratio"], league["equal", 3]["ratio"]) == (None, 1)
    here.stop_after = 0
    swept(**grid | {"k": [2, 3, 4]}, status=130)  # which must not forget the failure
    (overall,) = compare("out", **question, overall=True).to_pylist()
    assert overall["verdict"] == "undecided" and "failed" in overall["note"]


def test_a_users_stopping_rule_fails_alone(swept):
    Path("mine.py").write_text(CRASH.format(chance=0))
    stopping = BUDGETS | {"fragile": [0.5]}
    swept(**MDM, plugins="mine.py", allocation="equal", stopping=stopping, macroreps=50, status=1)
    assert curves("out")["macroreps"].to_pylist() == [50] * 6


PAIR = MDM | {"stopping": BUDGETS, "macroreps": 2700}
PARTS = [{"allocation": "ll"}, {"allocation": "ocba_ll", "macroreps": 30_000}]


def test_curves_of_unequal_length_are_compared_on_what_they_share(swept, here, command):
    def interval(out):
        row = by(compare(out, measure="pics", loss=0.1), "allocation")["ll"]
        return [row[key] for key in ("ratio", "ratio_low", "ratio_high", "macroreps")]

    here.seconds = 100
    swept("equal", **PAIR, allocation=["ll", "ocba_ll"])
    swept("unequal", **PAIR, parts=PARTS)
    swept("later", **PAIR, parts=PARTS[1:])
    swept("later", **PAIR, parts=PARTS)
    assert interval("unequal") == interval("later") == interval("equal")
    assert curves("later").equals(curves("unequal"))
    assert set(curves("later")["macroreps"].to_pylist()) == {2700, 30_000}

    here.stop_after = 1
    swept("stopped", **PAIR | {"macroreps": 30_000}, allocation="ocba_ll", status=130)
    here.stop_after = None
    swept("stopped", **PAIR | {"macroreps": 30_000}, allocation="ocba_ll")
    here.stop_after = 1
    swept("stopped", **PAIR | {"macroreps": 30_000}, allocation=["ll", "ocba_ll"], status=130)
    here.stop_after = None
    swept("short", **PAIR | {"macroreps": 1000}, allocation=["ll", "ocba_ll"])
    assert interval("stopped") == interval("short")


def test_no_curve_of_another_length_beats_the_best(swept, command):
    parts = [
        {"allocation": "ocba_ll", "macroreps": 1000},
        {"allocation": "ocba", "macroreps": 7000},
    ]
    stopping = {"eoc_bonf": {"from": 0.2, "to": 0.002, "points": 12}}
    swept(**MDM | {"delta": 0.5}, stopping=stopping, parts=parts)
    assert "unequal length" in command("report", "out", "measure=eoc", "loss=0.06")
    best, other = csv.DictReader(Path("out/league.csv").read_text().splitlines())
    assert float(best["samples"]) > float(other["samples"])  # on the whole curves
    assert float(best["ratio"]) == 1 < float(other["ratio"])


def test_the_loss_at_a_budget_has_its_closed_form(swept, command):
    """Two systems of variances 1/17 × (32, 2): Equal splits evenly, and `optimal` by their sds."""
    grid = {"problem": "sc", "k": 2, "delta": 0.4, "rho": 16, "allocation": ["equal", "optimal"]}
    swept(**grid, stopping={"budget": [40, 60, 80]}, macroreps=20_000)

    def pics(first, second):
        return stats.norm.sf(0.4 / math.sqrt((32 / first + 2 / second) / 17))

    for budget, note in ((60, ""), (70, "interpolated")):
        row = by(compare("out", measure="pcs", budget=budget), "allocation")["optimal"]
        truth = pics(0.8 * budget, 0.2 * budget), pics(budget / 2, budget / 2)
        assert (row["verdict"], row["note"], row["budget"]) == ("better", note, budget)
        for found, true in zip((row["loss"], row["baseline_loss"]), truth, strict=True):
            assert abs(found - true) < 4 * math.sqrt(true / 20_000)
        width = math.log(row["ratio_high"] / row["ratio_low"])  # four standard errors
        assert abs(math.log(row["ratio"] * truth[1] / truth[0])) < width
    shown = command("compare", "out", "budget=60")
    assert "PICS at 60 samples" in shown and f"{1 - curves('out')['pics'][1].as_py():.4f}" in shown
    assert "The nearest that were run: 40, 60, 80" in command(
        "compare", "out", "budget=99", status=2
    )
    assert "not both" in command("compare", "out", "budget=60", "loss=0.1", status=2)


def test_a_stopping_rule_as_the_baseline(swept, command):
    stopping = BUDGETS | {"eoc_bonf": [0.1, 0.05, 0.02, 0.01]}
    swept(**MDM, allocation=["equal", "ocba_ll"], stopping=stopping, macroreps=2000)
    for name in ("budget", "(S)"):
        rows = by(compare("out", name, "eoc", 0.04), "allocation", "stopping")
        for allocation in ("equal", "ocba_ll"):
            row = rows[allocation, "eoc_bonf"]
            assert (row["baseline"], row["verdict"]) == (f"{allocation}(budget)", "better")
    assert "relative to budget with the same allocation" in command(
        "compare", "out", "baseline=budget"
    )


def test_cpu_time_is_divided_by_the_samples_that_were_drawn(swept, command):
    Path("mine.py").write_text(
        "from rands_core.plugin import *\n@allocation\ndef slow(state):\n    object()\n    return 0"
    )
    stopping = {"budget": [24, 50], "knpp": [0.3, 0.1]}
    swept(
        **MDM,
        plugins="mine.py",
        allocation=["equal", "slow", "knpp"],
        delta_star=0.4,
        stopping=stopping,
        macroreps=100,
    )
    drawn = {"equal": 100 * 50, "slow": 100 * 50}
    drawn["knpp"] = 100 * sum(
        r["mean_n"] for r in curves("out").to_pylist() if r["stopping"] == "knpp"
    )
    for name, row in by(compare("out", "equal(budget)"), "allocation").items():
        (block,) = (each for each in stored_rows("out") if each["curve"] == row["curve"])
        assert row["cpu_ns_per_sample"] == pytest.approx(1e9 * block["cpu_seconds"] / drawn[name])
    assert "CPU time a sample" in command("compare", "out")
    assert "slow(budget)" in Path("out/cpu_time.tex").read_text()
