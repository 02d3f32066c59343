"""The short table of findings that ends a sweep."""

from dataclasses import dataclass

import pyarrow as pa

from sweep.analysis.criteria import criteria
from sweep.analysis.curveset import CurveSet
from sweep.analysis.measures import cut_share
from sweep.analysis.reach import reach
from sweep.report.defaults import choose_question
from sweep.report.headline import headline
from sweep.report.league import (
    CRITERIA_HEADER,
    criteria_rows,
    league_header,
    league_rows,
    without_empty_columns,
)
from sweep.report.notation import assignments, plain, question_label, unit
from sweep.text.formatting import count_text, progress_text, share_text

MAX_ROWS = 12


@dataclass(frozen=True)
class Findings:
    """Plain text throughout: it may hold users' names, so print it with markup off."""

    title: str
    header: list[str]
    rows: list[list[str]]
    footnotes: list[str]
    headline: str = ""


def findings(table: pa.Table, measure: str | None = None, loss: float | None = None) -> Findings:
    """Rank the procedures; by default, at a loss that most of them reach."""
    curves = CurveSet(table)
    if not len(curves):
        return Findings("No results yet", [], [], caveats(curves))
    measure, loss = choose_question(curves, measure, loss)
    found, contests = reach(curves, measure, loss), curves.contests(measure)
    records, footnotes = criteria(curves, measure, loss, found), []
    question, spent = plain(question_label(curves, measure, loss)), unit(curves).noun
    if len(contests) == 1:
        setting = plain(assignments(curves.heads[0], curves.contest_columns(measure)))
        title = f"Mean {spent} to reach {question}: {setting}"
        header, labels = league_header(curves), league_rows(curves, contests[0], found)
    else:
        title = f"{spent.title()} to reach {question} in {len(contests)} configurations"
        title += ", relative to the best"
        header = CRITERIA_HEADER[:6]
        labels = criteria_rows(curves, records)
        footnotes.append("Ratios cover the configurations in which the loss was reached.")

    rows = [row[: len(header)] for row in labels]
    if len(rows) > MAX_ROWS:
        ratio = 3 if len(contests) == 1 else 2
        # The tail shows how much the choice of procedure matters.
        reaching = [row for row in rows if row[ratio][0][-1].isdigit()]
        tail = reaching[-1:] if len(reaching) > MAX_ROWS else rows[MAX_ROWS - 1 : MAX_ROWS]
        which = f"best {MAX_ROWS - 1} and the last to reach the loss"
        shown = which if len(reaching) > MAX_ROWS else f"best {MAX_ROWS}"
        footnotes.append(f"The {shown}, of {len(rows)} procedures. The report has all.")
        rows = rows[: MAX_ROWS - 1] + tail
    if any("≤" in cell[0] for row in rows for cell in row[1:]):
        footnotes.append(
            "≤ marks an upper bound: the thresholds run do not show where the loss is met."
        )
    header, rows = without_empty_columns(header, rows)
    texts = [list(map(plain, row)) for row in rows]
    lead = plain(headline(curves, measure, loss, found, records))
    return Findings(title, header, texts, footnotes + caveats(curves), lead)


def caveats(curves: CurveSet) -> list[str]:
    """What limits every conclusion from these curves."""
    said = [progress_text(curves.layout.done)] if curves.layout.partial else []
    if curves.by_cost:
        said.append("The grid sets costs, so procedures are judged by cost, not by samples.")
    if curves.prefixes and not curves.layout.partial:
        said.append("Curves of unequal length are compared on the macro-replications both have.")
    if curves.layout.failed:
        said.append(
            f"Failed: {count_text(curves.layout.failed, 'curve')} of the sweep. A curve that "
            "failed is not ranked and gets no verdict; the command status says why it failed."
        )
    if censored := len(set(curves.owner[curves.points["censored"] > 0].tolist())):
        said.append(
            f"Censored: {count_text(censored, 'curve')} of {len(curves):,} had up to "
            f"{share_text(cut_share(curves).max())} of the macro-replications cut off. No verdict "
            "is given that the cut could have made: for those, raise max_samples."
        )
    return said + list(filter(None, [unpaired_notice(curves)]))


def unpaired_notice(curves: CurveSet) -> str:
    lacking = (curves.pairing["dof"] == 0) & (curves.points["macroreps"] > 1)
    if len(curves) < 2 or not (count := len(set(curves.owner[lacking].tolist()))):
        return ""
    return (
        f"{count:,} of {count_text(len(curves), 'curve')} cannot be paired, as they hold results "
        "in an earlier store format. Their ratios have unpaired intervals, which are wider. To "
        "pair them, run the grid into a new folder."
    )
