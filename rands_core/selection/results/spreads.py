"""What intervals need beside the means: their errors, their gaps' errors and the outputs' shape."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.engine.state import State
from rands_core.selection.course.conclusions import Conclusions
from rands_core.selection.course.plain_keywords import FEWEST

_POOLED_SKEW, _POOLED_VARIANCE = 30.0, 4.0  # outputs' worth of the other systems', in each one's
_MOST = 1.5  # times the error that the outputs show


def spreads(state: State, concluded: Conclusions, sign: float, has_outputs: bool) -> dict[str, Any]:
    """Private fields of a result. Arrays go by the engine's numbers."""
    if not concluded.own:
        return {}
    variances, best = state.moments.error_var, state.best
    errors, gap_errors = concluded.errors, np.sqrt(variances + variances[best])
    if not has_outputs:
        return {"_mean_errors": errors, "_gap_errors": gap_errors}
    samples = [sign * state.recent[i, : min(n, state.width)] for i, n in enumerate(state.count)]
    gaps = [each[: len(samples[best])] - samples[best][: len(each)] for each in samples]
    means, (skews, limits) = sign * state.mean, shape_of(samples)
    return {
        "_mean_errors": np.minimum(errors, _most(state, samples, means)),
        "_gap_errors": np.minimum(gap_errors, _most(state, gaps, means - means[best])),
        "_leans": skews * np.sqrt(_leverage(state, state.count)),
        "_limits": limits,
    }


def _leverage(state: State, n: NDArray) -> NDArray:
    return np.maximum(1 / n - state.moments.inverse_population, 0)


def _most(state: State, samples: list[NDArray], estimates: NDArray) -> NDArray:
    """A rule may take the variance that a system would have as the best: huge, if far behind.

    This error is enough for an interval about the estimate to hold that of the plain mean.
    """
    n, means, variances = np.array([(len(each), each.mean(), each.var()) for each in samples]).T
    if not variances.any():
        return np.full(len(n), np.inf)
    pooled = n @ variances / (n - 1)[variances > 0].sum()
    variances = (n * variances + _POOLED_VARIANCE * pooled) / (n - 1 + _POOLED_VARIANCE)
    most = _MOST * np.sqrt(variances * _leverage(state, n)) + abs(estimates - means) / 2
    return np.where(n < FEWEST, np.inf, most)


def shape_of(samples: list[NDArray]) -> tuple[NDArray, tuple[float, float]]:
    """Each system's skewness, and the outputs' limits."""
    outputs, skews = np.concatenate(samples), np.zeros(len(samples))
    own = np.array([len(each) * bool(np.ptp(each)) for each in samples])
    for i in np.flatnonzero(own):
        z = standardised(samples[i])
        skews[i] = np.mean(z * z * z)
    if ((outputs == 0) | (outputs == 1)).all():
        return skews, (0.0, 1.0)
    if not own.any():
        return skews, (-np.inf, np.inf)
    pooled = (own * skews + _POOLED_SKEW * np.average(skews, weights=own)) / (own + _POOLED_SKEW)
    return pooled, _piled_up(np.concatenate([samples[i] for i in np.flatnonzero(own)]))


def _piled_up(outputs: NDArray) -> tuple[float, float]:
    """The extremes, if they have come more than once, as a time-out does."""
    low, high = outputs.min(), outputs.max()
    return (
        float(low) if (outputs == low).sum() > 1 else -np.inf,
        float(high) if (outputs == high).sum() > 1 else np.inf,
    )


def standardised(outputs: NDArray) -> NDArray:
    scaled = (outputs - outputs.mean()) / np.ptp(outputs)
    return scaled / scaled.std()
