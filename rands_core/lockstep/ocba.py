"""The OCBA family at τ = 1. See allocations/ocba.py."""

from typing import Any

import numpy as np

from rands_core.engine.pair_measures import WELCH, standardise
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import fma, gather, larger, scatter, store
from rands_core.jit.rows import WIDE, bits, by_lane, every, indices_at, put, row, wide
from rands_core.lockstep.pack import Form, Pack, Table, entry
from rands_core.lockstep.ranking import enter_race, of_best, of_rival, start_race, winner
from rands_core.lockstep.sheet import (
    error_probabilities,
    list_stale,
    opportunity_costs,
    write,
)
from rands_core.lockstep.tables import lead_over, rescaled
from rands_core.numerics.elementary import exp


@kernel
def _write_look_aheads(pack: Pack, table: Table, count: int) -> None:
    """Three blocks of the sheet: now, after a sample of the best, and after one of the rival."""
    systems, sheet, leader = pack.systems, pack.sheet, pack.leader
    put(leader.later_var, 0, of_best(pack, systems.var) * (1.0 / (of_best(pack, systems.n) + 1.0)))
    put(leader.later_u, 0, 1.0 / (of_best(pack, systems.dof) + 1.0))
    for at in range(0, count, WIDE):
        j = indices_at(sheet.place, at)
        gap = larger(lead_over(pack, at) + table.slack, table.least_gap)
        var_i, u_i = by_lane(leader.var, sheet.place, at), by_lane(leader.u, sheet.place, at)
        var_j, u_j = gather(systems.moments.error_var, j), gather(systems.moments.inverse_dof, j)
        later_var_i, later_u_i = (
            by_lane(leader.later_var, sheet.place, at),
            by_lane(leader.later_u, sheet.place, at),
        )
        later_var_j = gather(systems.var, j) * (1.0 / (gather(systems.n, j) + 1.0))
        later_u_j = 1.0 / (gather(systems.dof, j) + 1.0)
        write(sheet, at, standardise(gap, var_i, var_j, u_i, u_j, WELCH))
        write(sheet, count + at, standardise(gap, later_var_i, var_j, later_u_i, u_j, WELCH))
        write(sheet, 2 * count + at, standardise(gap, var_i, later_var_j, u_i, later_u_j, WELCH))


@kernel
def _keep_gains(pack: Pack, table: Table, count: int, product: bool) -> None:
    sheet, value = pack.sheet, pack.sheet.factor
    for at in range(0, count, WIDE):
        shift = by_lane(table.shift, sheet.place, at)
        for to in at, count + at, 2 * count + at:
            store(value, to, exp(wide(sheet.exponent, to) - shift) * wide(value, to))
    for at in range(0, count, WIDE):
        j, now = indices_at(sheet.place, at), wide(value, at)
        upper, lower = now - wide(value, count + at), now - wide(value, 2 * count + at)
        if product:
            right = larger(1.0 - now * by_lane(table.unit, sheet.place, at), 1e-12)
            upper, lower = upper / right, lower / right
        scatter(table.exponent, j, wide(sheet.exponent, at))
        scatter(table.value, j, now)
        scatter(table.gain_upper, j, upper)
        scatter(table.gain_lower, j, lower)


@inline
def _largest_gain(pack: Pack, table: Table, measure: Any, product: bool) -> None:
    lanes, moved = pack.busy, pack.leader.moved
    for _ in range(2):
        count = list_stale(pack, lanes, moved)
        _write_look_aheads(pack, table, count)
        measure(pack.sheet, 3 * count)
        _keep_gains(pack, table, count, product)
        lanes = moved = rescaled(pack, table)
        if not lanes:
            break
    table.step = pack.step
    own, unit = every(0.0), row(table.unit, 0) if product else every(0.0)
    for i in range(pack.k):
        gain = of_rival(pack, table.gain_upper, i, 0.0)
        own = fma(own, fma(gain, unit, 1.0), gain)
    race = start_race(own, row(pack.leader.system, 0))
    for i in range(pack.k):
        race = enter_race(race, of_rival(pack, table.gain_lower, i, -np.inf), i)
    put(pack.choice, 0, winner(pack, race))


@entry
def gain_in_probability(pack: Pack, form: Form, _: int) -> float:
    _largest_gain(pack, form.table, error_probabilities, True)
    for i in range(pack.k):  # as in `tied_system`
        gap = row(pack.leader.mean, 0) - row(pack.systems.mean, i)
        variance = row(pack.leader.var, 0) + row(pack.systems.moments.error_var, i)
        pack.doubt |= bits(gap * gap < 1e-18 * variance) & pack.rivals[i]
    return 0.0


@entry
def fall_in_cost(pack: Pack, form: Form, _: int) -> float:
    _largest_gain(pack, form.table, opportunity_costs, False)
    return 0.0
