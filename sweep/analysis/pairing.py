"""How the estimates of each row vary between groups of macro-replications.

A group has the same random numbers under every procedure, so what its deviations in two curves
have in common cancels in their ratio. A table that is merged from shards carries the deviations
in the column `pairing`.

Curves of unequal length share only their first macro-replications. So such a table also has rows
for each longer curve's *prefixes*, which name it in the column `prefix_of`. Neither these nor the
deviations are written to the files.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from storage.group_sums import GROUPS

COLUMN, PREFIX_OF = "pairing", "prefix_of"
ESTIMATES = ("mean_cost", "pbs", "pics", "eoc")  # in the order of a group's sums
# The squares of `scale × steps` add up to the variance of an estimate's logarithm. `dof` is that
# variance's degrees of freedom, and 0 in a row that cannot be paired.
PAIRING = np.dtype(
    [("dof", "<f4"), ("scale", "<f4", len(ESTIMATES)), ("steps", "i1", (len(ESTIMATES), GROUPS))]
)
_ROWS_AT_ONCE = 1000  # so that the working arrays stay in the cache


def condense(groups: NDArray, macroreps: NDArray) -> NDArray[np.void]:
    """From each row's sums, of the shape (groups, 1 + estimates), of which the first is a size."""
    cuts = range(_ROWS_AT_ONCE, len(groups), _ROWS_AT_ONCE)
    return np.concatenate(list(map(_condense, np.split(groups, cuts), np.split(macroreps, cuts))))


def _condense(groups: NDArray, macroreps: NDArray) -> NDArray[np.void]:
    sizes, sums = groups[:, None, :, 0], groups[:, :, 1:].transpose(0, 2, 1)
    pairing = np.zeros(len(groups), PAIRING)
    with np.errstate(divide="ignore", invalid="ignore"):
        share, total = sizes / macroreps[:, None, None], sums.sum(axis=2, keepdims=True)
        # A group pulls the mean towards itself: dividing by √(1 - share) makes up for that.
        deviation = (sums / total - share) / np.sqrt(1 - share)
        deviation = np.where((total > 0) & (share < 1), deviation, 0.0)
        scale = np.abs(deviation).max(axis=2, keepdims=True) / 127
        pairing["steps"] = np.rint(np.nan_to_num(deviation / scale))
        pairing["scale"] = scale[:, :, 0]
        whole = (sizes.sum(axis=(1, 2)) == macroreps) & (macroreps > 0)
        whole &= ~np.isnan(total).any(axis=(1, 2))
        pairing["dof"] = np.where(whole, 1 / (share**2).sum(axis=(1, 2)) - 1, 0.0)
    return pairing


def deviations(pairing: NDArray[np.void], estimate: str) -> NDArray[np.float64]:
    """Of the logarithm of one of ESTIMATES, in the shape (rows, groups)."""
    place = ESTIMATES.index(estimate)
    return pairing["steps"][:, place] * pairing["scale"][:, place, None].astype(float)


def whole_dof(pairing: NDArray[np.void]) -> NDArray[np.floating]:
    """Rounded down, unless only single precision has taken them below a whole number."""
    return np.floor(pairing["dof"] + 0.01)


def to_column(pairing: NDArray[np.void]) -> pa.Array:
    kind = pa.binary(PAIRING.itemsize)
    return pa.Array.from_buffers(kind, len(pairing), [None, pa.py_buffer(pairing.view(np.uint8))])


def split(table: pa.Table) -> tuple[pa.Table, pa.Table | None]:
    """The rows of whole curves, and those of their prefixes if there are any."""
    if PREFIX_OF not in table.column_names:
        return table, None
    whole = table.filter(table[PREFIX_OF].is_null()).drop_columns(PREFIX_OF)
    prefixes = table.filter(pc.field(PREFIX_OF).isin(whole["curve"].unique()))
    return whole, prefixes if len(prefixes) else None


def from_table(table: pa.Table) -> NDArray[np.void]:
    if COLUMN not in table.column_names or not len(table):
        return np.zeros(len(table), PAIRING)
    column = table[COLUMN].combine_chunks()
    return np.frombuffer(
        column.buffers()[1], PAIRING, len(column), column.offset * PAIRING.itemsize
    )
