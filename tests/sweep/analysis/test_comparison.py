"""Paired ratios, on made-up macro-replications whose true ratios are known."""

import math

import numpy as np
import pyarrow as pa
import pytest
from paired import BUDGETS, paired_table
from scipy import stats

from sweep.analysis.comparison import compare_curves, comparison_table, overall_table
from sweep.analysis.curveset import CurveSet


def compared(table, baseline="equal", measure="pics", loss=0.05, **variant):
    return compare_curves(CurveSet(table), baseline, variant, measure, loss)


def rows(comparison, *keys):
    return {tuple(map(r.get, keys)): r for r in comparison_table(comparison).to_pylist()}


def test_intervals_cover_and_verdicts_allow_for_their_number():
    """`same` is as good as the baseline, and `kg` needs 0.9 of its samples."""
    trials, covered, false, found, gain = 150, [], 0, [], []
    for seed in range(trials):
        table = paired_table({"equal": 1, "same": 1, "kg": 0.9}, 3000, seed, ks=(2, 3))
        paired, alone = compared(table), compared(table.drop_columns("pairing"))
        for each, true in ((paired.each, [1, 1, 0.9] * 2), (paired.overall, [1, 0.9])):
            inside = (each.low <= true) & (true <= each.high)
            covered += inside[each.low < each.high].tolist()
        false += paired.overall.verdict[0] != 0 or paired.each.verdict[[1, 4]].any()
        found.append(paired.overall.verdict[1])
        gain.append((alone.each.high - alone.each.low)[2] / (paired.each.high - paired.each.low)[2])
    # Three standard errors, counting a trial's six intervals as two.
    assert abs(np.mean(covered) - 0.95) < 3 * math.sqrt(0.95 * 0.05 / (2 * trials))
    assert false <= stats.binom(trials, 0.05).ppf(0.99)
    assert np.mean(found) < -0.8
    assert np.median(gain) > 1.7


def test_the_macroreplications_named_do_decide():
    short = compared(paired_table({"equal": 1, "kg": 0.97}, 1000, seed=1))
    ratio, needed = short.each.value[1], int(short.each.needed[1])
    assert short.each.verdict[1] == 0 and 1000 < needed < 10**5
    again = [compared(paired_table({"equal": 1, "kg": ratio}, needed, seed)) for seed in range(10)]
    assert sum(each.each.verdict[1] != 0 for each in again) >= 5  # 80% are expected


def test_interpolating_between_far_thresholds_decides_nothing(curve, table):
    """One power law, read at different budgets."""
    sparse, dense = np.array([30, 300.0]), np.geomspace(30, 300, 30)
    both = table(
        curve(n=sparse, pics=5 / sparse, macroreps=10**9),
        curve(n=dense, pics=5 / dense, macroreps=10**9, allocation="ll"),
    )
    row = rows(compared(both), "allocation")["ll",]
    assert row["ratio"] < 0.6 and row["ratio_high"] >= 1
    assert (row["verdict"], row["macroreps_needed"]) == ("undecided", None)
    assert "needs closer thresholds" in row["note"]


def test_a_baseline_is_matched_by_stopping_rule_and_settings(study):
    keys = ("k", "n0", "allocation", "stopping")
    by_allocation = compared(study, "OCBA-LL")
    assert rows(by_allocation, *keys)[5, 10, "equal", "budget"]["ratio"] == pytest.approx(1.9)
    heads = by_allocation.curves.heads
    assert {heads[c]["allocation"] for c in by_allocation.matches.unmatched} == {"knpp"}
    one = rows(compared(study, "ocba_ll(eoc_bonf)", n0="6"), *keys)
    assert one[5, 10, "equal", "budget"]["ratio"] == pytest.approx(1.9 * 2 * 1.07)
    assert one[5, 6, "ocba_ll", "eoc_bonf"]["verdict"] == "baseline"
    assert rows(compared(study, "KN++"), *keys)[2, 6, "ll", "eoc_bonf"]["verdict"] == "better"


@pytest.mark.parametrize(
    ("baseline", "variant", "message"),
    [
        ("nope", {}, "No baseline has allocation=nope. The values there: equal, mine"),
        ("equal(eoc_bonf)", {}, "No baseline has stopping=eoc_bonf"),
        ("equal(", {}, "Cannot read the baseline"),
        ("equal", {"k": 5}, "no setting 'k'"),
        ("mine", {}, r"n0 = 3, 4, and equal\(budget\) matches none.*baseline.n0=3"),
    ],
)
def test_an_unclear_baseline_is_refused(curve, table, baseline, variant, message):
    curves = table(curve(), curve(allocation="mine", n0=3), curve(allocation="mine", n0=4))
    with pytest.raises(ValueError, match=message):
        compared(curves, baseline, **variant)


def test_bounds_decide_one_way(awkward):
    found = rows(compared(awkward, "plain", loss=0.01), "k", "allocation")
    short, loose, easy = found[5, "short"], found[5, "loose"], found[3, "loose"]
    assert (short["ratio"], short["ratio_high"], short["verdict"]) == (None, None, "worse")
    assert 1.2 < short["ratio_low"] < 120 / (80 + 40 * math.log10(2))
    assert (loose["verdict"], easy["verdict"]) == ("undecided", "better")
    assert (found[5, "few"]["verdict"], found[5, "unresolved"]["verdict"]) == ("undecided",) * 2


def test_failing_in_one_configuration_blocks_an_overall_win(curve, table):
    mine = [curve(20, k=2, allocation="mine"), curve(k=3, allocation="mine", n=BUDGETS[:2])]
    (row,) = overall_table(compared(table(curve(k=2), curve(k=3), *mine))).to_pylist()
    assert (row["ratio"], row["verdict"]) == (pytest.approx(0.5), "undecided")
    assert row["note"].startswith("no ratio in 1 of 2")


def test_identical_procedures_and_a_parameter_named_ratio():
    table = paired_table({"equal": 1}, 1000, 0)
    twin = pa.Table.from_pylist(
        [row | {"allocation": "twin", "curve": "twin"} for row in table.to_pylist()], table.schema
    )
    both = pa.concat_tables([table, twin]).replace_schema_metadata(None)
    row = rows(compared(both.append_column("ratio", [[7] * len(both)])), "allocation")["twin",]
    assert (row["ratio_low"], row["ratio_high"], row["parameter_ratio"]) == (1, 1, 7)
    assert (row["verdict"], row["note"]) == ("undecided", "identical results")
