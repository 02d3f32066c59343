"""95% intervals for the means, and for each gap to the best."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from rands_core.errors import InputError, unknown
from rands_core.selection.results.findings import Findings

Systems = NDArray[np.int64]

_MISSED = 3.7  # events that are expected, when the chance of seeing none is 2.5%


def about(result: Findings, output: str) -> Findings:
    """The result as far as it concerns one named output."""
    if not result._named:
        raise InputError("This result has a single output, with no name. Use its intervals.")
    if output not in result._named:
        raise unknown("output", output, result._named)
    return dataclasses.replace(result, **result._named[output])


def mean_errors(result: Findings) -> NDArray:
    return result.errors if result._mean_errors is None else result._mean_errors


def gap_errors(result: Findings) -> NDArray:
    if result._gap_errors is None:
        return np.hypot(result.errors, result.errors[result.ranking[0]])
    return result._gap_errors


def _quantile(dof: NDArray, tail: NDArray | float = 0.025) -> NDArray:
    from scipy.special import stdtrit

    return -stdtrit(dof, tail)


def _crowd(result: Findings, place: int) -> tuple[float, float]:
    """From among how many a system won this place by its luck, and the error in which that lies."""
    first, rivals = result.ranking[place], result.ranking[place + 1 :]
    errors = gap_errors(result)[rivals]
    gaps, errors = abs(result.means[rivals] - result.means[first])[errors > 0], errors[errors > 0]
    weights = np.exp(-0.25 * np.minimum(gaps / errors, 50) ** 2)
    if not weights.sum() > 1e-9:
        return 1.0, 0.0
    own = np.average(errors, weights=weights) / np.sqrt(2)
    return 1 + weights.sum(), min(own, mean_errors(result)[first])


def _luck(result: Findings, systems: Systems, dof: NDArray) -> NDArray:
    """How much further than Student's interval each mean may lie on its worse side.

    The rival in place r is taken for the r-th luckiest of the runner-up's crowd.
    """
    places = np.argsort(result.ranking)[systems]
    crowds, errors = np.array([_crowd(result, 0), _crowd(result, 1)])[np.minimum(places, 1)].T
    crowds = np.maximum(crowds / np.maximum(places, 1), 1)
    return (_quantile(dof, 0.025 / crowds) - _quantile(dof)) * errors


def of_means(result: Findings, systems: Systems) -> NDArray:
    """Student's. Where the outputs were kept, they allow for skew and for the leaders' luck."""
    means, errors, dof = result.means[systems], mean_errors(result)[systems], result.dof[systems]
    if result._leans is None:
        return means[:, None] + np.outer(_quantile(dof) * errors, (-1, 1))
    # Paired systems have met the same luck, so they lend each other no degrees of freedom.
    dof = np.minimum(dof, max(result.counts.max() - 1, 2))
    t = _quantile(dof)
    # As in Wilson's interval, a mean that lies towards the long tail has a larger variance.
    lean = np.maximum(np.outer(t * result._leans[systems], (-1, 1)), 0)
    reach = (t * errors)[:, None] * (lean + np.hypot(lean, 1))
    reach[:, int(result._sense < 0)] += (
        _luck(result, systems, dof) * (errors > 0) * abs(result._sense)
    )
    counts, room = result.counts[systems], np.array(result._limits) - means[:, None]
    unseen = 1 - counts / (result.cases if result.cases and not result.generalize else np.inf)
    # A system that has seldom met a limit may have been lucky.
    least = np.where(np.isfinite(room), abs(room), 0) * (_MISSED / (counts + 2) * unseen)[:, None]
    ends = means[:, None] + np.maximum(reach, least) * (-1, 1)
    low, high = np.minimum(means, result._limits[0]), np.maximum(means, result._limits[1])
    return np.clip(ends, low[:, None], high[:, None])


def of_gaps(result: Findings, systems: Systems) -> tuple[NDArray, NDArray]:
    """By how much each mean is worse than the best's, and an interval for that."""
    sense = (
        result._sense or np.sign(result.means[result.ranking[0]] - np.nanmean(result.means)) or 1
    )
    gaps = sense * (result.means[result.ranking[0]] - result.means[systems]) + 0.0
    dof = np.minimum(result.dof[systems], result.dof[result.ranking[0]])
    errors = gap_errors(result)[systems] * (systems != result.ranking[0])
    reach = np.outer(_quantile(dof) * errors, (-1, 1))
    if result._leans is not None:
        reach[:, 0] -= _luck(result, np.full_like(systems, result.ranking[0]), dof) * (errors > 0)
        reach[:, 1] += _luck(result, systems, dof) * (errors > 0)
    return gaps, gaps[:, None] + reach + 0.0
