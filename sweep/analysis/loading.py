"""Read, check and filter the table of curves: one row per threshold of each curve."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.fs
import pyarrow.parquet as pq

from rands_core.basics.value_kinds import simplify

FILE_NAME = "curves.parquet"
STATISTICS = (
    *("threshold", "macroreps", "mean_n", "mean_n_se", "censored", "eoc", "eoc_se"),
    *("pics", "pics_low", "pics_high", "pbs", "pbs_low", "pbs_high"),
)
_REQUIRED = ("curve", "allocation", "stopping", *STATISTICS)
_BOOKKEEPING = ("curve", "seed", "max_samples", "pbs_delta", "uses_delta_star")
_NOT_PARAMETERS = {*STATISTICS, *_BOOKKEEPING, "macroreps_planned", "mean_cost"}

# These two stand in for the metadata, which a trip through another data frame library drops.
_CONFIGURATION = (
    *("problem", "k", "delta", "rho", "eta", "alpha", "a", "goal"),
    *("survivors", "correlation", "costs"),
)
_TARGETS = {
    "eoc_bonf": "eoc",
    **dict.fromkeys(("pgs_slep", "pcs_slep", "knpp", "kn", "rinott", "wald"), "pbs"),
    "pcs_bonf": "pics",
}


@dataclass(frozen=True)
class Layout:
    """What the table's metadata says of the run and of its columns."""

    grid: str
    partial: bool
    done: float | None
    configuration: list[str]
    procedure: list[str]
    targets: dict[str, str | None]


def load_curves(path_or_folder: str | os.PathLike[str]) -> pa.Table:
    """Read the curves of a sweep from its results folder or its Parquet file, local or s3://."""
    source = os.fspath(path_or_folder)
    try:
        if "://" in source:
            filesystem, path = pyarrow.fs.FileSystem.from_uri(source)
        else:
            filesystem = pyarrow.fs.LocalFileSystem()
            path = os.path.abspath(os.path.expanduser(source))
        if filesystem.get_file_info(path).is_file:
            shown = source
        else:
            path, shown = (f"{name.rstrip('/')}/{FILE_NAME}" for name in (path, source))
        found = filesystem.get_file_info(path).is_file
    except (OSError, pa.ArrowException) as error:
        raise ValueError(f"Cannot open {source}: {error}. Check the address and access.") from error
    if not found:
        raise ValueError(
            f"Found no {FILE_NAME} at {source}. Give the results folder of a sweep (its out=...)."
        )
    try:
        with filesystem.open_input_file(path) as file:
            table = pq.ParquetFile(file, page_checksum_verification=True).read()
    except (OSError, ValueError, pa.ArrowException) as error:
        raise ValueError(
            f"{shown} is damaged or not Parquet ({error}). "
            "Run the sweep's command again: it rebuilds the file from the shards."
        ) from error
    read_layout(table)
    return table


def read_layout(table: pa.Table) -> Layout:
    """Check that this is a table of curves, and sort its columns by role."""
    if not isinstance(table, pa.Table):
        raise ValueError(
            f"Expected a pyarrow.Table of curves, not {type(table).__name__}. "
            "Use load_curves(folder), or pyarrow.table(frame) for a data frame."
        )
    names = table.column_names
    if missing := [name for name in _REQUIRED if name not in names]:
        raise ValueError(
            f"This is not a table of curves: it lacks {', '.join(missing)}. "
            f"Use the {FILE_NAME} that a sweep wrote, with all its columns."
        )
    try:
        meta = dict(json.loads((table.schema.metadata or {}).get(b"rands", b"{}")))
    except (TypeError, ValueError) as error:
        raise ValueError(
            "The curves' metadata is damaged. Run the sweep's command again to rebuild it."
        ) from error
    parameters = [name for name in names if name not in _NOT_PARAMETERS]
    configuration = [n for n in meta.get("configuration", _CONFIGURATION) if n in parameters]
    procedure = dict.fromkeys(["allocation", "stopping", *meta.get("procedure", parameters)])
    return Layout(
        grid=str(meta.get("grid") or "sweep"),
        partial=bool(meta["partial"]) if "partial" in meta else _has_unfinished_rows(table),
        done=meta.get("done"),
        configuration=configuration,
        procedure=[n for n in procedure if n in parameters and n not in configuration],
        targets={**_TARGETS, **meta.get("targets", {})},
    )


def _has_unfinished_rows(table: pa.Table) -> bool:
    if "macroreps_planned" not in table.column_names:
        return False
    return bool((table["macroreps"].to_numpy() < table["macroreps_planned"].to_numpy()).any())


def filter_rows(table: pa.Table, where: Mapping[str, Any]) -> pa.Table:
    """Keep the rows in which each named column has the given value, or one of a list of values."""
    layout = read_layout(table)
    applied: list[str] = []
    for column, wanted in where.items():
        if column not in table.column_names:
            known = ", ".join(layout.configuration + layout.procedure)
            raise ValueError(f"Cannot filter on {column!r}: no such column. Choose from {known}.")
        several = hasattr(wanted, "__iter__") and not isinstance(wanted, str)
        values = table[column].to_pylist()
        present = list(dict.fromkeys(values))
        kept = set()
        for choice in (list(wanted) if several else [wanted]) or [[]]:
            matches = {value for value in present if _same(value, choice)}
            matches = matches or _spelled(choice, present)
            if not matches:
                among = f" among those with {', '.join(applied)}" if applied else ""
                listed = ", ".join(map(str, present[:20])) or "none"
                raise ValueError(
                    f"No curve has {column}={choice}{among}. The values there: {listed}."
                )
            kept |= matches
        table = table.filter(pa.array([value in kept for value in values], pa.bool_()))
        applied.append(f"{column}={wanted}")
    return table


def _spelled(choice: Any, present: list[Any]) -> set[Any]:
    """The rules that a name means in a grid file, where OCBA_LL and KN++ will do."""
    from rands_core.registry.catalog import Catalog  # slow to import, and seldom needed

    aliases = {
        rule.name for rule in Catalog().rules if simplify(choice) in map(simplify, rule.aliases)
    }
    names = {simplify(name) for name in (choice, *aliases)}
    return {value for value in present if isinstance(value, str) and simplify(value) in names}


def _same(value: Any, choice: Any) -> bool:
    """Compare leniently, since a command line may give 5 as "5" or 5.0, and true as "true"."""
    if value is None or isinstance(value, str):
        return value == choice or (value is not None and value == str(choice))
    if isinstance(value, bool):
        return str(value).lower() == str(choice).lower()
    try:
        return math.isclose(value, float(choice), rel_tol=1e-9)
    except (TypeError, ValueError):
        return False
