"""Running cells in the test's own process, without Ray."""

import numpy as np

from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.cells import Cell, make_curve
from rands_core.registry.catalog import Catalog
from rands_core.registry.combination import Rules


def make_cell(stopping, seed=0, sources=(), fast=False, **given):
    """`stopping` maps each rule to its thresholds; the rest are a grid's keys, one value each."""
    catalog, curves = Catalog(sources), []
    given = {"goal": "best", "pbs_delta": given.get("delta_star", 0.0), **given}
    for name, thresholds in stopping.items():
        rules = Rules.named(catalog, {**given, "stopping": name})
        assert rules.conflict() is None
        known = rules.parameters
        parsed = {key: known[key].kind.parse(key, v) for key, v in given.items() if key in known}
        curves.append(make_curve(rules, rules.complete(parsed), seed, thresholds))
    return Cell(tuple(curves), seed, sources, fast)


def simulate(macroreps, stopping, **given):
    """Estimates as arrays, with an element for each threshold in rising order."""
    tally = Simulation(make_cell(stopping, **given)).run(0, macroreps)

    def error(total, squares):
        return np.sqrt(np.maximum(squares - total / macroreps * total, 0)) / macroreps

    return {
        "mean_n": tally["n"] / macroreps,
        "mean_n_se": error(tally["n"], tally["n_squared"]),
        "mean_cost": tally["cost"] / macroreps,
        "pics": tally["incorrect"] / macroreps,
        "pbs": tally["bad"] / macroreps,
        "eoc": tally["loss"] / macroreps,
        "eoc_se": error(tally["loss"], tally["loss_squared"]),
        "censored": tally["censored"],
    }


def proportion_z(ours, theirs, n_ours, n_theirs=np.inf):
    """The difference of two proportions in standard errors; `theirs` is exact by default."""
    pooled = theirs + (ours - theirs) * n_ours / (n_ours + n_theirs)
    error = np.sqrt(pooled * (1 - pooled) * (1 / n_ours + 1 / n_theirs))
    return (ours - theirs) / np.maximum(error, 1e-300)
