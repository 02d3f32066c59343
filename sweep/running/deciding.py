"""Running more macro-replications where a comparison is undecided, until it has a verdict.

The looks come at fixed numbers of macro-replications, and a look reads just those, whatever else is
stored. So the verdicts do not depend on the cluster, or on how often the run was stopped. The 5%
chance of a wrong verdict is divided among the looks as well as among the comparisons.
"""

import contextlib
import itertools
import signal
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rands_core.registry.user_files import Source
from storage.folder import Folder
from storage.index import Index, scan
from storage.lock import exclusive
from storage.outbox import Outbox
from sweep.analysis.comparison import Comparison, judge
from sweep.analysis.curveset import CurveSet
from sweep.analysis.ratios import UNDECIDED, Ratios, updated
from sweep.grid.compose import Config
from sweep.grid.expand import Grid
from sweep.results import files
from sweep.results.plan_table import plan_table
from sweep.results.prefixes import shorter_lengths
from sweep.running.checks import checks_of, doubted_sources
from sweep.running.computing import compute, on_signals
from sweep.running.work_left import missing_work, size
from sweep.text.terminal import warn
from workers.cluster import connect

MARGIN, CAP = 0.03, 1_000_000
_STEPS = (10, 15, 20, 30, 50, 70)  # times a power of ten: round, and about 1.5 times the last
_EARLY = 4  # the number of looks that have half of the 5%

# The thresholds of each curve to be extended, by its name; None for all that the grid gives it.
Wanted = Mapping[str, tuple[float, ...] | None]
Extend = Callable[[Wanted, int], pa.Table]  # their table, at no fewer macro-replications than these


def looks(first: int, cap: int) -> Iterator[int]:
    """The macro-replications of each look after the sweep's own."""
    ladder = (step * 10**power for power in itertools.count() for step in _STEPS)
    yield from (n for n in itertools.takewhile(lambda n: n < cap, ladder) if n > first)
    yield from [cap] * (cap > first)


def share(look: int) -> float:
    """Of the chance of a wrong verdict. These add up to 1, so no verdict depends on the cap."""
    return _EARLY / ((look + _EARLY) * (look + _EARLY + 1))


def decide(
    comparison: Comparison, cap: int, extend: Extend, report: Callable[[str], None] = warn
) -> Comparison:
    """A comparison keeps the figures of the look that gave its verdict."""
    curves, question, count = comparison.curves, comparison.question, comparison.count
    names = [head["curve"] for head in curves.heads]
    pairs, means = list(comparison.baseline_of.items()), comparison.procedures
    each, overall = judge(curves, question, pairs, means, count / share(0))
    first = int(each.macroreps[[curve != base for curve, base in pairs]].min())
    for look, macroreps in enumerate(looks(first, cap), 1):
        some_pairs = [place for place in _open(each) if len(set(pairs[place])) > 1]
        some_means = _open(overall)
        sets = [[pairs[place] for place in some_pairs], *(means[place] for place in some_means)]
        if not (going := set(itertools.chain(*itertools.chain(*sets)))):
            break
        left = len(some_pairs) + sum(len(means[place]) > 1 for place in some_means)
        report(f"{left:,} of {count:,} comparisons go on to {macroreps:,} macro-replications.")
        needed = question.thresholds_needed(curves)
        curves = CurveSet(extend({names[c]: needed[names[c]] for c in sorted(going)}, macroreps))

        # A baseline's own row keeps up with it.
        some_pairs += [place for place, (a, b) in enumerate(pairs) if a == b and a in going]
        sets[0], places = [pairs[place] for place in some_pairs], curves.places()
        moved = [[(places[names[a]], places[names[b]]) for a, b in some] for some in sets]
        found = judge(curves, question, moved[0], moved[1:], count / share(look))
        each, overall = updated(each, some_pairs, found[0]), updated(overall, some_means, found[1])
    return replace(comparison, each=each, overall=overall, cap=cap)


def _open(found: Ratios) -> list[int]:
    return np.flatnonzero((found.verdict == UNDECIDED) & ~found.stuck).tolist()


class _Extender:
    """Ray starts when there is work, and stays for the later looks."""

    def __init__(
        self, folder: Folder, config: Config, grid: Grid, undo: contextlib.ExitStack
    ) -> None:
        self._folder, self._config, self._grid, self._undo = folder, config, grid, undo
        self._planned = {each.curve.id: each for each in grid.planned}
        self._index: Index = scan(folder, self._planned)
        self._checked: set[Source] = set()

    def __call__(self, wanted: Wanted, macroreps: int) -> pa.Table:
        folder, seed, where = self._folder, self._config.seed, self._config.cluster
        planned = []
        for name, thresholds in wanted.items():
            each = self._planned[name]
            curve = replace(each.curve, thresholds=thresholds or each.curve.thresholds)
            planned.append(replace(each, curve=curve, macroreps=max(each.macroreps, macroreps)))
        grid = replace(self._grid, planned=planned)
        plan = plan_table(self._config, grid)
        if work := missing_work(grid, self._index, seed, shorter_lengths(plan)):
            doubted = doubted_sources(grid, work, []) - self._checked
            self._checked |= doubted
            checks = checks_of(folder, grid, self._index, seed, doubted)
            self._undo.enter_context(connect(where.address, where.cpus, private=True))
            compute(folder, checks + work, 0, sum(size(w.cell, w.size) for w in work), where)
        table, self._index = files.merged(folder, plan, self._index)
        return table


@contextlib.contextmanager
def extending(folder: Folder, config: Config, grid: Grid) -> Iterator[Extend]:
    """The folder's plan stays as it is: curves that stop on a verdict would bias its tables."""
    with on_signals(signal.default_int_handler), exclusive(folder), contextlib.ExitStack() as undo:
        Outbox(folder).empty()
        yield _Extender(folder, config, grid, undo)
