"""What a reader must know about a number that is read off a curve."""

import enum

import numpy as np

from sweep.analysis.curveset import CurveSet
from sweep.text.formatting import share_text


class Note(enum.IntFlag):
    NOT_REACHED = 1
    FIRST_STAGE = 2
    LOOSEST = 4
    NO_ERRORS = 8
    FEW_ERRORS = 16
    CENSORED = 32
    RISES = 64
    PARTIAL = 128
    BEST_BOUNDED = 256
    FAILED = 512
    FAILED_ELSEWHERE = 1024
    OTHER_BUDGETS = 2048
    INTERPOLATED = 4096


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
    Note.FAILED: "failed",
    Note.FAILED_ELSEWHERE: "failed in another configuration",
    Note.OTHER_BUDGETS: "not run at this budget",
    Note.INTERPOLATED: "interpolated",
}
ANY_FAILURE = (Note.FAILED | Note.FAILED_ELSEWHERE).value


def noted(curves: CurveSet, flags: dict[Note, np.ndarray]) -> np.ndarray:
    """Each curve's notes as bits. Of a curve whose cell has failed, nothing else is said."""
    flags = {**flags, Note.FAILED_ELSEWHERE: curves.failed_elsewhere}
    bits = np.sum([note.value * flag for note, flag in flags.items()], axis=0, dtype=int)
    return np.where(curves.failed, Note.FAILED.value, bits)


def describe(notes: int, cut: float = 0.0) -> str:
    """`cut` is the share of macro-replications that were censored."""
    texts = NOTES | ({Note.CENSORED: f"{share_text(cut)} censored"} if cut else {})
    return "; ".join(text for note, text in texts.items() if notes & note.value)
