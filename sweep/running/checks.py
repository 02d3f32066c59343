"""Before a plug-in's curves grow, or once it holds other values: does it give what is stored?

Its name covers the files that it is seen to load, but not packages, the environment or a server.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from rands_core.registry.user_files import Source
from rands_core.selection.terms.content import Content
from storage.folder import Folder
from storage.index import Block, Index
from storage.merge import merge
from sweep.grid.expand import Grid
from sweep.grid.plugin_note import Values
from sweep.results.failures import Failure
from sweep.running.work_left import by_trajectory, cell_of
from workers.task import Work

_ENOUGH, _SECONDS = 1000, 10.0  # macro-replications, and the most CPU time for them in one cell
_ANY = 2**62  # macro-replications: what a shorter grid leaves unused may be used again
_COMPARED = ("n", "incorrect", "bad", "loss")


def held_values(grid: Grid) -> Values:
    """A hash of all that each rule of a plug-in refers to, however that was loaded."""
    combinations = dict.fromkeys(each.rules for each in grid.planned)
    rules = dict.fromkeys(rule for each in combinations for rule in each.present)
    return {
        (rule.source, f"{rule.kind} {rule.name}"): Content(rule.function, running=True).digest
        for rule in rules
        if rule.source
    }


def doubted_sources(grid: Grid, work: list[Work], failures: list[Failure]) -> set[Source]:
    """The plug-ins that have work to do, or have failed."""
    failed = {curve for each in failures for curve in each.curves}
    theirs = replace(grid, planned=[each for each in grid.planned if each.curve.id in failed])
    return {*theirs.sources, *(source for each in work for source in each.cell.sources)}


def checks_of(
    folder: Folder, grid: Grid, index: Index, seed: int, sources: Collection[Source]
) -> list[Work]:
    """Some stored macro-replications of each of their curves, to be run again."""
    checks = []
    for group in by_trajectory(grid) if sources else ():
        if not any(rule.source in sources for rule in group[0].rules.present):
            continue
        # Curves that were computed together are checked together.
        parts: dict[tuple[int, int], list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        blocks = {}
        for number, each in enumerate(group):
            covers = index.covers(each.curve.id, each.curve.thresholds, _ANY)
            if cover := next((cover for cover in covers if cover.blocks), None):
                first = blocks[each.curve.id] = _first_few(cover.blocks, _SECONDS / len(group))
                parts[first[0].start, first[-1].stop].append((number, cover.positions))
        for (start, stop), some in parts.items():
            cell = cell_of(group, tuple(some), seed)
            wanted = [(curve.id, curve.thresholds, stop) for curve in cell.curves]
            sums = merge(folder, Index(index.shards, blocks), wanted)
            checks.append(Work(cell, start, stop, stored={name: sums[name] for name in _COMPARED}))
    return checks


def _first_few(blocks: list[Block], seconds: float) -> list[Block]:
    """With no gap between them."""
    taken = blocks[:1]
    for block in blocks[1:]:
        slow = sum(each.cpu_seconds for each in (*taken, block)) > seconds
        if slow or block.start > taken[-1].stop or block.start - taken[0].start >= _ENOUGH:
            break
        taken.append(block)
    return taken
