"""The stopping rules of stopping/bounds.py. No threshold is so small that it needs a shift."""

from typing import Any

from rands_core.jit.compile import inline
from rands_core.jit.lanes import fma, scatter
from rands_core.jit.rows import WIDE, every, indices_at, put, row, wide
from rands_core.lockstep.pack import Form, Pack, entry
from rands_core.lockstep.ranking import of_rival
from rands_core.lockstep.sheet import error_probabilities, list_stale, opportunity_costs
from rands_core.lockstep.tables import total_of, write_listed
from rands_core.numerics.elementary import exp


@inline
def _update(pack: Pack, form: Form, measure: Any) -> None:
    sheet, table = pack.sheet, form.table
    if table.step != pack.step:  # or else it is the allocation's
        count = list_stale(pack, form.watching, pack.leader.moved)
        write_listed(pack, table, count)
        measure(sheet, count)
        for at in range(0, count, WIDE):
            value = exp(wide(sheet.exponent, at)) * wide(sheet.factor, at)
            scatter(table.value, indices_at(sheet.place, at), value)


@entry
def spent(pack: Pack, form: Form, _: int) -> float:
    put(form.measure, 0, 0.0 - row(pack.total, 0))  # a measure that rises is negated
    return 0.0


@entry
def total_cost(pack: Pack, form: Form, _: int) -> float:
    _update(pack, form, opportunity_costs)
    put(form.measure, 0, total_of(pack, form.table) * row(form.table.unit, 0))
    return 0.0


@entry
def slepian_complement(pack: Pack, form: Form, _: int) -> float:
    _update(pack, form, error_probabilities)
    any_wrong = every(0.0)
    for i in range(pack.k):
        wrong = of_rival(pack, form.table.value, i, 0.0) * row(form.table.unit, 0)
        any_wrong = fma(any_wrong, 1.0 - wrong, wrong)
    put(form.measure, 0, any_wrong)
    return 0.0
