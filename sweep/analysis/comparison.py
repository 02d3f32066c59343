"""Every procedure against a baseline, in each configuration and over all of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sweep.analysis.curveset import CurveSet
from sweep.analysis.filtering import matching
from sweep.analysis.ratios import VERDICTS, Ratios, mean_ratios, ratios
from sweep.analysis.reach import Note, Reach, describe, nan_as_null, reach
from sweep.text.formatting import value_text

_NAME = re.compile(r"\s*(?P<allocation>[^()]+?)\s*(?:\(\s*(?P<stopping>[^()]+?)\s*\))?\s*")
_DOUBTS = ~(Note.BEST_BOUNDED | Note.RISES).value


@dataclass(frozen=True)
class Comparison:
    curves: CurveSet
    baseline: str  # as it was named
    measure: str
    loss: float
    found: Reach
    baseline_of: dict[int, int]  # for each curve that has one; a baseline is its own
    unmatched: list[int]
    each: Ratios  # in the order of `baseline_of`
    procedures: list[list[int]]  # the curves of each procedure that is no baseline
    overall: Ratios  # for each of those
    count: int  # of the comparisons that the verdicts allow for


def compare_curves(
    curves: CurveSet, baseline: str, settings: Mapping[str, Any], measure: str, loss: float
) -> Comparison:
    """`baseline` is an allocation or allocation(stopping); `settings` choose among its variants."""
    named, by_stopping = _named(curves, baseline, settings)
    baseline_of, unmatched = {}, []
    for rivals in curves.contests(measure):
        present = [curve for curve in rivals if curve in named]
        for curve in rivals:
            rule = curves.heads[curve]["stopping"]
            like = [c for c in present if not by_stopping or curves.heads[c]["stopping"] == rule]
            if like:
                baseline_of[curve] = _nearest(curves, curve, like)
            else:
                unmatched.append(curve)
    others = [curve for curve, base in baseline_of.items() if curve != base]
    if not others:
        raise ValueError(
            f"No other procedure shares a configuration{' and a stopping rule' * by_stopping} with "
            f"{baseline}. Name one procedure, such as baseline='{_example(curves, min(named))}', "
            "or one of its variants, such as baseline.n0=6."
        )
    procedures = list(curves.group(curves.procedure, others).values())
    count = len(others) + sum(len(own) > 1 for own in procedures)
    found = reach(curves, measure, loss)
    each = ratios(found.noise, list(baseline_of), list(baseline_of.values()), count)
    pairs = [[(curve, baseline_of[curve]) for curve in own] for own in procedures]
    overall = mean_ratios(found.noise, pairs, count)
    results = baseline_of, unmatched, each, procedures, overall, count
    return Comparison(curves, baseline, measure, loss, found, *results)


def _example(curves: CurveSet, curve: int) -> str:
    return "{allocation}({stopping})".format_map(curves.heads[curve])


def _named(curves: CurveSet, name: str, settings: Mapping[str, Any]) -> tuple[set[int], bool]:
    """The baseline's curves, and whether they are to be matched by stopping rule."""
    if not (parts := _NAME.fullmatch(name)):
        raise ValueError(
            f"Cannot read the baseline {name!r}. Write ocba_ll, or 'ocba_ll(eoc_bonf)'."
        )
    if unknown := [key for key in settings if key not in curves.settings]:
        raise ValueError(
            f"A baseline has no setting {unknown[0]!r}. Choose from {', '.join(curves.settings)}."
        )
    named = list(range(len(curves)))
    for column, wanted in {**parts.groupdict(), **settings}.items():
        if wanted is not None:
            present = curves.values(column, named)
            if not (values := matching(wanted, present)):
                known = ", ".join(map(value_text, present)) or "none"
                raise ValueError(f"No baseline has {column}={wanted}. The values there: {known}.")
            named = [curve for curve in named if curves.heads[curve][column] in values]
    stops_itself = all(len(set(curves.key(c, ["allocation", "stopping"]))) == 1 for c in named)
    return set(named), not (parts["stopping"] or stops_itself)


def _nearest(curves: CurveSet, curve: int, variants: list[int]) -> int:
    """Of a baseline's variants, the one with the curve's own settings."""
    for column in curves.settings:
        if len({curves.heads[c][column] for c in variants}) > 1:
            own = curves.heads[curve][column]
            if not (same := [c for c in variants if curves.heads[c][column] == own]):
                values = list(map(value_text, curves.values(column, variants)))
                raise ValueError(
                    f"The baseline ran with {column} = {', '.join(values)}, and "
                    f"{_example(curves, curve)} matches none. Choose one, such as "
                    f"baseline.{column}={values[0]}."
                )
            variants = same
    return variants[0]


