"""A comparison with a baseline as rows to print, for the terminal and for LaTeX."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import geometric_mean
from typing import NamedTuple

from sweep.analysis.baselines import SHARED
from sweep.analysis.comparison import Comparison, notes, overall_notes
from sweep.analysis.ratios import BETTER, EQUAL, VERDICTS, WORSE, Ratios
from sweep.report.findings import Findings, caveats
from sweep.report.latex_tables import tabulars
from sweep.report.league import NOTHING, Rows, ratio_cells, without_empty_columns
from sweep.report.notation import (
    Label,
    assignments,
    differing,
    join,
    plain,
    procedure_label,
    question_label,
    run_text,
    shared_measure_label,
    unit,
    value_label,
)
from sweep.text.formatting import count_text, samples_text, share_text, value_text

_MOST_ROWS = 60  # of single configurations, on the terminal
_TO_DECIDE = "Macro-replications to decide"
_RESULTS = ["Ratio", "95% interval", "Verdict", "Macro-replications", _TO_DECIDE, "Note"]
_TOGETHER = "timed together with other stopping rules"
_COMPLEMENTS = {"pics": "PCS", "pbs": "PGS"}


class _Table(NamedTuple):
    title: Label
    header: list[str]
    rows: Rows
    macroreps: list[float]

    def shown(self) -> Findings:
        header, rows = without_empty_columns(self.header, self.rows)
        return Findings(plain(self.title), header, [list(map(plain, row)) for row in rows], [])

    def without(self, column: str) -> "_Table":
        kept = [i for i, name in enumerate(self.header) if name != column]
        rows = [[row[i] for i in kept] for row in self.rows]
        return self._replace(header=[self.header[i] for i in kept], rows=rows)


def summaries(comparison: Comparison, nanoseconds: Mapping[str, float]) -> list[Findings]:
    tables, footnotes = list(_each(comparison)), _footnotes(comparison)
    if len(tables) > 1:
        if sum(len(table.rows) for table in tables) > _MOST_ROWS:
            tables, footnotes = [], ["compare.csv has each configuration.", *footnotes]
        tables.append(_overall(comparison))
    times = _cpu_time(comparison, nanoseconds)
    shown = [table.shown() for table in [times] * (0 < len(times.rows) <= _MOST_ROWS) + tables]
    shown[-1].footnotes.extend(footnotes)
    return shown


def to_latex(comparison: Comparison) -> str:
    tables = list(_each(comparison))
    tables += [_overall(comparison)] * (len(tables) > 1)
    return "".join(tabulars(comparison.curves, *table.without(_TO_DECIDE)) for table in tables)


def cpu_time_latex(comparison: Comparison, nanoseconds: Mapping[str, float]) -> str:
    return tabulars(comparison.curves, *_cpu_time(comparison, nanoseconds))


def _question(comparison: Comparison) -> Label:
    curves, bases = comparison.curves, sorted(set(comparison.baseline_of.values()))
    head, shared = curves.heads[bases[0]], comparison.matches.shared
    if shared and len(curves.values(shared, bases)) > 1:
        (named,) = SHARED.keys() - {shared}
        baseline = join(value_label(named, head), f" with the same {SHARED[shared]}")
    else:
        held = [c for c in _settings(comparison) if len(curves.values(c, bases)) == 1]
        baseline = procedure_label(head, held)
    (measure, loss, budget, margin), spent = comparison.question, unit(curves)
    if loss is None:
        name = shared_measure_label(curves, bases, measure)
        asked = join(name, " at ", spent.amount.format(value_text(budget)))
    else:
        asked = join(spent.noun.title(), " to reach ", question_label(curves, measure, loss))
    within = f" (equal is within {share_text(margin)})" * bool(margin)
    return join(asked, ", relative to ", baseline, within)


def _settings(comparison: Comparison) -> list[str]:
    return differing(comparison.curves, list(comparison.baseline_of), comparison.curves.settings)


def _cells(comparison: Comparison, found: Ratios, place: int, note: str) -> list[Label]:
    needed, lengths = found.needed[place], comparison.each.macroreps
    cells = [
        *ratio_cells(found, place),
        VERDICTS[found.verdict[place]],
        f"{found.macroreps[place]:,.0f}" * bool(comparison.cap or lengths.min() < lengths.max()),
        "" if math.isnan(needed) else f"{needed:,.0f}" if needed <= 1e9 else "over 1e9",
        note,
    ]
    return [[cell] for cell in cells]


def _estimate(comparison: Comparison, value: float) -> dict[str, str]:
    """The cells for a curve's own number, by their headings."""
    measure, loss, *_ = comparison.question
    if loss is not None:
        return {unit(comparison.curves).noun.title(): samples_text(value)}
    digits = max(2 - math.floor(math.log10(value)), 0) if value > 0 else 0
    shown = {_COMPLEMENTS[measure]: 1 - value} if measure in _COMPLEMENTS else {}
    shown[measure.upper()] = value
    return {name: "?" if math.isnan(x) else f"{x:.{digits}f}" for name, x in shown.items()}


