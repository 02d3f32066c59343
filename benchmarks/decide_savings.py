"""What `decide=true` saves: python -m benchmarks.decide_savings FOLDER MEASURE LOSS

FOLDER holds one sweep, and at most this question's `decide=true`, which is run if need be. A
uniform run is given every advantage: any verdict will do, and only the comparisons that `decide`
was still running can hold it up. Its CPU time is the sweep's, scaled by the macro-replications.
"""

import sys

import pyarrow as pa

from storage.folder import Folder
from sweep.analysis.comparison import Comparison, compare_curves, judge
from sweep.analysis.curveset import CurveSet
from sweep.analysis.ratios import UNDECIDED, VERDICTS
from sweep.grid.compose import cluster_of
from sweep.report.defaults import choose_baseline
from sweep.results import files
from sweep.results.config_record import recorded_grid
from sweep.running import deciding


def left_open(found: Comparison, look: CurveSet) -> int:
    """Of the comparisons that `decide` settled, those that a plain one of this look does not."""
    places, heads = look.places(), found.curves.heads
    sets = [[pair] for pair in found.baseline_of.items()] + found.procedures
    settled = [
        [(places.get(heads[a]["curve"], -1), places.get(heads[b]["curve"], -1)) for a, b in pairs]
        for pairs, verdict in zip(sets, [*found.each.verdict, *found.overall.verdict], strict=True)
        if verdict != UNDECIDED
    ]
    seen = [pairs for pairs in settled if all(a != b and min(a, b) >= 0 for a, b in pairs)]
    return int((judge(look, found.question, [], seen, found.count)[1].verdict == UNDECIDED).sum())


def main(location: str, measure: str, loss: str) -> None:
    folder, looks = Folder(location), dict[int, pa.Table]()
    curves = CurveSet(files.current_curves(folder))
    asked = measure, float(loss), None, deciding.MARGIN
    start = compare_curves(curves, choose_baseline(curves), {}, *asked)
    first = int(start.each.macroreps.min())
    with deciding.extending(folder, *recorded_grid(folder, cluster_of({}), [])) as extend:

        def remembered(wanted: deciding.Wanted, macroreps: int) -> pa.Table:
            return looks.setdefault(macroreps, extend(wanted, macroreps))

        found = deciding.decide(start, deciding.CAP, remembered)
    rivals = [curve != base for curve, base in found.baseline_of.items()]
    verdicts = [*found.each.verdict[rivals], *found.overall.verdict]
    print(", ".join(f"{verdicts.count(key)} {name}" for key, name in VERDICTS.items()))

    blocks = [block for each in files.current(folder)[1].blocks.values() for block in each]
    swept = sum(block.cpu_seconds for block in blocks if block.stop <= first)
    spent = sum(block.cpu_seconds for block in blocks)
    print(f"The sweep: {swept / 60:.1f} CPU-minutes; with decide=true: {spent / 60:.1f}.")
    for macroreps, look in {first: curves, **{n: CurveSet(t) for n, t in looks.items()}}.items():
        uniform = swept * macroreps / first
        print(
            f"Uniform at {macroreps:,}: {left_open(found, look)} left undecided, "
            f"{uniform / 60:.0f} CPU-minutes, {uniform / spent:.1f} times as much"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