def notes(comparison: Comparison) -> list[str]:
    """What a reader must know of each ratio in `each`."""
    bits, texts = comparison.found.notes & _DOUBTS, []
    for place, (curve, base) in enumerate(comparison.baseline_of.items()):
        theirs = describe(bits[base]) if curve != base else ""
        parts = [describe(bits[curve]), theirs and f"baseline: {theirs}"]
        parts.append(_remark(comparison.each, place) if curve != base else "")
        texts.append("; ".join(filter(None, parts)))
    return texts


def overall_notes(comparison: Comparison) -> list[str]:
    """The same for `overall`."""
    bits, texts = comparison.found.notes & _DOUBTS, []
    doubts = (Note.FEW_ERRORS | Note.CENSORED | Note.PARTIAL).value
    for place, own in enumerate(comparison.procedures):
        seen = np.bitwise_or.reduce(bits[[*own, *map(comparison.baseline_of.__getitem__, own)]])
        missing = len(own) - comparison.overall.counted[place]
        parts = [f"no ratio in {missing} of {len(own)}" if missing else "", describe(seen & doubts)]
        texts.append("; ".join(filter(None, [*parts, _remark(comparison.overall, place)])))
    return texts


def _remark(found: Ratios, place: int) -> str:
    if found.low[place] == found.high[place] == 1:
        return "identical results"
    remarks = {
        "not paired": not found.paired[place],
        "needs closer thresholds": found.coarse[place],
    }
    return "; ".join(text for text, holds in remarks.items() if holds)


def comparison_table(comparison: Comparison) -> pa.Table:
    """A row for each curve that has a baseline: compare.csv.

    After the curve's own columns come measure, loss, baseline, samples, baseline_samples, ratio,
    ratio_low, ratio_high, verdict, macroreps_needed and note.
    """
    curves, chosen = comparison.curves, list(comparison.baseline_of)
    bases = list(comparison.baseline_of.values())
    estimate = comparison.found.noise.estimate
    columns = {
        "baseline": pa.array([_example(curves, base) for base in bases]),
        "samples": nan_as_null(estimate[chosen]),
        "baseline_samples": nan_as_null(estimate[bases]),
    }
    verdicts = [
        "baseline" if curve == base else VERDICTS[verdict]
        for curve, base, verdict in zip(chosen, bases, comparison.each.verdict, strict=True)
    ]
    heads = curves.parameters.take(chosen)
    return _table(comparison, heads, columns, comparison.each, verdicts, notes(comparison))


def overall_table(comparison: Comparison) -> pa.Table:
    """A row for each procedure: the geometric mean of its ratios."""
    curves, found = comparison.curves, comparison.overall
    firsts = [own[0] for own in comparison.procedures]
    heads = pa.table({name: [curves.heads[c][name] for c in firsts] for name in curves.procedure})
    columns = {
        "baseline": pa.array([_example(curves, comparison.baseline_of[c]) for c in firsts]),
        "configurations": pa.array(found.counted),
    }
    verdicts = [VERDICTS[verdict] for verdict in found.verdict]
    return _table(comparison, heads, columns, found, verdicts, overall_notes(comparison))


def _table(
    comparison: Comparison,
    table: pa.Table,
    columns: dict[str, pa.Array],
    found: Ratios,
    verdicts: list[str],
    remarks: list[str],
) -> pa.Table:
    for name, values in {
        "measure": pa.repeat(comparison.measure, len(table)),
        "loss": pa.repeat(comparison.loss, len(table)),
        **columns,
        "ratio": nan_as_null(found.value),
        "ratio_low": nan_as_null(found.low),
        "ratio_high": nan_as_null(found.high),
        "verdict": pa.array(verdicts),
        "macroreps_needed": nan_as_null(np.minimum(found.needed, 1e15)).cast(pa.int64()),
        "note": pa.array(remarks),
    }.items():
        if name in table.column_names:  # a plug-in's parameter
            table = table.rename_columns({name: f"parameter_{name}"})
        table = table.append_column(name, values)
    return table.replace_schema_metadata(None)
