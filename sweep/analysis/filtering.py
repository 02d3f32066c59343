"""Keeping the rows of a table of curves that have given values."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from rands_core.basics.value_kinds import simplify
from sweep.analysis.loading import read_layout


def filter_rows(table: pa.Table, where: Mapping[str, Any]) -> pa.Table:
    """Keep the rows in which each named column has the given value, or one of a list of values.

    A procedure's setting only chooses among its variants: procedures that lack it are kept.
    """
    layout = read_layout(table)
    applied: list[str] = []
    for column, wanted in where.items():
        if column not in table.column_names:
            known = ", ".join(layout.configuration + layout.procedure)
            raise ValueError(f"Cannot filter on {column!r}: no such column. Choose from {known}.")
        several = hasattr(wanted, "__iter__") and not isinstance(wanted, str)
        values = table[column].to_pylist()
        present = list(dict.fromkeys(values))
        chosen = set()
        for choice in (list(wanted) if several else [wanted]) or [[]]:
            if not (matches := matching(choice, present)):
                among = f" among those with {', '.join(applied)}" if applied else ""
                listed = ", ".join(map(str, present[:20])) or "none"
                raise ValueError(
                    f"No curve has {column}={choice}{among}. The values there: {listed}."
                )
            chosen |= matches
        kept = np.array([value in chosen for value in values], bool)
        if column in layout.settings:
            kept |= _unaffected(table, column, kept, layout.configuration)
        table = table.filter(kept)
        applied.append(f"{column}={wanted}")
    return table


def left_out(table: pa.Table, where: Mapping[str, Any]) -> list[str]:
    """The allocations that a filter on settings removes from the configurations that it keeps."""
    settings = read_layout(table).settings
    others = {column: wanted for column, wanted in where.items() if column not in settings}
    if len(others) == len(where):
        return []
    before, after = (filter_rows(table, each)["allocation"].to_pylist() for each in (others, where))
    return sorted(set(before) - set(after))


def _unaffected(table: pa.Table, setting: str, kept: np.ndarray, keys: list[str]) -> np.ndarray:
    """The rows of procedures that do not read a setting."""
    if setting != "delta_star" or "uses_delta_star" not in table.column_names:
        return table[setting].is_null().to_numpy(zero_copy_only=False)
    # Every curve has a δ*, at which its PBS is measured. Another will do if this one was not run.
    names = table.select([*keys, "allocation", "stopping"]).to_pydict().values()
    procedures = list(zip(*names, strict=True))
    found = {procedure for procedure, keep in zip(procedures, kept, strict=True) if keep}
    uses = table["uses_delta_star"].to_pylist()
    return np.array([not (u or p in found) for u, p in zip(uses, procedures, strict=True)], bool)


def matching(choice: Any, present: list[Any]) -> set[Any]:
    """The values that a user means by `choice`."""
    return {value for value in present if _same(value, choice)} or _spelled(choice, present)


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
