"""Asking a results folder whether a procedure is better than a baseline."""

import os
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from storage.folder import Folder
from sweep.analysis.comparison import Comparison, compare_curves, comparison_table, overall_table
from sweep.analysis.curveset import CurveSet
from sweep.analysis.filtering import filter_rows
from sweep.report.defaults import choose_baseline, choose_question
from sweep.results import files


def compare(
    folder: str | os.PathLike[str],
    baseline: str | None = None,
    measure: str | None = None,
    loss: float | None = None,
    *,
    where: Mapping[str, Any] | None = None,
    variant: Mapping[str, Any] | None = None,
    overall: bool = False,
) -> pa.Table:
    """The samples that each procedure needs, as a ratio to a baseline's, with paired intervals.

    It reads the sweep's results folder, since a table of curves lacks what pairing needs.
    `baseline` is an allocation, matched by stopping rule, or one procedure, as in
    "ocba_ll(eoc_bonf)". `variant` chooses among its settings, as in {"n0": 6}, and `where` filters
    the curves. The result is compare.csv, or with `overall` compare_overall.csv.
    """
    if not isinstance(folder, str | os.PathLike):
        raise ValueError(
            f"compare needs the sweep's results folder, not a {type(folder).__name__}: only its "
            "shards hold what pairing needs."
        )
    table = files.current_curves(Folder(os.fspath(folder)))
    found = answer(table, baseline, measure, loss, where or {}, variant or {})
    return overall_table(found) if overall else comparison_table(found)


def answer(
    table: pa.Table,
    baseline: str | None,
    measure: Any,
    loss: Any,
    where: Mapping[str, Any],
    variant: Mapping[str, Any],
) -> Comparison:
    if not len(table):
        raise ValueError("The sweep has no results yet. Let it run further.")
    curves = CurveSet(filter_rows(table, where))
    question = choose_question(curves, measure, loss)
    return compare_curves(curves, str(baseline or choose_baseline(curves)), variant, *question)
