"""The mean number of samples that each procedure needs to bring a loss down to a given level."""

import enum
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sweep.analysis.crossings import Noise, crossing, noise
from sweep.analysis.curveset import CurveSet
from sweep.analysis.loading import as_table
from sweep.analysis.measures import Z95, check_loss, check_measure, loss_band
from sweep.analysis.ratios import Ratios, ratios


class Note(enum.IntFlag):
    """What a reader must know about one result."""

    NOT_REACHED = 1
    FIRST_STAGE = 2
    LOOSEST = 4
    NO_ERRORS = 8
    FEW_ERRORS = 16
    CENSORED = 32
    RISES = 64
    PARTIAL = 128
    BEST_BOUNDED = 256


NOTES = {
    Note.NOT_REACHED: "not reached",
    Note.FIRST_STAGE: "already met by the first stage",
    Note.LOOSEST: "already met at the loosest threshold",
    Note.NO_ERRORS: "no error observed",
    Note.FEW_ERRORS: "few errors",
    Note.CENSORED: "censored",
    Note.RISES: "loss rises again",
    Note.PARTIAL: "partial run",
    Note.BEST_BOUNDED: "the best may need fewer",
}


class Reach(NamedTuple):
    """One entry per curve. NaN stands for unknown."""

    samples: np.ndarray  # an estimate, or an upper bound where `bounded`
    bounded: np.ndarray
    low: np.ndarray
    high: np.ndarray
    ratio: np.ndarray
    notes: np.ndarray
    best: np.ndarray  # the curve that `ratio` is to
    to_best: Ratios  # their verdicts allow for the number of rivals
    noise: Noise


def samples_to_reach(table: Any, measure: str, loss: float) -> pa.Table:
    """Find the E[N] at which each curve first brings `measure` (pics, pbs or eoc) down to `loss`.

    E[N] is interpolated in the logarithm of the loss and never extrapolated. The result has one
    row per curve: its parameters, `curve`, `samples`, the 95% limits `samples_low` and
    `samples_high`, the `ratio` to the best curve of the same configuration, and a `note`.
    What the curve does not determine is null: where it starts below `loss`, for instance, only
    `samples_high` is known. `table` may be a data frame.
    """
    measure = check_measure(measure)
    curves = CurveSet(as_table(table))
    return reach_table(curves, reach(curves, measure, check_loss(loss, measure)))


def nan_as_null(values: np.ndarray) -> pa.Array:
    return pa.array(values, pa.float64(), mask=np.isnan(values))


def reach_table(curves: CurveSet, found: Reach) -> pa.Table:
    table = curves.parameters
    for name, values in {
        "samples": np.where(found.bounded, np.nan, found.samples),
        "samples_low": found.low,
        "samples_high": found.high,
        "ratio": np.where(found.bounded, np.nan, found.ratio),
    }.items():
        table = table.append_column(name, nan_as_null(values))
    notes = [describe(bits) for bits in found.notes.tolist()]
    return table.append_column("note", pa.array(notes, pa.string()))


def ranked(rivals: Iterable[int], samples: np.ndarray) -> list[int]:
    """Fewest samples first; curves that do not reach the loss last."""
    return sorted(rivals, key=lambda c: math.inf if math.isnan(samples[c]) else samples[c])


def describe(notes: int) -> str:
    return "; ".join(text for note, text in NOTES.items() if notes & note.value)


def reach(curves: CurveSet, measure: str, loss: float) -> Reach:
    """`assets/league.js` does the same in the page, and a browser test holds the two together."""
    band, points = loss_band(curves, measure), curves.points
    first, last = curves.start[:-1], curves.start[1:] - 1
    # No threshold can stop a procedure before its first stage, so that start is exact.
    from_first_stage = np.isclose(points["mean_n"][first], curves.first_stage(), rtol=1e-6)

    at, samples = crossing(curves, band.value, loss)
    low_at, low = crossing(curves, band.low, loss)
    high_at, high = crossing(curves, band.high, loss)
    crossed = at <= last
    at = np.minimum(at, last)
    before = np.maximum(at - 1, first)
    no_errors = crossed & (band.value[at] == 0)
    at_start = crossed & (band.value[first] < loss)
    first_stage = at_start & from_first_stage & (~no_errors | (high_at == first))
    bounded = (at_start | no_errors) & ~first_stage
    # An observed loss of zero proves only as much as its upper limit does.
    samples = np.where(no_errors, high, samples)
    reached = ~np.isnan(samples)
    bounded &= reached

    # The loss and E[N] are both estimates: their errors add in quadrature.
    margin = Z95 * np.nan_to_num(points["mean_n_se"][at])
    low_known = reached & ((low_at > first) | from_first_stage)
    low = np.where(low_known, samples - np.hypot(samples - low, margin), np.nan)
    high = np.where(reached, samples + np.hypot(high - samples, margin), np.nan)

    best, others = np.zeros(len(curves), int), np.zeros(len(curves), int)
    distinct = set(curves.distinct(measure))
    for rivals in curves.group(curves.contest_columns(measure)).values():
        order = ranked((curve for curve in rivals if curve in distinct), samples)
        best[rivals], others[rivals] = order[0], len(order) - 1

    def nearby(flag: np.ndarray) -> np.ndarray:
        return flag[before] | flag[at]

    above_later = (band.value > loss) & (np.arange(len(band.value)) > at[curves.owner])
    flags = {
        Note.NOT_REACHED: ~reached,
        Note.FIRST_STAGE: first_stage,
        Note.LOOSEST: at_start & bounded & (samples == points["mean_n"][first]),
        Note.NO_ERRORS: no_errors,
        Note.FEW_ERRORS: reached & nearby(band.few),
        Note.CENSORED: nearby(points["censored"] > 0),
        Note.RISES: reached & (np.bincount(curves.owner, above_later, len(curves)) > 0),
        Note.PARTIAL: nearby(points["macroreps"] < points["macroreps_planned"]),
        Note.BEST_BOUNDED: reached & bounded[best] & ~bounded,
    }
    notes = np.sum([note.value * flag for note, flag in flags.items()], axis=0, dtype=int)
    unsure = noise(curves, measure, band, loss, np.where(bounded, np.nan, samples))
    to_best = ratios(unsure, np.arange(len(curves)), best, others)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = samples / samples[best]
    return Reach(samples, bounded, low, high, ratio, notes, best, to_best, unsure)
