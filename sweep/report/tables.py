"""Write the league table and the four criteria as CSV and LaTeX."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from sweep.analysis.criteria import Criteria
from sweep.analysis.curveset import CurveSet
from sweep.analysis.reach import Reach, ranked, reach_table
from sweep.report.league import CRITERIA_HEADER, LEAGUE_HEADER, criteria_rows, league_rows
from sweep.report.notation import Label, assignments, join, latex, question_label
from sweep.text.formatting import progress_text, spreadsheet_safe

_ROWS_A_PAGE = 22  # a tabular cannot break across pages
_BREAK = r"\strut\\"


def league_csv(curves: CurveSet, measure: str, loss: float, found: Reach) -> str:
    parameters = [*curves.contest_columns(measure), *curves.procedure]
    results = ["samples", "samples_low", "samples_high", "ratio", "note"]
    rows = reach_table(curves, found).select(results).to_pylist()
    return _csv(
        [*parameters, "measure", "loss", *results],
        (
            [*curves.key(curve, parameters), measure, loss, *rows[curve].values()]
            for rivals in curves.contests(measure)
            for curve in ranked(rivals, found.samples)
        ),
    )


def criteria_csv(curves: CurveSet, measure: str, loss: float, records: Sequence[Criteria]) -> str:
    varied = [setting for setting in curves.settings if any(setting in r.spread for r in records)]
    header = [
        *(*curves.procedure, "measure", "loss", "partial", "configurations", "reached", "censored"),
        *("mean_ratio", "worst_ratio", "ratio_is_upper_bound"),
        *("delivered_mean", "delivered_min", "delivered_max", "delivered_is_upper_bound"),
        *("sensitivity_target", *(f"sensitivity_{setting}" for setting in varied)),
    ]
    return _csv(
        header,
        (
            [
                *(*curves.key(r.curves[0], curves.procedure), measure, loss, curves.layout.partial),
                *(len(r.curves), r.reached, r.censored, r.mean_ratio, r.worst_ratio, r.bounded),
                *(*(r.delivered or [None] * 3), r.delivered_bounded),
                *(r.halving, *map(r.spread.get, varied)),
            ]
            for r in records
        ),
    )


def _csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return spreadsheet_safe(value) if isinstance(value, str) else value


def league_latex(curves: CurveSet, measure: str, loss: float, found: Reach) -> str:
    question, columns = question_label(curves, measure, loss), curves.contest_columns(measure)
    return "".join(
        _tabulars(
            curves,
            join(
                "Mean samples to reach ",
                question,
                ": ",
                assignments(curves.heads[rivals[0]], columns),
            ),
            LEAGUE_HEADER,
            league_rows(curves, rivals, found),
            "lrrr",
        )
        for rivals in curves.contests(measure)
    )


def criteria_latex(curves: CurveSet, measure: str, loss: float, records: Sequence[Criteria]) -> str:
    title = join("Across configurations, at ", question_label(curves, measure, loss))
    return _tabulars(curves, title, CRITERIA_HEADER, criteria_rows(curves, records), "lrrrrr")


def _tabulars(
    curves: CurveSet, title: Label, header: list[str], rows: list[list[Label]], align: str
) -> str:
    """Plain tabulars, which need no package. `align` leaves out the last column, which wraps."""
    if curves.layout.partial:
        title = join(title, ". ", progress_text(curves.layout.done))
    size, gap, width = ("footnotesize", 5, 11) if len(header) <= 5 else ("scriptsize", 3, 6.5)
    headings = [rf"\shortstack{{{latex([name]).replace(' ', _BREAK, 1)}}}" for name in header]
    lines = []
    for top in range(0, len(rows), _ROWS_A_PAGE):
        lines += [
            rf"{{\{size}\setlength{{\tabcolsep}}{{{gap}pt}}\noindent",
            rf"\begin{{tabular}}{{{align}p{{{width}em}}}}",
            rf"\multicolumn{{{len(header)}}}{{l}}{{{latex(title)}}} \\ \hline",
            " & ".join(headings) + r" \\ \hline",
            *(
                " & ".join(map(latex, cells)) + rf" & \raggedright {latex(last)} \tabularnewline"
                for *cells, last in rows[top : top + _ROWS_A_PAGE]
            ),
            r"\hline",
            "\\end{tabular}\\par}\\bigskip\n",
        ]
    return "".join(f"{text}\n" for text in lines)
