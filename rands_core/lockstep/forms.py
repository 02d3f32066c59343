"""Which rules have a fast form, and for which settings."""

import functools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numba

from rands_core.engine.evidence_tables import OPPORTUNITY_COST, PROBABILITY
from rands_core.jit.compile import compile_once
from rands_core.lockstep import equal, ocba, small_sample, stopping, vip
from rands_core.lockstep.pack import Form, Pack, Table, new_form, new_table
from rands_core.registry.declaration import Rule, Settings


class Fast(NamedTuple):
    """A kernel, and the settings that are its slack and least gap. All others are at default."""

    kernel: Any
    measure: int | None = None  # of its table, if other rules can use that
    slack: str | None = None
    least_gap: str | None = None


_FORMS = {
    "equal": Fast(equal.round_robin),
    "ocba": Fast(ocba.gain_in_probability, PROBABILITY),
    "ocba_delta": Fast(ocba.gain_in_probability, PROBABILITY, slack="delta_star"),
    "ocba_max": Fast(ocba.gain_in_probability, PROBABILITY, least_gap="delta_star"),
    "ocba_ll": Fast(ocba.fall_in_cost, OPPORTUNITY_COST),
    "ll": Fast(vip.split_ll),
    "zero_one": Fast(vip.split_zero_one),
    "ll1": Fast(small_sample.most_value),
    "zero_one1": Fast(small_sample.likeliest_change),
    "budget": Fast(stopping.spent),
    "eoc_bonf": Fast(stopping.total_cost, OPPORTUNITY_COST),
    "pgs_slep": Fast(stopping.slepian_complement, PROBABILITY, slack="delta_star"),
    "pcs_slep": Fast(stopping.slepian_complement, PROBABILITY, least_gap="delta_star"),
}


class Bound(NamedTuple):
    kernel: Any
    measure: int | None
    slack: float
    least_gap: float


def fast_form(rule: Rule, settings: Settings) -> Bound | None:
    fast = None if rule.source else _FORMS.get(rule.name)
    if not fast:
        return None
    gaps = fast.slack, fast.least_gap
    if any(settings[key] != p.default for key, p in rule.parameters.items() if key not in gaps):
        return None
    slack, least_gap = (settings[key] if key else 0.0 for key in gaps)
    return Bound(fast.kernel, fast.measure, slack, least_gap)


@functools.cache
def _entry(kernel: Any) -> int:
    code = compile_once(kernel, numba.float64(Pack._numba_type_, Form._numba_type_, numba.int64))
    return code.library.get_pointer_to_function(code.fndesc.llvm_func_name)


def bind(k: int, rules: Iterable[Bound]) -> list[Form]:
    """Rules that need the same measure share its table."""
    tables: dict[Any, Table] = {}
    forms = []
    for kernel, measure, *gaps in rules:
        key = kernel if measure is None else (measure, *gaps)
        forms.append(new_form(_entry(kernel), tables.setdefault(key, new_table(k, *gaps))))
    return forms
