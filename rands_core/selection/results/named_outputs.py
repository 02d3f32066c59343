"""The means of named outputs, and what their intervals need."""

from typing import Any

import numpy as np

from rands_core.rule_parts.shrewd_model.shape import NEAR
from rands_core.selection.course.stages import Stages
from rands_core.selection.results.spreads import shape_of


def samples_of(stages: Stages, name: str) -> dict[int, np.ndarray]:
    return {i: np.array(each) for i, each in stages.history.named[name].items()}


def _piles(outputs: np.ndarray, low: float, high: float) -> tuple[float, float]:
    """As in shrewd's fit, an extreme is a limit only if it holds most of the outputs near it."""
    distances, near = abs(outputs - np.array([[low], [high]])), NEAR * np.ptp(outputs)
    is_low, is_high = 2 * (distances == 0).sum(axis=1) >= (distances <= near).sum(axis=1)
    return low if is_low else -np.inf, high if is_high else np.inf


def plain_estimates(stages: Stages, name: str) -> dict[str, Any]:
    """Fields of a result about this output alone. A run that lacks it does not count."""
    samples, population = samples_of(stages, name), stages.stepper.state.moments.population
    means, variances, skews, counts = np.full((4, stages.k), np.nan)
    skews[list(samples)], limits = shape_of(list(samples.values()))
    for i, each in samples.items():
        shifted = each - each[0]  # so that a constant stays exact
        means[i], counts[i] = each[0] + shifted.mean(), len(each)
        variances[i] = shifted.var(ddof=1) if len(each) > 1 else np.nan
    leverage = 1 / counts - (1 / population if population else 0.0)
    return {
        "means": means,
        "variances": variances,
        "errors": np.where(leverage == 0, 0.0, np.sqrt(variances * leverage)),
        "dof": np.maximum(counts - 1, 1),
        "_leans": skews * np.sqrt(leverage),
        "_limits": _piles(np.concatenate(list(samples.values())), *limits),
        "_sense": 0.0,  # no design was picked for its luck on it
        "_mean_errors": None,
        "_gap_errors": None,
    }


def missing(stages: Stages) -> str | None:
    """A warning about outputs that some runs did not give."""
    runs = stages.stepper.state.total
    given = {name: sum(map(len, each.values())) for name, each in stages.history.named.items()}
    if not (short := [name for name in given if given[name] < runs]):
        return None
    some = ", ".join(f"'{name[:60]}' in {runs - given[name]:,}" for name in short[:3])
    return (
        f"Some runs gave no finite value for an output that the answer does not rest on: {some}. "
        "Its means leave those runs out."
    )
