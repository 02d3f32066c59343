"""Random problem instances (Schmidt 2007, section 2.4).

Variances are inverse gamma with shape α and mean 1. System i's draws have their own addresses,
so it is the same system whatever k is, and its mean only scales with η.
"""

import math
from typing import Annotated

import numpy as np
from numpy.random import Generator

from rands_core.basics.value_kinds import Number, Positive
from rands_core.jit.compile import kernel
from rands_core.numerics.elementary import log
from rands_core.numerics.streams import address, key_from, to_gamma, to_normal, to_uniform
from rands_core.problems.fixed import CORRELATED
from rands_core.registry.declaration import Settings, define

Shape = Annotated[float, Number(1, 1e9, above=True)]
Side = Annotated[int, Number(0, 1, whole=True)]
Outputs = Annotated[int, Number(2, 25, whole=True)]
Conflict = Annotated[float, Number(-1, 1)]


@kernel
def _draw_sd(bits: int, alpha: float) -> float:
    return math.sqrt((alpha - 1.0) / to_gamma(bits, alpha))


@define("problem", aliases=("RPI",), prior=lambda s: (0.0, s["eta"], s["alpha"]))
def rpi1(mean: np.ndarray, sd: np.ndarray, rng: Generator, eta: Positive, alpha: Shape) -> None:
    """Random instances whose means are normal, with variance σᵢ²/η."""
    key = key_from(rng)
    for i in range(len(mean)):
        sd[i] = _draw_sd(address(key, 2 * i), alpha)
        mean[i] = sd[i] / math.sqrt(eta) * to_normal(address(key, 2 * i + 1))


def _rpi2_prior(settings: Settings) -> tuple[float, float, float]:
    """Exponential means have no conjugate prior. This one has their mean and their variance."""
    eta, alpha = settings["eta"], settings["alpha"]
    mean_sd = math.sqrt(alpha - 1) * math.exp(math.lgamma(alpha - 0.5) - math.lgamma(alpha))
    mean, weight = (-1) ** settings["a"] * mean_sd / math.sqrt(eta), eta / (2 - mean_sd**2)
    return float(f"{mean:.6g}"), float(f"{weight:.6g}"), alpha  # rounded alike on all nodes


@define("problem", prior=_rpi2_prior)
def rpi2(
    mean: np.ndarray, sd: np.ndarray, rng: Generator, eta: Positive, alpha: Shape, a: Side
) -> None:
    """Random instances whose means are (−1)ᵃ times an exponential with mean σᵢ/√η."""
    key = key_from(rng)
    for i in range(len(mean)):
        sd[i] = _draw_sd(address(key, 2 * i), alpha)
        exponential = -log(to_uniform(address(key, 2 * i + 1)))
        mean[i] = (-1.0 if a else 1.0) * sd[i] / math.sqrt(eta) * exponential


@define(
    "problem",
    label="Random outputs",
    outputs=lambda settings: tuple(f"y{place + 1}" for place in range(settings["outputs"])),
    extra=CORRELATED,
)
def random_outputs(
    mean: np.ndarray,
    sd: np.ndarray,
    rng: Generator,
    eta: Positive,
    alpha: Shape,
    outputs: Outputs = 2,
    conflict: Conflict = 0.0,
) -> None:
    """RPI1 for each of y1, y2, ... The means of y1 and any other have the correlation −conflict."""
    key = key_from(rng)
    for i in range(mean.shape[1]):
        first = to_normal(address(address(key, 0), 2 * i + 1))
        for place in range(outputs):
            own = to_normal(address(address(key, place), 2 * i + 1))
            level = math.sqrt(1.0 - conflict * conflict) * own - conflict * first
            sd[place, i] = _draw_sd(address(address(key, place), 2 * i), alpha)
            mean[place, i] = sd[place, i] / math.sqrt(eta) * (level if place else first)
