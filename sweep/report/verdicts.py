"""A comparison with a baseline as rows to print, for the terminal and for LaTeX."""

import math
from collections import Counter
from collections.abc import Iterator

from sweep.analysis.comparison import Comparison, notes, overall_notes
from sweep.analysis.ratios import VERDICTS, Ratios
from sweep.report.findings import Findings, caveats
from sweep.report.latex_tables import tabulars
from sweep.report.league import Rows, ratio_cells, without_empty_columns
from sweep.report.notation import (
    Label,
    assignments,
    differing,
    join,
    plain,
    procedure_label,
    question_label,
    value_label,
)
from sweep.text.formatting import count_text, samples_text

_MOST_ROWS = 60  # of single configurations, on the terminal
_RESULTS = ["Ratio", "95% interval", "Verdict", "Macro-replications to decide", "Note"]


def summaries(comparison: Comparison) -> list[Findings]:
    tables = list(_each(comparison))
    footnotes = _footnotes(comparison)
    if len(tables) > 1:
        if sum(len(rows) for _, _, rows in tables) > _MOST_ROWS:
            tables, footnotes = [], ["compare.csv has each configuration.", *footnotes]
        tables.append(_overall(comparison))
    shown = []
    for title, names, cells in tables:
        header, rows = without_empty_columns(names, cells)
        shown.append(Findings(plain(title), header, [list(map(plain, row)) for row in rows], []))
    shown[-1].footnotes.extend(footnotes)
    return shown


def to_latex(comparison: Comparison) -> str:
    tables = list(_each(comparison))
    tables += [_overall(comparison)] * (len(tables) > 1)
    # A paper has no use for the last column but one.
    return "".join(
        tabulars(comparison.curves, title, [*header[:-2], "Note"], [[*r[:-2], r[-1]] for r in rows])
        for title, header, rows in tables
    )


def _question(comparison: Comparison) -> Label:
    curves, bases = comparison.curves, sorted(set(comparison.baseline_of.values()))
    head = curves.heads[bases[0]]
    if len(curves.values("stopping", bases)) > 1:
        baseline = join(value_label("allocation", head), " with the same stopping rule")
    else:
        held = [c for c in _settings(comparison) if len(curves.values(c, bases)) == 1]
        baseline = procedure_label(head, held)
    question = question_label(curves, comparison.measure, comparison.loss)
    return join("Samples to reach ", question, ", relative to ", baseline)


def _settings(comparison: Comparison) -> list[str]:
    return differing(comparison.curves, list(comparison.baseline_of), comparison.curves.settings)


def _cells(found: Ratios, place: int, note: str) -> list[Label]:
    needed = found.needed[place]
    cells = [
        *ratio_cells(found, place),
        VERDICTS[found.verdict[place]],
        "" if math.isnan(needed) else f"{needed:,.0f}" if needed <= 1e9 else "over 1e9",
        note,
    ]
    return [[cell] for cell in cells]


def _order(found: Ratios, place: int) -> float:
    known = (found.value[place], found.high[place], math.inf)
    return next(value for value in known if not math.isnan(value))


def _each(comparison: Comparison) -> Iterator[tuple[Label, list[str], Rows]]:
    curves, remarks, each = comparison.curves, notes(comparison), comparison.each
    columns, settings = curves.contest_columns(comparison.measure), _settings(comparison)
    places = {curve: place for place, curve in enumerate(comparison.baseline_of)}
    others = [curve for curve, base in comparison.baseline_of.items() if curve != base]
    question = _question(comparison)
    for rivals in curves.group(columns, others).values():
        rows = [
            [
                procedure_label(curves.heads[curve], settings),
                [samples_text(comparison.found.noise.estimate[curve])],
                *_cells(each, places[curve], remarks[places[curve]]),
            ]
            for curve in sorted(rivals, key=lambda curve: _order(each, places[curve]))
        ]
        title = join(question, ": ", assignments(curves.heads[rivals[0]], columns))
        yield title, ["Procedure", "Samples", *_RESULTS], rows


def _overall(comparison: Comparison) -> tuple[Label, list[str], Rows]:
    curves, found, remarks = comparison.curves, comparison.overall, overall_notes(comparison)
    verdict = dict(zip(comparison.baseline_of, comparison.each.verdict.tolist(), strict=True))
    rows, settings = [], _settings(comparison)
    for place in sorted(range(len(remarks)), key=lambda place: _order(found, place)):
        own = comparison.procedures[place]
        tally = Counter(verdict[curve] for curve in own)
        rows.append(
            [
                procedure_label(curves.heads[own[0]], settings),
                *([f"{tally[side]} of {len(own)}"] for side in (-1, 1)),
                *_cells(found, place, remarks[place]),
            ]
        )
    title = join(_question(comparison), ": the geometric mean over all configurations")
    return title, ["Procedure", "Better in", "Worse in", *_RESULTS], rows


def _footnotes(comparison: Comparison) -> list[str]:
    curves = comparison.curves
    said = [
        "Below 1 is better. An interval is for its own ratio; the verdicts allow for all "
        f"{count_text(comparison.count, 'comparison')}."
    ]
    if comparison.unmatched:
        names = dict.fromkeys(plain(procedure_label(curves.heads[c])) for c in comparison.unmatched)
        said.append(
            f"Left out where the baseline did not run with their stopping rule and configuration: "
            f"{', '.join(list(names)[:6])}{' and more' * (len(names) > 6)}. To compare across "
            "stopping rules, name one procedure, as in baseline='ocba_ll(eoc_bonf)'."
        )
    return said + caveats(curves)
