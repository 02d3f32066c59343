"""The designs to choose among, as a number, a sequence, a mapping or a data frame."""

import dataclasses
import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from rands_core.errors import InputError

_LONGEST_NAME = 60


class Row(dict[str, Any]):
    """A row of a data frame. `row["servers"]` and `row.servers` are the same."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"The design has no column '{name}'.")
        return self[name]


@dataclasses.dataclass(frozen=True)
class Designs:
    values: Sequence[Any]  # what the simulator is given
    names: Sequence[Any]  # all different, and hashable

    @classmethod
    def numbered(cls, k: int) -> "Designs":
        return cls(range(k), range(k))

    def describe(self, i: int) -> str:
        return f"system {i}" if self.names[i] == i else f"design {self.names[i]!r} (system {i})"

    def fingerprint(self) -> str:
        """The same in every process, for a file to tell whether it belongs to these designs."""
        text = repr(self.values) if isinstance(self.values, range) else _stable(self.values)
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def is_count(designs: Any) -> bool:
    return isinstance(designs, str | bytes) or not np.iterable(designs)


def parse_designs(designs: Any) -> Designs:
    if isinstance(designs, Set):
        raise InputError("A set has no order. Give the designs as a list: sorted(designs).")
    if hasattr(designs, "columns"):
        return _from_frame(designs)
    if hasattr(designs, "items"):  # a pandas Series too
        pairs = list(designs.items())
        return _named([value for _, value in pairs], [name for name, _ in pairs])
    if isinstance(designs, range):
        return Designs(designs, designs)
    flat = isinstance(designs, np.ndarray) and designs.ndim == 1
    values = designs.tolist() if flat else list(designs)
    return _named(values, [each if _is_name(each) else _label(each) for each in values])


def _from_frame(frame: Any) -> Designs:
    """Pandas, Polars or Arrow. An index of pandas names the rows, unless it only counts them."""
    columns = list(getattr(frame, "column_names", frame.columns))
    if len(set(columns)) < len(columns):
        raise InputError("Two columns of the designs have one name. Rename one.")
    index = getattr(frame, "index", None)
    if index is not None:
        records = frame.to_dict("records") if columns else [{} for _ in index]
    else:
        records = frame.to_dicts() if hasattr(frame, "to_dicts") else frame.to_pylist()
    rows = list(map(Row, records))
    counts = index is None or (index.name is None and list(index) == list(range(len(rows))))
    return _named(rows, list(map(_label, rows)) if counts else index.tolist())  # type: ignore[union-attr]


def _named(values: list[Any], names: list[Any]) -> Designs:
    if len(set(names)) < len(names):
        names = [f"{i}: {name}" for i, name in enumerate(names)]
    return Designs(values, names)


def _is_name(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_name, value))
    return value is None or isinstance(value, str | int | float)


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        text = ", ".join(f"{key}={each}" for key, each in value.items())
    else:
        text = getattr(value, "__name__", None) or " ".join(_without_address(value).split())
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"


def _without_address(value: Any) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))


def _stable(value: Any, depth: int = 6) -> str:
    """Like repr, but whole, and free of addresses and of the order of sets."""

    def each(values: Iterable[Any]) -> list[str]:
        return [_stable(item, depth - 1) for item in values]

    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if depth and isinstance(value, Mapping):
        return f"{{{','.join(sorted(each(value.items())))}}}"
    if depth and isinstance(value, Set):
        return f"{{{','.join(sorted(each(value)))}}}"
    if depth and isinstance(value, list | tuple):
        return f"[{','.join(each(value))}]"
    if depth and type(value).__repr__ is object.__repr__ and hasattr(value, "__dict__"):
        return type(value).__name__ + _stable(vars(value), depth - 1)
    return _without_address(repr(value))
