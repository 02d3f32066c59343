"""The loss that each curve has at a given budget, and how that would move in another run."""

import numpy as np

from sweep.analysis.curveset import CurveSet
from sweep.analysis.measures import Z95, cut_share, if_uncut, loss_band, sure_band
from sweep.analysis.noise import (
    FEW_ERRORS_FACTOR,
    Noise,
    Segment,
    log_width,
    with_prefixes,
    without_failures,
)
from sweep.analysis.notes import Note, noted


def loss_at(curves: CurveSet, measure: str, budget: float) -> Noise:
    """Interpolated in its logarithm between two thresholds, and never extrapolated."""
    found = _loss_at(curves, measure, budget)
    if curves.prefixes:
        return with_prefixes(curves, found, _loss_at(curves.prefixes, measure, budget))
    return found


def budgets(curves: CurveSet) -> np.ndarray:
    """Each point's budget, used up or not; for any other stopping rule, its mean cost."""
    fixed = np.array([head["stopping"] == "budget" for head in curves.heads], bool)[curves.owner]
    return np.fmax(curves.points["mean_cost"], np.where(fixed, curves.points["threshold"], 0))


def around(curves: CurveSet, budget: float) -> tuple[Segment, np.ndarray]:
    """The points next to a budget, which are one if it was run; and whether it is between them."""
    x, first, last = budgets(curves), curves.start[:-1], curves.start[1:] - 1
    order = np.lexsort((x, curves.owner))
    at_most = np.add.reduceat(x <= budget * (1 + 1e-9), first)
    below = np.add.reduceat(x < budget * (1 - 1e-9), first)
    before = order[np.maximum(first + at_most - 1, first)]
    after = np.where(at_most > below, before, order[np.minimum(first + below, last)])
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(before == after, 0.0, (budget - x[before]) / (x[after] - x[before]))
    return Segment(before, after, share), (at_most > 0) & (first + below <= last)


def near_budget(curves: CurveSet, budget: float) -> tuple[np.ndarray, np.ndarray]:
    """Each curve's first and last point that may be next to the budget in another run."""
    here, _ = around(curves, budget)
    moves = curves.points["mean_cost_se"] * (budgets(curves) == curves.points["mean_cost"]) > 0
    first, last = np.sort(here[:2], axis=0) + np.outer([-1, 1], here.larger(moves))
    return np.maximum(first, curves.start[:-1]), np.minimum(last, curves.start[1:] - 1)


@np.errstate(divide="ignore", invalid="ignore")
def _loss_at(curves: CurveSet, measure: str, budget: float) -> Noise:
    band, points, x = loss_band(curves, measure), curves.points, budgets(curves)
    here, inside = around(curves, budget)
    before, after, logs = here.before, here.after, np.log(band.value)
    between, none = before != after, here.larger(band.value == 0)
    estimate = np.where(between, np.exp(here.between(logs)), band.value[before])
    estimate = np.where(inside & ~(between & none), estimate, np.nan)
    fall = np.where(between, logs[before] - logs[after], 0.0)
    slope = np.where(between, fall / (x[after] - x[before]), 0.0)
    log_share = np.where(between, np.log(budget / x[before]) / np.log(x[after] / x[before]), 0.0)

    # A point that costs more than it should lifts the curve. A budget's cost is not in doubt.
    of_loss, varies = here.between(log_width(band)) / (2 * Z95), x == points["mean_cost"]
    of_cost = here.between(np.nan_to_num(points["mean_cost_se"]) * varies)
    error = np.hypot(of_loss, slope * of_cost)
    deviations = here.deviations(curves, measure, np.ones(len(x)))
    deviations += here.deviations(curves, "mean_cost", slope[curves.owner] * x * varies)

    few, cut = here.larger(band.few), np.where(inside, here.larger(cut_share(curves)), 0.0)
    below, above = sure_band(band)
    least = -here.larger(-if_uncut(curves, measure, band.value))
    flags = {
        Note.NO_ERRORS: none,
        Note.FEW_ERRORS: few,
        Note.CENSORED: cut > 0,
        Note.PARTIAL: here.larger(points["macroreps"] < points["macroreps_planned"]),
        Note.INTERPOLATED: between,
    }
    flags = {note: flag & inside for note, flag in flags.items()} | {Note.OTHER_BUDGETS: ~inside}
    most = here.larger(above)
    found = Noise(
        estimate=estimate,
        error=np.where(few, FEW_ERRORS_FACTOR * error, error),
        deviations=np.nan_to_num(deviations),
        dof=np.where(few, 0.0, here.dof(curves)),
        grain=of_loss**2,
        bend=(here.share - log_share) * fall,
        at_least=np.where(inside, -here.larger(-if_uncut(curves, measure, below)), 0.0),
        at_most=np.where(inside & (cut == 0) & (most > 0), most, np.inf),
        pending=inside & none,
        cut=cut,
        may_fall=np.where(cut > 0, np.fmax(np.log(estimate / least), 0), 0.0),
        may_rise=np.where(cut > 0, np.inf, 0.0),
        macroreps=points["macroreps"][after],
        notes=noted(curves, flags),
        prefix_of=np.full(len(curves), -1),
    )
    return without_failures(curves, found)
