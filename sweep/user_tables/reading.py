"""Choosing a table's layout. Where that is in doubt, the user is asked."""

from sweep.user_tables.columns import Columns
from sweep.user_tables.layout import Layout
from sweep.user_tables.long import long_layout
from sweep.user_tables.row_each import replication_sets, rows_layout
from sweep.user_tables.summary import is_summary, summary_layout
from sweep.user_tables.totals import refuse_transposed_summary
from sweep.user_tables.wide import labels_rows, wide_layout


def find_layout(columns: Columns) -> Layout:
    request = columns.request
    if columns.table.names and not len(columns.table):
        raise columns.error("it has no rows under its header.")
    if not columns.kept or (len(columns.table.names) < 2 and not request.layout):
        raise columns.error(
            "there is no table of numbers. It needs two or more columns, separated by commas, "
            "semicolons or tabs."
        )
    refuse_transposed_summary(columns)
    kind = request.layout or _guess(columns)
    if request.n and kind != "summary":
        raise columns.error("n= completes a summary, but this is not read as one. Leave it out.")
    if request.replication and kind in ("rows", "summary"):
        raise columns.error("replication= is for a row for each replication. Leave it out.")
    find = {"wide": wide_layout, "rows": rows_layout, "long": long_layout}
    return find.get(kind, summary_layout)(columns)


def _guess(columns: Columns) -> str:
    request, sets = columns.request, replication_sets(columns)
    if request.value in sets and request.value not in columns.table.names:
        return "rows"
    in_rows = bool(sets) and not (request.value or columns.headed("value"))
    if is_summary(columns, complete=in_rows):
        return "summary"
    if in_rows:
        return "rows"
    if request.system or len(columns.named(request.value)) == 1:
        return "long"
    return "wide" if all(labels_rows(columns, i) for i in columns.name_columns()) else "long"
