"""LL1 and 0-1_1 at τ = 1. See allocations/small_sample.py. The table holds the rivals' scores."""

from typing import Any

import numpy as np

from rands_core.engine.pair_measures import WELCH, standardise
from rands_core.jit.compile import inline
from rands_core.jit.lanes import Lanes, gather, larger, scatter, store, where
from rands_core.jit.rows import ROW, WIDE, every, indices_at, put, row, wide
from rands_core.lockstep.pack import Form, Pack, Sheet, entry
from rands_core.lockstep.ranking import enter_race, of_best, of_rival, start_race, winner
from rands_core.lockstep.sheet import error_probabilities, list_stale, opportunity_costs, write
from rands_core.lockstep.tables import lead_over
from rands_core.numerics.elementary import log


@inline
def _write(sheet: Sheet, at: int, gap: Lanes, error_var: Lanes, n: Lanes, u: Lanes) -> None:
    write(sheet, at, standardise(gap, error_var * (1.0 / (n + 1.0)), 0.0, u, 0.0, WELCH))


@inline
def _most_informative(pack: Pack, scores: Any, measure: Any) -> None:
    sheet, leader, systems = pack.sheet, pack.leader, pack.systems
    count = list_stale(pack, pack.busy, leader.moved)
    for at in range(0, count, WIDE):
        j = indices_at(sheet.place, at)
        var, u = gather(systems.moments.error_var, j), gather(systems.moments.inverse_dof, j)
        _write(sheet, at, lead_over(pack, at), var, gather(systems.n, j), u)
    second = every(-np.inf)
    for i in range(pack.k):
        second = larger(of_rival(pack, systems.mean, i, -np.inf), second)
    gap = row(leader.mean, 0) - second
    _write(sheet, count, gap, row(leader.var, 0), of_best(pack, systems.n), row(leader.u, 0))
    measure(sheet, count + ROW)
    for at in range(0, count + ROW, WIDE):
        factor = wide(sheet.factor, at)
        store(sheet.z, at, where(factor > 0.0, wide(sheet.exponent, at) + log(factor), -np.inf))
    for at in range(0, count, WIDE):
        scatter(scores, indices_at(sheet.place, at), wide(sheet.z, at))
    race = start_race(row(sheet.z[count:], 0), row(leader.system, 0))
    for i in range(pack.k):
        race = enter_race(race, of_rival(pack, scores, i, -np.inf), i)
    put(pack.choice, 0, winner(pack, race))


@entry
def most_value(pack: Pack, form: Form, _: int) -> float:
    _most_informative(pack, form.table.value, opportunity_costs)
    return 0.0


@entry
def likeliest_change(pack: Pack, form: Form, _: int) -> float:
    _most_informative(pack, form.table.value, error_probabilities)
    return 0.0
