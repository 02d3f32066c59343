"""The league table and the four criteria as rows to print, for the terminal and for LaTeX."""

import math
from collections.abc import Sequence

from sweep.analysis.criteria import Criteria
from sweep.analysis.curveset import CurveSet
from sweep.analysis.reach import Note, Reach, describe, ranked
from sweep.report.notation import Label, column_label, differing, join, procedure_label
from sweep.text.formatting import factor_text, samples_text

NOTHING = "–"
LEAGUE_HEADER = ["Procedure", "Samples", "95% interval", "Ratio to best", "Note"]
CRITERIA_HEADER = [
    *("Procedure", "Reached in", "Mean ratio", "Worst ratio", "Censored in"),
    *("Achieved/target", "Sensitivity"),
]


def league_rows(curves: CurveSet, rivals: Sequence[int], found: Reach) -> list[list[Label]]:
    settings = differing(curves, rivals, curves.settings)
    rows, order = [], ranked(rivals, found.samples)
    for curve in order:
        samples, bounded, low, high, ratio, notes = (column[curve].item() for column in found)
        at_most = "≤ " if bounded else ""
        at_least = "≥ " if notes & Note.BEST_BOUNDED else ""
        cells = (
            ["not reached", NOTHING, NOTHING]
            if math.isnan(samples)
            else [
                at_most + samples_text(samples),
                f"{samples_text(low)} to {samples_text(high)}",
                "?"
                if bounded and found.bounded[order[0]]
                else at_most + at_least + factor_text(ratio),
            ]
        )
        cells.append(describe(notes & ~Note.NOT_REACHED.value))
        rows.append([procedure_label(curves.heads[curve], settings), *([cell] for cell in cells)])
    return rows


def criteria_rows(curves: CurveSet, records: Sequence[Criteria]) -> list[list[Label]]:
    settings = differing(curves, [record.curves[0] for record in records], curves.settings)
    return [
        [
            procedure_label(curves.heads[record.curves[0]], settings),
            [f"{record.reached} of {len(record.curves)}"],
            [_factor(record.mean_ratio, record.bounded)],
            [_factor(record.worst_ratio, record.bounded)],
            [str(record.censored or NOTHING)],
            [_delivered(record)],
            _sensitivity(record),
        ]
        for record in records
    ]


def _factor(factor: float | None, bounded: bool) -> str:
    return NOTHING if factor is None else ("≤ " if bounded else "") + factor_text(factor)


def _delivered(record: Criteria) -> str:
    if record.delivered is None:
        return NOTHING
    mean, least, most = record.delivered
    span = f" ({factor_text(least)} to {factor_text(most)})" if len(record.curves) > 1 else ""
    return _factor(mean, record.delivered_bounded) + span


def _sensitivity(record: Criteria) -> Label:
    factors = [(["target"], record.halving)] if record.halving else []
    factors += [(column_label(setting), spread) for setting, spread in record.spread.items()]
    pieces = [join(", ", name, f" ×{factor_text(factor)}") for name, factor in factors]
    label = join(*pieces)
    return [label[0].removeprefix(", "), *label[1:]] if pieces else [NOTHING]
