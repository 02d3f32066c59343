"""The designs to choose among, as a number, a sequence, a mapping or a data frame."""

import dataclasses
import functools
import re
from collections.abc import Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from rands_core.errors import InputError
from rands_core.selection.terms.content import Content

_LONGEST_NAME = 60


class Row(dict[str, Any]):
    """A row of a data frame. `row["servers"]` and `row.servers` are the same."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"The design has no column '{name}'.")
        return self[name]


class Fingerprint(NamedTuple):
    digest: str  # two hashes with a slash between them: of the content, and of it exactly
    unseen: set[str]  # the kinds of thing that it leaves out


@dataclasses.dataclass(frozen=True)
class Designs:
    values: Sequence[Any]  # what the simulator is given
    names: Sequence[Any]  # all different, and hashable
    keys: Sequence[Any] = ()  # the names, where the user gave them

    @classmethod
    def numbered(cls, k: int) -> "Designs":
        return cls(range(k), range(k))

    def describe(self, i: int) -> str:
        return f"system {i}" if self.names[i] == i else f"design {self.names[i]!r} (system {i})"

    @functools.cached_property
    def at_first(self) -> Fingerprint:
        """To be asked for before any run, which may change its design."""
        return self.now()

    def now(self) -> Fingerprint:
        content, exact = (Content((self.keys, self.values), exact=each) for each in (False, True))
        return Fingerprint(f"{content.digest}/{exact.digest}", content.unseen)

    def digests(self) -> list[str]:
        """A later call may be given the designs as they were at first, or as they are now."""
        return list(dict.fromkeys((self.at_first.digest, self.now().digest)))


def without_address(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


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
    return _named(values, [])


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
    counts = index is not None and index.name is None and list(index) == list(range(len(rows)))
    return _named(rows, [] if index is None or counts else index.tolist())


def _named(values: list[Any], keys: list[Any]) -> Designs:
    names = keys or [each if _is_name(each) else _label(each) for each in values]
    if len(set(names)) < len(names):
        names = [f"{i}: {name}" for i, name in enumerate(names)]
    return Designs(values, names, keys)


def _is_name(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_name, value))
    return value is None or isinstance(value, str | int | float)


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        text = ", ".join(f"{key}={each}" for key, each in value.items())
    else:
        text = getattr(value, "__name__", None) or " ".join(without_address(str(value)).split())
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"
