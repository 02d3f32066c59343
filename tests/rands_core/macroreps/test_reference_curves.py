"""Every row of reference_curves.csv: an independent C + GSL program, 20,000 macro-replications."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from cells import proportion_z, simulate

MACROREPS = 20_000
TOLERANCE = 4.5  # combined standard errors, over 1,200 comparisons
KEYS = ["problem", "k", "delta", "rho", "eta", "alpha", "a", "n0", "prior", "delta_star"]

CURVES = defaultdict(list)
with open(Path(__file__).parents[2] / "data/reference_curves.csv") as file:
    for row in csv.DictReader(file):
        settings = tuple((key, row[key]) for key in [*KEYS, "allocation"] if row[key])
        CURVES[settings, row["stopping"]].append(row)


def deviations(settings, stopping):
    rows = sorted(CURVES[settings, stopping], key=lambda row: float(row["threshold"]))
    theirs = {key: np.array([float(row[key]) for row in rows]) for key in list(rows[0])[12:]}
    ours = simulate(MACROREPS, {stopping: theirs["threshold"]}, fast=True, **dict(settings))
    assert not ours["censored"].any()
    found = {
        key: proportion_z(ours[key], theirs[key], MACROREPS, theirs["macroreps"])
        for key in ("pics", "pbs")
    }
    for key in ("mean_n", "eoc"):
        error = np.hypot(ours[f"{key}_se"], theirs[f"{key}_se"])
        found[key] = (ours[key] - theirs[key]) / np.maximum(error, 1e-9)
    return found


@pytest.mark.parametrize(
    ("settings", "stopping"),
    CURVES,
    ids=[f"{s[0][1]}-{s[-1][1]}-{stopping}-prior={dict(s)['prior']}" for s, stopping in CURVES],
)
def test_curve_agrees(settings, stopping):
    for measure, z in deviations(settings, stopping).items():
        assert np.abs(z).max() < TOLERANCE, measure
