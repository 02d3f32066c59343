"""Rows as plain LaTeX tabulars, which need no package and fit the width of an article."""

from collections.abc import Iterable

from sweep.analysis.curveset import CurveSet
from sweep.report.league import Rows, without_empty_columns
from sweep.report.notation import Label, join, latex, run_text
from sweep.text.formatting import progress_text

_ROWS_A_PAGE = 22  # a tabular cannot break across pages
_BREAK = r"\strut\\"
_TEXT = ("Procedure", "Verdict", "Sensitivity")
_LONGEST = 22  # characters of text that are not wrapped


def tabulars(
    curves: CurveSet, title: Label, header: list[str], rows: Rows, macroreps: Iterable[float]
) -> str:
    """A last column "Note" becomes footnotes. Without any number to show, there is no table."""
    title = join(title, f" ({run_text(curves, macroreps)})")
    if curves.layout.partial:
        title = join(title, ". ", progress_text(curves.layout.done))
    notes = [""] * len(rows)
    if header[-1] == "Note":
        notes, header = [latex(row[-1]) for row in rows], header[:-1]
    header, rows = without_empty_columns(header, rows)
    if len(header) < 2:
        return ""
    size, gap = ("footnotesize", 5) if len(header) <= 4 else ("scriptsize", 3)
    align = [_alignment(name, [row[i] for row in rows]) for i, name in enumerate(header)]
    headings = [rf"\shortstack{{{latex([name]).replace(' ', _BREAK, 1)}}}" for name in header]
    lines = []
    for top in range(0, len(rows), _ROWS_A_PAGE):
        page = slice(top, top + _ROWS_A_PAGE)
        marks = {
            note: rf"\textsuperscript{{{chr(ord('a') + place)}}}"
            for place, note in enumerate(dict.fromkeys(filter(None, notes[page])))
        }
        lines += [
            rf"{{\{size}\setlength{{\tabcolsep}}{{{gap}pt}}\raggedright",
            rf"{latex(title)}\par\nopagebreak\smallskip",
            rf"\begin{{tabular}}{{{''.join(align)}}} \hline",
            " & ".join(headings) + r" \\ \hline",
            *(
                _line(align, row, marks.get(note, ""))
                for row, note in zip(rows[page], notes[page], strict=True)
            ),
            r"\hline",
            r"\end{tabular}\par\nopagebreak\smallskip",
            *(f"{mark}{note}." for note, mark in marks.items()),
            "\\par}\\bigbreak\n",
        ]
    return "".join(f"{text}\n" for text in lines)


def _alignment(name: str, cells: list[Label]) -> str:
    if name not in _TEXT:
        return "r"
    return "p{11.5em}" if max(len("".join(cell)) for cell in cells) > _LONGEST else "l"


def _line(align: list[str], row: list[Label], mark: str) -> str:
    cells = [
        r"\raggedright " + text.replace("(", r"\hspace{0pt}(") if "p" in kind else text
        for kind, text in zip(align, map(latex, row), strict=True)
    ]
    return " & ".join([cells[0] + mark, *cells[1:]]) + r" \tabularnewline"
