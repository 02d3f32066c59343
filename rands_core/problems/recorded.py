"""A user's table of cases × systems. macroreps/replay.py plays it back."""

import numpy as np
from numpy.random import Generator

from rands_core.basics.value_kinds import Flag, Parameter, Recorded, Recording
from rands_core.errors import InputError
from rands_core.registry.cases import CASES, Cases
from rands_core.registry.declaration import Settings, define


def _implied(settings: Settings) -> Settings:
    if not isinstance(settings["table"], Recording):
        raise InputError(f"recorded needs table: set it to {Recorded()}.")
    systems, cases = settings["table"].outputs.shape[-2:]
    implied = {"k": systems, "max_samples": max(settings["max_samples"], systems * cases)}
    return implied if settings["replace"] else implied | {CASES: Cases(cases, are_all=True)}


def _check(settings: Settings) -> None:
    table, k = settings["table"], settings["k"]
    if k > (systems := table.outputs.shape[-2]):
        raise InputError(f"k = {k}, but {table} has {systems} systems. Leave k out for all.")
    if not (settings["replace"] or settings["common_random_numbers"]):
        raise InputError(
            "A finite list of cases has one order for all systems. For unpaired outputs, also set "
            "replace: true."
        )
    if table.names and settings["minimize"]:
        raise InputError(f"{table} has several outputs, so the goal says which to minimise.")
    if k < systems and settings["costs"]:
        raise InputError(f"k = {k} draws systems of {table} at random, so costs cannot name them.")


@define(
    "problem",
    label="Recorded",
    simulates=True,
    implies=_implied,
    outputs=lambda settings: settings["table"].names,
    check=_check,
    extra={
        "table": Parameter(Recorded()),
        "minimize": Parameter(Flag(), False),
        "replace": Parameter(Flag(), False),
        "common_random_numbers": Parameter(Flag(), True),
    },
)
def recorded(mean: np.ndarray, sd: np.ndarray, rng: Generator) -> None:
    """A table of real outputs, whose cases all systems meet in one shuffled order."""