def _order(found: Ratios, place: int) -> float:
    known = (found.value[place], found.high[place], math.inf)
    return next(value for value in known if not math.isnan(value))


def _each(comparison: Comparison) -> Iterator[_Table]:
    curves, remarks, each = comparison.curves, notes(comparison), comparison.each
    columns, settings = curves.contest_columns(comparison.question.measure), _settings(comparison)
    places = {curve: place for place, curve in enumerate(comparison.baseline_of)}
    question = _question(comparison)
    header = ["Procedure", *_estimate(comparison, 1), *_RESULTS]

    def row(curve: int) -> list[Label]:
        place = places[curve]
        cells = _cells(comparison, each, place, remarks[place])
        if comparison.baseline_of[curve] == curve:
            cells[:3] = [NOTHING], [NOTHING], ["baseline"]
        own = _estimate(comparison, each.own.estimate[place]).values()
        return [procedure_label(curves.heads[curve], settings), *([cell] for cell in own), *cells]

    for rivals in curves.group(columns, comparison.matches.rivals).values():
        if comparison.question.budget:  # the usual table has every procedure's own loss
            rivals += dict.fromkeys(comparison.baseline_of[curve] for curve in rivals)
        rivals.sort(key=lambda curve: _order(each, places[curve]))
        title = join(question, ": ", assignments(curves.heads[rivals[0]], columns))
        lengths = [each.macroreps[places[curve]] for curve in rivals]
        yield _Table(title, header, list(map(row, rivals)), lengths)


def _overall(comparison: Comparison) -> _Table:
    curves, found, remarks = comparison.curves, comparison.overall, overall_notes(comparison)
    verdict = dict(zip(comparison.baseline_of, comparison.each.verdict.tolist(), strict=True))
    sides = [BETTER, *[EQUAL] * bool(comparison.question.margin), WORSE]
    rows, settings = [], _settings(comparison)
    for place in sorted(range(len(remarks)), key=lambda place: _order(found, place)):
        own = [curve for curve, _ in comparison.procedures[place]]
        tally = Counter(verdict[curve] for curve in own)
        rows.append(
            [
                procedure_label(curves.heads[own[0]], settings),
                *([f"{tally[side]} of {len(own)}"] for side in sides),
                *_cells(comparison, found, place, remarks[place]),
            ]
        )
    title = join(_question(comparison), ": the geometric mean over all configurations")
    header = ["Procedure", *(f"{VERDICTS[side].title()} in" for side in sides), *_RESULTS]
    return _Table(title, header, rows, found.macroreps.tolist())


def _cpu_time(comparison: Comparison, nanoseconds: Mapping[str, float]) -> _Table:
    curves, settings = comparison.curves, _settings(comparison)
    timed = [c for c in comparison.baseline_of if curves.heads[c]["curve"] in nanoseconds]
    each = {curve: nanoseconds[curves.heads[curve]["curve"]] for curve in timed}
    alike = Counter(each.values())  # only those of one trajectory are equal to the bit
    times = sorted(
        (geometric_mean(each[c] for c in own), own[0], any(alike[each[c]] > 1 for c in own))
        for own in curves.group(curves.procedure, timed).values()
    )
    rows = [
        [procedure_label(curves.heads[c], settings), [f"{ns:,.0f}"], [_TOGETHER * shared]]
        for ns, c, shared in times
    ]
    several = len(curves.group(curves.configuration, timed)) > 1
    title = "CPU time a sample" + ": the geometric mean over all configurations" * several
    header = ["Procedure", "Nanoseconds", "Note"]
    return _Table([title], header, rows, comparison.each.macroreps.tolist())


def _footnotes(comparison: Comparison) -> list[str]:
    curves, (_, unmatched, shared) = comparison.curves, comparison.matches
    looks = ", and for the repeated looks" * bool(comparison.cap)
    said = [
        "Below 1 is better. An interval is for its own ratio; the verdicts allow for all "
        f"{count_text(comparison.count, 'comparison')}{looks}. "
        f"From {run_text(curves, [*comparison.each.macroreps, *comparison.overall.macroreps])}."
    ]
    if unmatched:
        names = dict.fromkeys(plain(procedure_label(curves.heads[c])) for c in unmatched)
        rule = f"{SHARED[shared]} and " if shared else ""
        advice = " To compare them all, name one procedure, as in baseline='ocba_ll(eoc_bonf)'."
        said.append(
            f"Left out where the baseline did not run with their {rule}configuration: "
            f"{', '.join(list(names)[:6])}{' and more' * (len(names) > 6)}.{advice * bool(shared)}"
        )
    return said + caveats(curves)
