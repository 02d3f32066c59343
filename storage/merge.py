"""Adding up blocks, one shard at a time."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from storage import group_sums, shard
from storage.errors import Damaged
from storage.folder import Folder
from storage.index import Changed, Index, decoded

Wanted = tuple[str, Sequence[float], int]  # a curve, its thresholds and its macro-replications
Columns = dict[str, NDArray]


def merge(folder: Folder, index: Index, wanted: Iterable[Wanted]) -> Columns:
    """The sums and `macroreps` for each threshold of each curve, in the order given.

    Blocks of format 1 add nothing to `groups`, and make the control variates' squares NaN. Those
    of format 2 have groups of samples, and make the groups' cost NaN where that is another thing.
    """
    # By shard: a row, positions in its lists, the curve's first output row, positions from there.
    plans = defaultdict(list)
    counts: list[NDArray] = [np.zeros(0, np.int64)]
    first = 0
    for curve, thresholds, macroreps in wanted:
        counts.append(np.zeros(len(thresholds), np.int64))
        for cover in index.covers(curve, thresholds, macroreps):
            targets = _array(cover.positions)
            values = tuple(map(thresholds.__getitem__, cover.positions))
            counts[-1][targets] = sum(block.stop - block.start for block in cover.blocks)
            lists = {block.thresholds for block in cover.blocks}
            sources = {each: _positions(each, values) for each in lists}
            for block in cover.blocks:
                plans[block.shard].append((block.row, sources[block.thresholds], first, targets))
        first += len(thresholds)

    totals = {
        name: np.zeros(first, np.int64 if name in shard.COUNTS else float) for name in shard.SUMS
    }
    totals |= {name: np.zeros(first) for name in shard.SQUARES_CV}
    totals["groups"] = np.zeros((first, group_sums.GROUPS, 1 + len(group_sums.QUANTITIES)))
    names = [index.shards[number] for number in plans]
    tables = decoded(folder, names, [*shard.SUMS, *shard.SINCE_2])
    for name, contents, plan in zip(names, tables, plans.values(), strict=True):
        try:
            table = contents.result()
        except Damaged:
            raise Changed(name) from None
        _add_shard(totals, table, *zip(*plan, strict=True))
    merged = {name: totals[name] for name in (*shard.COUNTS, *shard.SQUARES_CV, "groups")}
    merged |= {name: totals[name] + totals[f"{name}_residual"] for name in shard.REALS}
    return merged | {"macroreps": np.concatenate(counts)}


_array = functools.lru_cache(maxsize=4096)(np.array)


@functools.lru_cache(maxsize=4096)
def _positions(stored: bytes, values: tuple[float, ...]) -> NDArray:
    return np.searchsorted(np.frombuffer(stored), values)


def _add_shard(
    totals: Columns,
    table: pa.Table,
    rows: Sequence[int],
    taken: Sequence[NDArray],
    firsts: Sequence[int],
    placed: Sequence[NDArray],
) -> None:
    lengths, positions = [len(each) for each in taken], np.concatenate(taken)
    starts = table["n"].combine_chunks().offsets.to_numpy()[list(rows)]
    source = np.repeat(starts, lengths) + positions
    target = np.repeat(firsts, lengths) + np.concatenate(placed)

    def values(name: str) -> NDArray:
        return table[name].combine_chunks().values.to_numpy()[source]

    _add(totals, target, {name: values(name) for name in shard.SUMS})
    grouped = shard.SINCE_2.keys() <= set(table.column_names)
    for name in shard.SQUARES_CV:
        np.add.at(totals[name], target, values(name) if grouped else np.nan)
    groups, counts = totals["groups"], np.array(lengths)
    ends = counts.cumsum()
    if shard.format_of(table) == 2:
        groups[target[values("cost") != values("n")], :, 1] = np.nan
    for places, used, sums in group_sums.unpack(table, np.array(rows)) if grouped else ():
        owner = np.repeat(np.arange(len(places)), counts[places])
        mine = np.arange(len(owner)) + (ends[places] - counts[places].cumsum())[owner]
        for chosen in _rounds(target[mine]):
            at = mine[chosen]
            found = sums[owner[chosen], positions[at]]
            for some, into in group_sums.runs(used):
                groups[target[at], into] += found[:, some]  # exact, so in any order


def _rounds(target: NDArray) -> list[NDArray]:
    """Positions in `target`, in rounds within which no target repeats."""
    order = np.argsort(target, kind="stable")
    if np.diff(target[order]).all():
        return [order]
    repeat = np.arange(len(order)) - np.searchsorted(target[order], target[order])
    return np.split(order[np.argsort(repeat, kind="stable")], np.cumsum(np.bincount(repeat))[:-1])


def _add(totals: Columns, target: NDArray, values: Columns) -> None:
    """totals[target] += values, keeping each rounding error so that the order does not matter."""
    for name in shard.COUNTS:
        np.add.at(totals[name], target, values[name])
    for chosen in _rounds(target):
        at = target[chosen]
        for name in shard.REALS:
            total, value = totals[name][at], values[name][chosen]
            totals[name][at] = rounded = total + value
            taken = rounded - total
            error = (total - (rounded - taken)) + (value - taken)
            totals[f"{name}_residual"][at] += error + values[f"{name}_residual"][chosen]
