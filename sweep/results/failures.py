"""The cells that have failed, and their mark on the table of curves."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pyarrow as pa

from storage.folder import Folder
from sweep.analysis.loading import ELSEWHERE, FAILED, HERE

NAME = "failures.json"


class Failure(NamedTuple):
    cell: str
    node: str
    error: str
    curves: Sequence[str] = ()  # releases before store format 3 did not say


def read(folder: Folder) -> list[Failure]:
    """Those that no run has finished since. The file is only a note, so damage is no error."""
    try:
        return [Failure(**each) for each in json.loads(folder.read(NAME) or "[]")]
    except (ValueError, TypeError):
        return []


def write(folder: Folder, failures: Iterable[Failure]) -> None:
    """Of two for the same curves, the later."""
    if latest := {(each.cell, *each.curves): each._asdict() for each in failures}:
        folder.write(NAME, json.dumps(list(latest.values()), indent=1).encode())
    else:
        folder.delete(NAME)


def marked(table: pa.Table, plan: pa.Table, failures: list[Failure]) -> pa.Table:
    """A failure may have left no row, so the procedure's other rows say that there was one."""
    if not failures:
        return table
    layout, names = json.loads(table.schema.metadata[b"rands"]), plan["curve"].to_pylist()
    failed = {curve for each in failures for curve in each.curves}
    if not all(each.curves for each in failures):
        whole = table["macroreps"].to_numpy() == table["macroreps_planned"].to_numpy()
        failed |= set(names) - set(table["curve"].filter(whole).to_pylist())
        failed |= set(table["curve"].filter(~whole).to_pylist())
    # Every curve has a δ*, though not every procedure.
    settings = plan.select([name for name in layout["procedure"] if name != "delta_star"])
    procedure = dict(zip(names, zip(*settings.to_pydict().values(), strict=True), strict=True))
    if not (failed := failed & procedure.keys()):
        return table
    faulty = set(map(procedure.get, failed))
    marks = {c: HERE if c in failed else ELSEWHERE for c in names if procedure[c] in faulty}
    column = pa.array(map(marks.get, table["curve"].to_pylist()), pa.string())
    metadata = {"rands": json.dumps(layout | {"failed": len(failed)})}
    return table.append_column(FAILED, column).replace_schema_metadata(metadata)
