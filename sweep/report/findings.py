"""The short table of findings that ends a sweep."""

from dataclasses import dataclass

import pyarrow as pa

from sweep.analysis.criteria import criteria
from sweep.analysis.curveset import CurveSet
from sweep.analysis.reach import reach
from sweep.report.defaults import choose_question
from sweep.report.league import CRITERIA_HEADER, LEAGUE_HEADER, criteria_rows, league_rows
from sweep.report.notation import assignments, plain, question_label
from sweep.text.formatting import count_text, progress_text

MAX_ROWS = 12


@dataclass(frozen=True)
class Findings:
    """Plain text throughout: it may hold users' names, so print it with markup off."""

    title: str
    header: list[str]
    rows: list[list[str]]
    footnotes: list[str]


def findings(table: pa.Table, measure: str | None = None, loss: float | None = None) -> Findings:
    """Rank the procedures; by default, at a loss that most of them reach."""
    curves = CurveSet(table)
    footnotes = [progress_text(curves.layout.done)] if curves.layout.partial else []
    if not len(curves):
        return Findings("No results yet", [], [], footnotes)
    measure, loss = choose_question(curves, measure, loss)
    found, contests = reach(curves, measure, loss), curves.contests(measure)
    question = plain(question_label(curves, measure, loss))
    if len(contests) == 1:
        setting = plain(assignments(curves.heads[0], curves.contest_columns(measure)))
        title = f"Mean samples to reach {question}: {setting}"
        header, labels = LEAGUE_HEADER, league_rows(curves, contests[0], found)
    else:
        title = (
            f"Samples to reach {question} in {len(contests)} configurations, relative to the best"
        )
        header = CRITERIA_HEADER[:5]
        labels = criteria_rows(curves, criteria(curves, measure, loss, found))
        footnotes.append("Ratios cover the configurations in which the loss was reached.")

    rows = [[plain(cell) for cell in row[: len(header)]] for row in labels]
    if len(rows) > MAX_ROWS:
        # The tail shows how much the choice of procedure matters.
        reaching = [row for row in rows if row[3][-1].isdigit()]
        tail = reaching[-1:] if len(reaching) > MAX_ROWS else rows[MAX_ROWS - 1 : MAX_ROWS]
        which = f"best {MAX_ROWS - 1} and the last to reach the loss"
        shown = which if len(reaching) > MAX_ROWS else f"best {MAX_ROWS}"
        footnotes.append(f"The {shown}, of {len(rows)} procedures. The report has all.")
        rows = rows[: MAX_ROWS - 1] + tail
    if any("≤" in cell for row in rows for cell in row[1:]):
        footnotes.append(
            "≤ marks an upper bound: the thresholds run do not show where the loss is met."
        )
    if {"tournament", "metropolis"} & set(curves.values("problem")):
        footnotes.append(
            "A tournament aims at a given PICS, such as γ, so this is no ranking of its rules: "
            "plot pics against difference."
        )
    if censored := len(set(curves.owner[curves.points["censored"] > 0].tolist())):
        footnotes.append(
            f"Censored: {count_text(censored, 'curve')} of {len(curves):,} had macro-replications "
            "cut off at max_samples, which understates the samples needed."
        )
    used = [
        i for i in range(len(header)) if i < 4 or any(any(map(str.isalnum, r[i])) for r in rows)
    ]
    return Findings(
        title, [header[i] for i in used], [[r[i] for i in used] for r in rows], footnotes
    )
