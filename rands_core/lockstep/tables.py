"""Keeping a table up to date, to the bit as in engine/evidence_tables.py."""

import numpy as np

from rands_core.engine.pair_measures import WELCH, standardise
from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import Lanes, gather, larger, where
from rands_core.jit.rows import WIDE, bits, by_lane, every, indices_at, mask_of, put, row
from rands_core.lockstep.pack import Pack, Table
from rands_core.lockstep.ranking import of_rival
from rands_core.lockstep.sheet import write
from rands_core.numerics.elementary import exp


@inline
def lead_over(pack: Pack, at: int) -> Lanes:
    rivals = indices_at(pack.sheet.place, at)
    return by_lane(pack.leader.mean, pack.sheet.place, at) - gather(pack.systems.mean, rivals)


@kernel
def write_listed(pack: Pack, table: Table, count: int) -> None:
    moments, leader = pack.systems.moments, pack.leader
    for at in range(0, count, WIDE):
        j = indices_at(pack.sheet.place, at)
        gap = larger(lead_over(pack, at) + table.slack, table.least_gap)
        var_i, u_i = (
            by_lane(leader.var, pack.sheet.place, at),
            by_lane(leader.u, pack.sheet.place, at),
        )
        var_j, u_j = gather(moments.error_var, j), gather(moments.inverse_dof, j)
        write(pack.sheet, at, standardise(gap, var_i, var_j, u_i, u_j, WELCH))


@inline
def total_of(pack: Pack, table: Table) -> Lanes:
    total = every(0.0)
    for i in range(pack.k):
        total = total + of_rival(pack, table.value, i, 0.0)
    return total


@inline
def rescaled(pack: Pack, table: Table) -> int:
    """Shift the unit in the lanes where the sum has left its range, and return them."""
    total = total_of(pack, table)
    lanes = bits(~((total > 1e-150) & (total < 1e150))) & pack.busy
    if lanes:
        _follow_largest(pack, table, lanes)
    return lanes


@kernel
def _follow_largest(pack: Pack, table: Table, lanes: int) -> None:
    seldom()
    top = every(-np.inf)
    for i in range(pack.k):
        top = larger(of_rival(pack, table.exponent, i, -np.inf), top)
    shift = where(mask_of(lanes), top, row(table.shift, 0))
    put(table.shift, 0, shift)
    put(table.unit, 0, exp(shift))
