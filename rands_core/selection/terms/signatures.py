"""The types and defaults in the public signatures. They need no compiler."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

Names = str | Sequence[str]
Tolerance = float | Mapping[str, float]
RuleLike = str | Callable[..., Any]
Simulator = Callable[..., Any]  # of (design, rng); or with cases, of (design, case)


class _Default(str):
    """A default that can be told from the same name given by the caller."""


OCBA_LL, EOC_BONF = _Default("ocba_ll"), _Default("eoc_bonf")
