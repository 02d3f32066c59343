"""The kinds of value that a setting can take, and how each is read from what a user typed."""

import hashlib
import math
import numbers
import re
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass, field
from typing import Annotated, Any, Protocol

import numpy as np

from rands_core.errors import InputError, unknown

_NUMBER = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def simplify(name: object) -> str:
    """A name without what people vary: 'OCBA_LL', 'ocba-ll' and 'OCBA LL' are one."""
    return re.sub(r"[\s_\-–,{}]", "", str(name).lower())


@dataclass(frozen=True)
class Number:
    """A finite number in a range, whose ends are allowed unless `above` or `below` is set."""

    low: float = -math.inf
    high: float = math.inf
    above: bool = False
    below: bool = False
    whole: bool = False

    def parse(self, key: str, value: Any) -> float:
        number = _to_number(key, value)
        too_low = number <= self.low if self.above else number < self.low
        too_high = number >= self.high if self.below else number > self.high
        if too_low or too_high or (self.whole and number != int(number)):
            raise InputError(f"{key} must be {self}, not {value}.")
        return int(number) if self.whole else float(number) + 0.0  # no minus zero

    def __str__(self) -> str:
        def show(bound: float) -> str:
            return f"{bound:,.0f}" if self.whole else f"{bound:g}"

        limits = []
        if self.low > -math.inf:
            limits.append(f"{'above' if self.above else 'at least'} {show(self.low)}")
        if self.high < math.inf:
            limits.append(f"{'below' if self.below else 'at most'} {show(self.high)}")
        return f"a {'whole ' * self.whole}number, {' and '.join(limits)}".rstrip(", ")


def _to_number(key: str, value: Any) -> float:
    if value is None:
        raise InputError(f"{key} must be a finite number, but is empty.")
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if "," in text:
            raise InputError(
                f"{key}: '{value}' is ambiguous. Write decimals with a point (0.5), thousands "
                "without a separator (1e5), and several values as a list ([0, 5])."
            )
        if _NUMBER.fullmatch(text):
            value = int(text) if text.isdigit() and len(text) < 30 else float(text)
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and abs(value) < 1e300):
        raise InputError(f"{key} must be a finite number, not {value!r}.")
    return value


@dataclass(frozen=True)
class Flag:
    def parse(self, key: str, value: Any) -> bool:
        if (text := str(value).strip().lower()) not in _TRUTH:
            raise InputError(f"{key} must be true or false, not {value!r}.")
        return _TRUTH[text]


@dataclass(frozen=True)
class Choice:
    """One of some names. The rule receives the name's position."""

    names: tuple[str, ...]

    def parse(self, key: str, value: Any) -> str:
        for name in self.names:
            if simplify(name) == simplify(value):
                return name
        raise unknown(key, value, self.names)


@dataclass(frozen=True)
class Text:
    """Any short text, or one of some names. The rule receives it as text."""

    names: tuple[str, ...] = ()

    def parse(self, key: str, value: Any) -> str:
        if not isinstance(value, str | int | float) or not 0 < len(str(value)) <= 200:
            raise InputError(f"{key} must be {self}, not {value!r}.")
        if self.names and str(value) not in self.names:
            raise unknown(key, value, self.names)
        return str(value)

    def __str__(self) -> str:
        return f"one of {', '.join(self.names)}" if self.names else "text of 1 to 200 characters"


@dataclass(frozen=True)
class PerSystem:
    """A list with one number for each system."""

    each: Number

    def parse(self, key: str, value: Any) -> tuple[float, ...]:
        if (items := as_list(value)) is None:
            raise InputError(f"{key} must be a list with one number for each system.")
        return tuple(self.each.parse(key, item) for item in items)


@dataclass(frozen=True)
class ByOutput:
    """For each of several outputs, a number for each system, or one for all."""

    names: tuple[str, ...]
    rows: tuple[tuple[float, ...], ...]

    def __len__(self) -> int:
        return max(map(len, self.rows))

    def table(self, k: int) -> np.ndarray:
        return np.array([np.resize(row, k) for row in self.rows])

    @property
    def digest(self) -> list[Any]:
        """What stands for it in a curve's name."""
        return [self.names, self.rows]

    def __str__(self) -> str:
        named = zip(self.names, self.rows, strict=True)
        return "; ".join(f"{name}: {' '.join(map(repr, row))}" for name, row in named)


@dataclass(frozen=True)
class PerOutput(PerSystem):
    """The same, or a mapping of several outputs' names to such lists."""

    def parse(self, key: str, value: Any) -> Any:
        if not (isinstance(value, Mapping) and value):
            return super().parse(key, value)
        names, each = sorted(value), PerSystem(self.each)
        rows = (each.parse(f"{key}.{n}", as_list(value[n]) or [value[n]]) for n in names)
        return ByOutput(tuple(names), tuple(rows))


def as_list(value: Any) -> list[Any] | None:
    """The items of a one-dimensional sequence, or None if it is not one."""
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return list(array.tolist()) if array.ndim == 1 else None
    ordered = isinstance(value, Collection) and not isinstance(value, Mapping | Set)
    return list(value) if ordered and not isinstance(value, str | bytes | bytearray) else None


@dataclass(frozen=True)
class Recording:
    """Outputs that were recorded, with a row for each system and a column for each case.

    Several outputs have such a table each, along a first axis.
    """

    outputs: np.ndarray = field(compare=False, repr=False)
    name: str = field(compare=False)
    digest: str  # of the outputs, which it stands for in a curve's name
    names: tuple[str, ...] = ()  # of several outputs

    @classmethod
    def of(cls, outputs: Any, name: str, names: tuple[str, ...] = ()) -> "Recording":
        outputs = np.ascontiguousarray(outputs, "<f8") + 0.0  # no minus zero
        digest = hashlib.sha256(str(outputs.shape + names).encode() + outputs.tobytes())
        return cls(outputs, name, digest.hexdigest()[:24], names)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Recorded:
    """A `Recording`. A grid reads it from a user's file."""

    def parse(self, key: str, value: Any) -> Recording:
        if not isinstance(value, Recording):
            raise InputError(f"{key} must be {self}, not {value!r}.")
        return value

    def __str__(self) -> str:
        return "the path of a table of cases × systems"


class Kind(Protocol):
    def parse(self, key: str, value: Any) -> Any: ...


REQUIRED: Any = type("Required", (), {"__repr__": lambda self: "required"})()


@dataclass(frozen=True)
class Parameter:
    kind: Kind
    default: Any = REQUIRED


POSITIVE = Number(0, above=True)
NON_NEGATIVE = Number(0)
PROBABILITY = Number(1e-100, 1, below=True)

Positive = Annotated[float, POSITIVE]
NonNegative = Annotated[float, NON_NEGATIVE]
Count = Annotated[int, Number(1, 1_000_000, whole=True)]
ErrorTarget = Annotated[float, Number(1e-100, 0.5)]
