"""Numbers as people write them in tables."""

import re
from collections.abc import Iterable

from rands_core.errors import InputError

Value = str | float  # Parquet has numbers; a text file has only text

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "–", "—"}
_WORDS = {"true": 1.0, "false": 0.0} | {
    sign + word: float(sign + word)
    for sign in ("", "+", "-")
    for word in ("nan", "inf", "infinity")
}
_OTHER = {".": ",", ",": "."}
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_PLAIN = {
    mark: str.maketrans({mark: ".", **dict.fromkeys(f"{other} '’")})
    for mark, other in _OTHER.items()
}
_QUANTITY = re.compile(
    r"[-+−(]?([A-Z]{0,2}[$€£¥₹] ?|(USD|EUR|GBP|CHF) ?|[~≈<>] ?)?[-+−]?\.?\d[\d.,'’ ]{0,30}"
    r"(e[-+]?\d+ ?)?([%‰$€£¥₹]|°?[^\W\d_]{1,12}\.?)?(/[^\W\d_]{1,12})?\)?|\d+(:\d\d){1,2}(\.\d+)?"
)


def is_missing(value: Value) -> bool:
    return isinstance(value, str) and value.lower() in _MISSING


def to_number(value: Value, mark: str) -> float | None:
    """The number under this decimal mark, or None if it is not one."""
    if not isinstance(value, str):
        return value
    text = value.lower().replace("−", "-")
    if _PATTERNS[mark].fullmatch(text):
        return float(text.translate(_PLAIN[mark]))
    return _WORDS.get(text)


def is_number(value: Value) -> bool:
    return to_number(value, ".") is not None or to_number(value, ",") is not None


def has_unit(value: Value) -> bool:
    """Whether it is a number but for its dress, as 10 min, $1,200.50 and 5% are."""
    return isinstance(value, str) and bool(_QUANTITY.fullmatch(value)) and not is_number(value)


def decimal_mark(cells: Iterable[tuple[str, Value]], usual: str) -> str:
    """The mark that these (place, value) cells use. 1,234 and 1.234 alone do not tell."""
    doubt = None
    for place, value in cells:
        if isinstance(value, str) and ("." in value or "," in value):
            fitting = [mark for mark in _OTHER if to_number(value, mark) is not None]
            if len(fitting) == 1:
                return fitting[0]
            if fitting and usual not in value:
                doubt = doubt or (place, value)
    if doubt:
        raise InputError(
            f"{doubt[0]}: '{doubt[1]}' could be a decimal or thousands. Add decimal=point or "
            "decimal=comma."
        )
    return usual
