"""Problems with fixed means and variances (Schmidt 2007, section 2.4)."""

import math

import numpy as np
from numpy.random import Generator

from rands_core.basics.value_kinds import NON_NEGATIVE, Number, Parameter, PerSystem, Positive
from rands_core.errors import InputError
from rands_core.registry.declaration import Settings, define


@define("problem", aliases=("slippage",))
def sc(
    mean: np.ndarray, sd: np.ndarray, rng: Generator, delta: Positive, rho: Positive = 1
) -> None:
    """Slippage: the best leads all others by δ, and has ρ times their variance."""
    for i in range(len(mean)):
        mean[i] = -delta if i else 0.0
        sd[i] = math.sqrt(2.0 * (1.0 if i else rho) / (1.0 + rho))


def _check_variances(settings: Settings) -> None:
    if -(settings["k"] - 2) * math.log10(settings["rho"]) > 190:
        raise InputError(
            f"mdm with k = {settings['k']} and rho = {settings['rho']} has variances beyond 1e190. "
            "Lower k, or bring rho nearer to 1."
        )


@define("problem", check=_check_variances)
def mdm(
    mean: np.ndarray, sd: np.ndarray, rng: Generator, delta: Positive, rho: Positive = 1
) -> None:
    """Monotone decreasing means: each system is δ below the last, with 1/ρ times its variance."""
    variance = 2.0 * rho / (1.0 + rho)
    for i in range(len(mean)):
        mean[i], sd[i] = -i * delta, math.sqrt(variance)
        variance /= rho


@define(
    "problem",
    k=lambda settings: len(settings["means"]),
    extra={
        "means": Parameter(PerSystem(Number(-1e100, 1e100))),
        "variances": Parameter(PerSystem(NON_NEGATIVE)),
    },
)
def explicit(mean: np.ndarray, sd: np.ndarray, rng: Generator) -> None:
    """The means and variances that the grid lists."""  # assembly.py has filled them in
