"""Systems that pass or fail."""

import math

import numpy as np
from numpy.random import Generator

from rands_core.basics.value_kinds import Number, Parameter, PerSystem
from rands_core.jit.compile import inline
from rands_core.registry.declaration import Rule, define


@inline
def _flip(mean: float, rng: Generator) -> float:
    return 1.0 if rng.random() < mean else 0.0


@define(
    "problem",
    label="Bernoulli",
    k=lambda settings: len(settings["means"]),
    extra={"means": Parameter(PerSystem(Number(0, 1)))},
    sampler=Rule("mean_sampler", _flip),
    simulates=True,
)
def bernoulli(mean: np.ndarray, sd: np.ndarray, rng: Generator) -> None:
    """Outputs that are 1 with the probabilities that the grid lists as means, and else 0."""
    for i in range(len(mean)):  # assembly.py has filled in the means
        sd[i] = math.sqrt(mean[i] * (1 - mean[i]))
