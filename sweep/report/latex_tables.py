"""Rows as plain LaTeX tabulars, which need no package."""

from sweep.analysis.curveset import CurveSet
from sweep.report.league import Rows, without_empty_columns
from sweep.report.notation import Label, join, latex
from sweep.text.formatting import progress_text

_ROWS_A_PAGE = 22  # a tabular cannot break across pages
_BREAK = r"\strut\\"
_LEFT = ("Procedure", "Verdict")
_WRAPPED = ("Note", "Sensitivity")


def tabulars(curves: CurveSet, title: Label, header: list[str], rows: Rows) -> str:
    if curves.layout.partial:
        title = join(title, ". ", progress_text(curves.layout.done))
    header, rows = without_empty_columns(header, rows)
    size, gap, width = ("footnotesize", 5, 11) if len(header) <= 5 else ("scriptsize", 3, 6.5)
    align = "".join(
        f"p{{{width}em}}" if name in _WRAPPED else "l" if name in _LEFT else "r" for name in header
    )
    headings = [rf"\shortstack{{{latex([name]).replace(' ', _BREAK, 1)}}}" for name in header]
    lines = []
    for top in range(0, len(rows), _ROWS_A_PAGE):
        lines += [
            rf"{{\{size}\setlength{{\tabcolsep}}{{{gap}pt}}\noindent",
            rf"{latex(title)}\par\nopagebreak\smallskip\noindent",
            rf"\begin{{tabular}}{{{align}}} \hline",
            " & ".join(headings) + r" \\ \hline",
            *(_line(header, row) for row in rows[top : top + _ROWS_A_PAGE]),
            r"\hline",
            "\\end{tabular}\\par}\\bigskip\n",
        ]
    return "".join(f"{text}\n" for text in lines)


def _line(header: list[str], row: list[Label]) -> str:
    cells = (
        r"\raggedright " * (name in _WRAPPED) + latex(cell)
        for name, cell in zip(header, row, strict=True)
    )
    return " & ".join(cells) + r" \tabularnewline"
