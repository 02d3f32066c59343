"""The types and defaults in the public signatures. They need no compiler."""

from collections.abc import Callable
from typing import Any

import numpy as np

RuleLike = str | Callable[..., Any]
Simulator = Callable[[Any, np.random.Generator], Any]


class _Default(str):
    """A default that can be told from the same name given by the caller."""


EOC_BONF = _Default("eoc_bonf")
