"""The options of `advise`. Those that name columns are taken as typed, not as YAML."""

from typing import Any

from rands_core.basics.value_kinds import (
    NON_NEGATIVE,
    POSITIVE,
    Choice,
    Flag,
    Kind,
    PerSystem,
    simplify,
)
from rands_core.errors import InputError
from sweep.commands import arguments
from sweep.user_tables.columns import Request
from sweep.user_tables.loading import DECIMAL, parse_header, parse_layout

DEFAULTS = {"budget": 100.0, "minimize": False, "allocation": "ll", "delta_star": 0.0}

_KINDS: dict[str, Kind] = {
    "budget": NON_NEGATIVE,
    "minimize": Flag(),
    "allocation": Choice(("ll", "zero_one", "frugal")),
    "delta_star": NON_NEGATIVE,
    "costs": PerSystem(POSITIVE),
    "json": Flag(),
    "decimal": DECIMAL,
}
# A later one replaces an earlier one, so that what a message suggests can simply be added.
_LITERAL = ("layout", "system", "value", "replication", "n", "ignore", "sheet", "header")


def parse(words: list[str]) -> tuple[dict[str, Any], Request]:
    literal, where, ignore, others = {}, {}, [], []
    for word in words:
        name, equals, text = word.partition("=")
        key, dot, column = name.lstrip("+-").partition(".")
        key = key.strip().lower() if equals else ""
        if simplify(key) in ("maximize", "maximise"):
            raise InputError(
                "There is no key 'maximize'. Use minimize, which means the opposite: minimize=true "
                "if smaller outputs are better, and nothing if larger ones are."
            )
        if key == "where" and dot:
            where[column] = text
        elif dot or key not in _LITERAL:
            others.append(word)
        elif text.lower() not in ("", "null"):
            literal[key] = text
            ignore += [text] * (key == "ignore")
    options = _parse_others(others)
    if header := literal.pop("header", None):
        options["header"] = parse_header(header)
    if "layout" in literal:
        literal["layout"] = parse_layout(literal["layout"])
    options["sheet"] = literal.pop("sheet", None)
    literal.pop("ignore", None)
    return options, Request(**literal, ignore=ignore, where=where)


def _parse_others(words: list[str]) -> dict[str, Any]:
    given = arguments.parse(words, (*_KINDS, *_LITERAL, "file", "encoding", "where."), first="file")
    if "file" not in given:
        raise InputError("Name the file of replications: python -m sweep advise FILE.")
    if "where" in given:
        raise InputError("Name the column to filter on: where.COLUMN=VALUE.")
    if simplify(given.get("allocation")) == "01":  # the papers' 0-1
        given["allocation"] = "zero_one"
    return DEFAULTS | {
        key: _KINDS[key].parse(key, value) if key in _KINDS else str(value)
        for key, value in given.items()
        if value is not None
    }
