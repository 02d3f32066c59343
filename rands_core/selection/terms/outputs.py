"""What counts as an output."""

import math
from typing import Any

import numpy as np

from rands_core.errors import OutputError

LARGEST_OUTPUT = 1e150  # its square is still a float


def checked_output(output: Any, system: int, earlier: int) -> float:
    """The output as a float. `earlier` is the number of replications before it."""
    value = output if type(output) is float else math.nan
    if math.isnan(value) and not isinstance(output, str | bytes | complex | np.complexfloating):
        try:
            value = math.nan if np.ndim(output) else float(output)
        except (TypeError, ValueError, OverflowError):
            value = math.nan
    if not abs(value) < LARGEST_OUTPUT:
        raise OutputError(system, earlier + 1, output, None)
    return value
