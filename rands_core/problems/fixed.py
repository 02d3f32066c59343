"""Problems with fixed means and variances (Schmidt 2007, section 2.4)."""

import math

import numpy as np
from numpy.random import Generator

from rands_core.basics.value_kinds import (
    NON_NEGATIVE,
    ByOutput,
    Number,
    Parameter,
    PerOutput,
    Positive,
)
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


CORRELATED = {"output_correlation": Parameter(Number(-1, 1), 0.0)}


def _names(listed: object) -> tuple[str, ...]:
    return listed.names if isinstance(listed, ByOutput) else ()


def _check_outputs(settings: Settings) -> None:
    if _names(settings["means"]) != _names(settings["variances"]):
        raise InputError("means and variances must name the same outputs.")
    for key in ("means", "variances") if _names(settings["means"]) else ():
        for name, row in zip(settings[key].names, settings[key].rows, strict=True):
            if len(row) not in (1, settings["k"]):
                raise InputError(
                    f"{key}.{name} has {len(row)} numbers, but there are {settings['k']} systems."
                )


@define(
    "problem",
    k=lambda settings: len(settings["means"]),
    outputs=lambda settings: _names(settings["means"]),
    check=_check_outputs,
    extra={
        "means": Parameter(PerOutput(Number(-1e100, 1e100))),
        "variances": Parameter(PerOutput(NON_NEGATIVE)),
        **CORRELATED,
    },
)
def explicit(mean: np.ndarray, sd: np.ndarray, rng: Generator) -> None:
    """The means and variances that the grid lists."""  # assembly.py has filled them in
