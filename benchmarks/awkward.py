"""Problems on which a rule's trust in normal outputs, or in its other systems, can mislead it."""

import math

import numpy as np

from rands_core.plugin import problem


def lognormal_noise(i: int, rng: np.random.Generator, side: float = 1.0) -> float:
    """exp(Z), with mean 0 and variance 1. A side of -1 is the same as minimising."""
    return side * (math.exp(rng.standard_normal()) - math.exp(0.5)) / math.sqrt(math.e**2 - math.e)


@problem(noise=lognormal_noise)
def lognormal(mean: np.ndarray, sd: np.ndarray, rng: np.random.Generator, gap: float) -> None:
    """Evenly spaced means and unit variances."""
    for i in range(len(mean)):
        mean[i], sd[i] = -i * gap, 1.0


@problem
def outlier(
    mean: np.ndarray, sd: np.ndarray, rng: np.random.Generator, far: float, wide: float
) -> None:
    """Standard normal means and unit variances; the last system is `far` down, with sd `wide`."""
    for i in range(len(mean)):
        mean[i], sd[i] = rng.standard_normal(), 1.0
    mean[-1], sd[-1] = mean[-1] - far, wide
