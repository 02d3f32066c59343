"""The files for a paper: tables as CSV and LaTeX, and a figure for each configuration."""

import io
import itertools
import zlib
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import pyarrow as pa

from sweep.analysis.criteria import criteria
from sweep.analysis.curveset import CurveSet
from sweep.analysis.filtering import filter_rows
from sweep.analysis.reach import Reach, reach
from sweep.report import tables
from sweep.report.defaults import choose_question, readable_few
from sweep.report.drawing import Drawing
from sweep.report.figures import in_legend_order, paper_figure, styles_for, tuning_figure
from sweep.report.notation import differing, is_stated
from sweep.report.style import Styles
from sweep.report.tuning import best_families, draw_tuning, swept_settings
from sweep.text.formatting import file_safe, value_text

# Without a date in them, the same curves give the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}
_PAPER_STYLE = {
    "font.size": 9,
    "legend.fontsize": 8,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.hashsalt": "sweep",
}
DRAW_ALL = 12


def export_files(
    table: pa.Table,
    *,
    measure: str | None = None,
    loss: float | None = None,
    formats: Iterable[str] = ("pdf", "svg", "png"),
    where: Mapping[str, Any] | None = None,
    limit: int = 200,
) -> Iterator[tuple[str, bytes]]:
    """Give the relative name and the contents of each file.

    `where` keeps the rows with the given value, or one of a list of values, in each column. More
    than `limit` figures is an error. Bad input raises ValueError before the first file is made.
    """
    names = formats.split(",") if isinstance(formats, str) else formats
    wanted = list(dict.fromkeys(str(name).strip().lower() for name in names))
    if unknown := [name for name in wanted if name not in _METADATA]:
        raise ValueError(f"Unknown figure format {unknown[0]!r}. Choose from pdf, svg and png.")
    curves = CurveSet(filter_rows(table, where or {}))
    measure, loss = choose_question(curves, measure, loss)
    contests = curves.contests(measure)
    varied = differing(curves, [rivals[0] for rivals in contests], curves.contest_columns(measure))
    if wanted and len(contests) > limit:
        example = (
            f"where.{varied[0]}={value_text(curves.values(varied[0])[0])}" if varied else "where"
        )
        raise ValueError(
            f"That would be {len(contests)} figures, one for each configuration, and the limit is "
            f"{limit}. Choose some with a filter such as {example}."
        )
    found = reach(curves, measure, loss)
    figures = _figures(curves, (measure, loss), found, styles_for(table), wanted) if wanted else ()
    return itertools.chain(_tables(curves, measure, loss, found), figures)


def report_name(measure: str, loss: float, choices: Mapping[str, Any]) -> str:
    """The folder that keeps a report's files, so that a report of something else leaves them."""
    return f"reports/{measure}{value_text(loss)}{_suffix(choices)}"


def _suffix(choices: Mapping[str, Any]) -> str:
    """Such as -k_5-n0_6_10. Where a file name would lose something, it ends in a hash."""
    lists = {key: v if isinstance(v, list | tuple) else [v] for key, v in sorted(choices.items())}
    text = "".join(f"-{'_'.join(map(value_text, [key, *each]))}" for key, each in lists.items())
    safe = f"-{file_safe(text[:60]).lower()}" if text else ""
    return safe if safe == text else f"{safe}-{zlib.crc32(text.encode()):08x}"


def _tables(
    curves: CurveSet, measure: str, loss: float, found: Reach
) -> Iterator[tuple[str, bytes]]:
    records = criteria(curves, measure, loss, found)
    yield "league.csv", tables.league_csv(curves, measure, loss, found).encode()
    yield "league.tex", tables.league_latex(curves, measure, loss, found).encode()
    yield "criteria.csv", tables.criteria_csv(curves, measure, loss, records).encode()
    yield "criteria.tex", tables.criteria_latex(curves, measure, loss, records).encode()


def _figures(
    curves: CurveSet, question: tuple[str, float], found: Reach, styles: Styles, formats: list[str]
) -> Iterator[tuple[str, bytes]]:
    import matplotlib.style

    (measure, loss), taken = question, set[str]()
    for rivals in curves.contests(measure):
        shown = rivals if len(rivals) <= DRAW_ALL else readable_few(curves, rivals, found.samples)
        stem = _stem(curves.heads[rivals[0]], curves.contest_columns(measure), measure, taken)
        drawing = Drawing(curves, in_legend_order(curves, shown, measure), measure, styles)
        makers = {stem: partial(paper_figure, drawing)}
        for setting in swept_settings(curves, rivals, found):
            tuned = best_families(curves, rivals, setting, found)
            draw = partial(draw_tuning, curves, tuned, setting, question, found, styles)
            name = f"{stem}-by-{file_safe(setting)}-at{value_text(loss)}"
            makers[name] = partial(tuning_figure, draw)
        for name, make in makers.items():
            files = {kind: io.BytesIO() for kind in formats}
            with matplotlib.style.context(["default", _PAPER_STYLE]):
                figure = make()
                for kind, file in files.items():
                    figure.savefig(file, format=kind, metadata=_METADATA[kind])
            yield from ((f"figures/{name}.{kind}", file.getvalue()) for kind, file in files.items())


def _stem(head: Mapping[str, Any], columns: list[str], measure: str, taken: set[str]) -> str:
    """Such as eoc-mdm-k5-delta0.5-rho1, made unique even where a file system ignores case."""
    parts = [
        ("" if column in ("problem", "goal") else column) + value_text(head[column])
        for column in columns
        if is_stated(column, head[column])
    ]
    base = file_safe("-".join([measure, *parts]))
    stems = itertools.chain([base], (f"{base}-{number}" for number in itertools.count(2)))
    stem = next(stem for stem in stems if stem.lower() not in taken)
    taken.add(stem.lower())
    return stem
