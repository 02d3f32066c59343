"""The three loss measures, their 95% bands, and the targets that stopping rules aim at."""

import math
from typing import Any, NamedTuple

import numpy as np

from sweep.analysis.curveset import CurveSet

MEASURES = ("pics", "pbs", "eoc")
FEW_ERRORS = 10  # below this a loss is known only to within a factor of about two
Z95 = 1.959964


class Band(NamedTuple):
    """A measure at every point of a curve set. NaN stands for unknown."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray
    few: np.ndarray  # the loss is above 0, but fewer than FEW_ERRORS errors were observed


def check_measure(measure: Any) -> str:
    name = str(measure).lower()
    if name not in MEASURES:
        raise ValueError(f"Unknown measure {measure!r}. Choose pics, pbs or eoc.")
    return name


def check_loss(loss: Any, measure: str | None) -> float:
    try:
        value = math.nan if isinstance(loss, bool) else float(loss)
    except (TypeError, ValueError):
        value = math.nan
    if not 0 < value < math.inf:
        raise ValueError(f"The loss must be a positive number, such as 0.01, not {loss!r}.")
    if measure in ("pics", "pbs") and value >= 1:
        raise ValueError(
            f"{measure.upper()} is a probability, so the loss must be below 1, not {loss!r}. "
            "Write 1% as 0.01."
        )
    return value


def loss_band(curves: CurveSet, measure: str) -> Band:
    """From the control variates, where a point has them and they give a positive loss."""
    plain = _plain_band(curves, measure)
    if measure == "pbs":
        return plain
    value, error = curves.points[f"{measure}_cv"], curves.points[f"{measure}_cv_se"]
    sharp = (value > 0) & (error > 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        factor = np.exp(np.minimum(Z95 * error / value, 10))
        high = np.minimum(value * factor, 1 if measure == "pics" else np.inf)
        band = Band(value, value / factor, high, plain.few | (plain.value == 0))
    mixed = Band(*(np.where(sharp, *both) for both in zip(band, plain, strict=True)))
    # The groups' sums are of the control variates, so a point that falls back cannot be paired.
    return mixed._replace(few=mixed.few | (~sharp & ~np.isnan(value) & (plain.value > 0)))


def _plain_band(curves: CurveSet, measure: str) -> Band:
    points = curves.points
    value = points[measure]
    errors = np.rint(points["pics" if measure == "eoc" else measure] * points["macroreps"])
    few = (value > 0) & (errors > 0) & (errors < FEW_ERRORS)
    if measure != "eoc":
        return Band(value, points[f"{measure}_low"], points[f"{measure}_high"], few)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Symmetric in the logarithm, so that the band stays positive when errors are few.
        factor = np.exp(Z95 * points["eoc_se"] / value)
        # With no error there is no standard error: price the PICS limit at the curve's mean error.
        cost, wrong = (np.bincount(curves.owner, points[name]) for name in ("eoc", "pics"))
        limit = points["pics_high"] * np.where(wrong > 0, cost / wrong, np.nan)[curves.owner]
    none = value == 0
    return Band(
        value, np.where(none, 0, value / factor), np.where(none, limit, value * factor), few
    )


@np.errstate(divide="ignore", invalid="ignore")
def sure_band(band: Band) -> tuple[np.ndarray, np.ndarray]:
    """Limits at about four standard errors."""
    seen = band.value > 0
    low, high = band.low**2 / band.value, band.high**2 / band.value
    return np.where(seen, low, 0.0), np.where(seen, high, 3 * band.high)


def cut_share(curves: CurveSet) -> np.ndarray:
    """Of each point's macro-replications, those that were cut off at `max_samples`."""
    return curves.points["censored"] / curves.points["macroreps"]


def cut_loss(curves: CurveSet, measure: str) -> np.ndarray:
    """The most of each point's loss that those can account for: for EOC, by Cauchy-Schwarz."""
    points, share = curves.points, cut_share(curves)
    squares = points["eoc"] ** 2 + np.nan_to_num(points["eoc_se"]) ** 2 * points["macroreps"]
    return np.sqrt(share * squares) if measure == "eoc" else share


def if_uncut(curves: CurveSet, measure: str, loss: np.ndarray) -> np.ndarray:
    """The least that each point's loss could be, had no macro-replication been cut off."""
    return np.maximum(loss - cut_loss(curves, measure), 0.0)


def target_scale(curves: CurveSet, curve: int, measure: str) -> float | None:
    """The factor from a curve's thresholds to targets in this measure; None if it has none."""
    head = curves.heads[curve]
    aim = curves.layout.targets.get(head["stopping"])
    if aim is None:
        return None
    if (aim == "eoc") == (measure == "eoc"):
        return 1.0
    # A probability target is read as an EOC target of that probability times δ*.
    return (head.get("delta_star") or None) if measure == "eoc" else None
