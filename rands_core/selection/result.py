"""What a selection on a user's simulator has found."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Result:
    """Where a selection stands. Arrays have one element for each system."""

    best: int
    ranking: NDArray[np.int64]  # `best`, then the others by their means
    counts: NDArray[np.int64]
    means: NDArray[np.float64]  # with a prior, the posterior's
    variances: NDArray[np.float64]  # of one output, as the rules take them
    pcs: float  # Slepian's bound on the posterior probability that the choice is correct,
    pgs: float  # and that it is within delta_star
    eoc: float  # Bonferroni's bound on the expected opportunity cost
    cost: float
    threshold: float
    reason: str | None  # "threshold", "budget", "procedure" or "max_samples"; None while running
    seed: int
