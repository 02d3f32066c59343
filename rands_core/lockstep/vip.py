"""LL and 0-1 at τ = 1, where the largest share gets the sample. See allocations/vip.py.

`pack.members` holds the lanes in which each rival is in the set S, and `pack.weights` its w.
"""

from typing import Any

import numpy as np

from rands_core.allocations.vip import ll_gamma, zero_one_gamma
from rands_core.engine.pair_measures import WELCH, standardise
from rands_core.jit.compile import inline
from rands_core.jit.lanes import Lanes, gather, larger, scatter, sqrt, where
from rands_core.jit.rows import (
    ROW,
    WIDE,
    bits,
    by_lane,
    every,
    indices_at,
    mask_of,
    put,
    row,
    wide,
)
from rands_core.lockstep.pack import Form, Pack, Table, entry
from rands_core.lockstep.ranking import enter_race, of_best, start_race, winner
from rands_core.lockstep.sheet import list_members, list_stale, measure_any, write
from rands_core.lockstep.tables import lead_over, rescaled, write_listed
from rands_core.numerics.elementary import exp


@inline
def _update(pack: Pack, table: Table, gamma: Any) -> None:
    sheet, lanes, moved = pack.sheet, pack.busy, pack.leader.moved
    for _ in range(2):
        count = list_stale(pack, lanes, moved)
        write_listed(pack, table, count)
        measure_any(sheet, gamma, count)
        for at in range(0, count, WIDE):
            j, exponent = indices_at(sheet.place, at), wide(sheet.exponent, at)
            value = exp(exponent - by_lane(table.shift, sheet.place, at)) * wide(sheet.factor, at)
            scatter(table.exponent, j, exponent)
            scatter(table.value, j, value)
        lanes = moved = rescaled(pack, table)
        if not lanes:
            break


@inline
def _weigh_without_best(pack: Pack, gamma: Any, lanes: int) -> None:
    sheet, systems, count = pack.sheet, pack.systems, list_members(pack, lanes)
    for at in range(0, count, WIDE):
        j = indices_at(sheet.place, at)
        var, u = gather(systems.moments.error_var, j), gather(systems.moments.inverse_dof, j)
        write(sheet, at, standardise(lead_over(pack, at), var, 0.0, u, 0.0, WELCH))
    measure_any(sheet, gamma, count)
    top = sheet.patch_x  # by lane
    put(top, 0, every(-np.inf))
    for at in range(count):
        lane = sheet.place[at] & (ROW - 1)
        top[lane] = larger(sheet.exponent[at], top[lane])
    for at in range(0, count, WIDE):
        j = indices_at(sheet.place, at)
        value = exp(wide(sheet.exponent, at) - by_lane(top, sheet.place, at)) * wide(
            sheet.factor, at
        )
        scatter(pack.weights, j, sqrt(gather(systems.var, j) * value))


@inline
def _sums(pack: Pack, table: Table) -> tuple[Lanes, Lanes, Lanes]:
    """Over the rivals in S: 1 + Σn, Σw and Σγ."""
    pool, weight, gamma = every(1.0), every(0.0), every(0.0)
    for i in range(pack.k):
        member = mask_of(pack.members[i])
        pool = where(member, pool + row(pack.systems.n, i), pool)
        weight = where(member, weight + row(pack.weights, i), weight)
        gamma = where(member, gamma + row(table.value, i), gamma)
    return pool, weight, gamma


@inline
def _drop(pack: Pack, pool: Lanes, weight: Lanes, going: int) -> tuple[int, int, int]:
    """Rivals with no share leave S. Returns the lanes that lost any, kept any, and kept two."""
    lost, one, two = 0, 0, 0
    for i in range(pack.k):
        stays = bits(pool * row(pack.weights, i) > weight * row(pack.systems.n, i))
        kept = pack.members[i] & (stays | ~going)
        lost, one, two = lost | (kept ^ pack.members[i]), one | kept, two | (one & kept)
        pack.members[i] = kept
    return lost, one, two


@inline
def _split(pack: Pack, table: Table, gamma: Any) -> None:
    systems = pack.systems
    _update(pack, table, gamma)
    for i in range(pack.k):
        pack.members[i] = pack.rivals[i] & pack.busy
        put(pack.weights, i, sqrt(row(systems.var, i) * row(table.value, i)))
    own_var, own_n = of_best(pack, systems.var), of_best(pack, systems.n)
    # First the lanes go on while the best is in S; then those where it has left, without it.
    going = with_best = pack.busy
    without_best = settled = 0
    pool = weight = own = every(1.0)
    while going:
        pool, weight, total_gamma = _sums(pack, table)
        own, inside = sqrt(own_var * total_gamma), mask_of(with_best)
        pool, weight = where(inside, pool + own_n, pool), where(inside, weight + own, weight)
        pack.doubt |= going & ~bits(weight > 0.0)
        lost, one, two = _drop(pack, pool, weight, going)
        leaves = going & with_best & ~bits(pool * own > weight * own_n)
        settled |= going & ~lost & ~leaves
        with_best, without_best = with_best & ~leaves, without_best | (leaves & two)
        going &= lost & ~leaves & (two | (one & with_best))
        if without_best and not going:
            _weigh_without_best(pack, gamma, without_best)
            going, without_best = without_best, 0
    # The sums are those of each lane's last S, if that has several systems. A lone one just wins.
    scale, several = pool / weight, mask_of(settled)
    share = where(several, scale * own - own_n, 0.0)
    race = start_race(where(mask_of(with_best), share, -np.inf), row(pack.leader.system, 0))
    for i in range(pack.k):
        share = where(several, scale * row(pack.weights, i) - row(systems.n, i), 0.0)
        race = enter_race(race, where(mask_of(pack.members[i]), share, -np.inf), i)
    pack.doubt |= bits(~(race[0] < 1.0))  # rounding has made a share whole
    put(pack.choice, 0, winner(pack, race))


@entry
def split_ll(pack: Pack, form: Form, _: int) -> float:
    _split(pack, form.table, ll_gamma)
    return 0.0


@entry
def split_zero_one(pack: Pack, form: Form, _: int) -> float:
    _split(pack, form.table, zero_one_gamma)
    return 0.0
