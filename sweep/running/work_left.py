"""The work that a grid asks for and a store does not hold."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from rands_core.macroreps.cells import Cell, trajectory_key
from storage.index import Index
from sweep.grid.expand import Grid, Planned
from workers.task import Work

_WORTH_COMPILING = 30_000  # macro-replications of all cells, for the rules' fast forms

Cuts = Mapping[str, list[int]]


def by_trajectory(grid: Grid) -> list[list[Planned]]:
    groups: dict[tuple[Any, ...], list[Planned]] = defaultdict(list)
    for each in grid.planned:
        groups[trajectory_key(each.rules, each.curve.settings)].append(each)
    return list(groups.values())


def missing_work(grid: Grid, index: Index, seed: int, cuts: Cuts | None = None) -> list[Work]:
    """`cuts`: for some curves, shorter lengths at which they can be merged too once it is done."""
    groups = by_trajectory(grid)
    work = [each for group in groups for each in _of_cell(group, index, seed, cuts or {})]
    if sum(each.size for each in work) < _WORTH_COMPILING:
        return work
    fast = {each.cell: replace(each.cell, fast=True) for each in work}
    return [replace(each, cell=fast[each.cell]) for each in work]


def _of_cell(group: list[Planned], index: Index, seed: int, cuts: Cuts) -> list[Work]:
    """For each stretch of macro-replications, a cell of just the thresholds that lack it."""
    gaps = [
        (gap, number, cover.positions)
        for number, each in enumerate(group)
        for length in (*cuts.get(each.curve.id, ()), each.macroreps)
        for cover in index.covers(each.curve.id, each.curve.thresholds, length)
        for gap in cover.gaps
    ]
    cells: dict[tuple[Any, ...], Cell] = {}
    work = []
    for start, stop in pairwise(sorted({end for gap, _, _ in gaps for end in gap})):
        lacking = tuple((n, at) for (first, end), n, at in gaps if first <= start and stop <= end)
        if lacking and lacking not in cells:
            cells[lacking] = cell_of(group, lacking, seed)
        if lacking:
            work.append(Work(cells[lacking], start, stop))
    return work


def cell_of(
    group: list[Planned], lacking: tuple[tuple[int, tuple[int, ...]], ...], seed: int
) -> Cell:
    """Of some curves of the group, by number, each at the thresholds in some positions."""
    positions: dict[int, set[int]] = defaultdict(set)
    for number, more in lacking:
        positions[number].update(more)
    curves = []
    for number, some in positions.items():
        curve = group[number].curve
        if len(some) < len(curve.thresholds):
            curve = replace(curve, thresholds=tuple(curve.thresholds[at] for at in sorted(some)))
        curves.append(curve)
    sources = (rule.source for number in positions for rule in group[number].rules.present)
    return Cell(tuple(curves), seed, tuple(dict.fromkeys(filter(None, sources))))


def size(cell: Cell, macroreps: int) -> int:
    """An amount of work, in macro-replications of single thresholds."""
    return macroreps * sum(len(curve.thresholds) for curve in cell.curves)


def total_size(grid: Grid) -> int:
    return sum(each.macroreps * len(each.curve.thresholds) for each in grid.planned)
