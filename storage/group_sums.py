"""Packing a block's sums by group of macro-replications, without loss, into small whole numbers.

docs/reference/storage.md has the format.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

GROUPS = 20
QUANTITIES = ("n", "bad", "incorrect", "loss")  # in a group's sums, after its size
COLUMNS = {"group_size": pa.int64(), "group_unit": pa.float64(), "group_steps": pa.int64()}


def pack(blocks: Sequence[NDArray]) -> list[pa.Array]:
    """The columns for some blocks, each of the shape (thresholds, groups, 1 + quantities)."""
    sizes = np.array([block[0, :, 0] for block in blocks], np.int64)
    units, steps = np.empty((len(blocks), len(QUANTITIES))), [np.empty(0)] * len(blocks)
    for rows, used in _alike([len(block) for block in blocks], sizes):
        sums = np.stack([blocks[row] for row in rows])[:, :, used, 1:].transpose(0, 3, 1, 2)
        sums = np.nan_to_num(sums, posinf=0.0)
        bits = 53 - np.frexp(np.abs(sums).max(axis=(2, 3), keepdims=True))[1]
        whole = np.rint(np.ldexp(sums, bits)).astype(np.int64)
        divisor = np.maximum(np.gcd.reduce(whole, axis=(2, 3), keepdims=True), 1)
        units[rows] = np.ldexp(divisor.astype(float), -bits)[:, :, 0, 0]
        step = np.diff(np.diff(whole // divisor, axis=2, prepend=0), axis=3, prepend=0)
        for row, each in zip(rows, (step << 1) ^ (step >> 63), strict=True):
            steps[row] = each.ravel()
    return [_lists(column) for column in (sizes, units, steps)]


def unpack(table: pa.Table, rows: NDArray) -> Iterator[tuple[NDArray, NDArray, NDArray]]:
    """For each set of these rows that are alike: their places in `rows`, the groups that they use,
    and their sums, of the shape (rows, thresholds, groups used, 1 + quantities)."""
    size, unit, steps = (table[name].combine_chunks() for name in COLUMNS)
    sizes = size.values.to_numpy().reshape(-1, GROUPS)[rows]
    units = unit.values.to_numpy().reshape(-1, len(QUANTITIES))[rows]
    values, offsets = steps.values.to_numpy(), steps.offsets.to_numpy()
    lengths = np.diff(offsets)[rows]
    for places, used in _alike(lengths.tolist(), sizes):
        coded = sliding_window_view(values, lengths[places[0]])[offsets[rows[places]]]
        whole = ((coded >> 1) ^ -(coded & 1)).reshape(len(places), len(QUANTITIES), -1, len(used))
        for before, after in pairwise(np.moveaxis(whole, 2, 0)):  # quicker than cumsum
            after += before
        for before, after in pairwise(np.moveaxis(whole, 3, 0)):
            after += before
        sums = np.empty((len(places), whole.shape[2], len(used), 1 + len(QUANTITIES)))
        sums[..., 0] = sizes[places][:, None, used]
        for at in range(len(QUANTITIES)):
            np.multiply(whole[:, at], units[places, at, None, None], out=sums[..., 1 + at])
        yield places, used, sums


def _alike(lengths: Sequence[int], sizes: NDArray) -> Iterator[tuple[NDArray, NDArray]]:
    """The rows that have one length and use the same groups; and those groups."""
    kinds = defaultdict(list)
    patterns = (sizes > 0) @ 2 ** np.arange(GROUPS)
    for row, kind in enumerate(zip(lengths, patterns.tolist(), strict=True)):
        kinds[kind].append(row)
    return ((np.array(rows), np.flatnonzero(sizes[rows[0]])) for rows in kinds.values())


def _lists(rows: Sequence[NDArray] | NDArray) -> pa.Array:
    offsets = pa.array(np.cumsum([0, *map(len, rows)]), pa.int32())
    return pa.ListArray.from_arrays(offsets, pa.array(np.concatenate(rows)))
