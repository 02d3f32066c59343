"""The options of `advise`. Those that name columns are taken as typed, not as YAML."""

from typing import Any

from rands_core.basics.question import KEYS, Question, is_flag
from rands_core.basics.value_kinds import (
    NON_NEGATIVE,
    POSITIVE,
    Choice,
    Flag,
    Kind,
    Number,
    PerSystem,
    simplify,
)
from rands_core.errors import InputError
from sweep.commands import arguments
from sweep.user_tables.columns import Request
from sweep.user_tables.loading import DECIMAL, parse_header, parse_layout
from sweep.user_tables.systems import System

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
        if simplify(key) == "maximise" or (key == "maximize" and is_flag(text)):
            raise InputError(
                "maximize=COLUMN names an output. Otherwise use minimize, which means the "
                "opposite: minimize=true if smaller outputs are better, and nothing if larger "
                "ones are."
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
    if (question := options.get("question")) and "value" in literal:
        raise InputError(
            "Beside value, minimize is true or false. To name columns in it, leave value out."
        )
    if question and question.goal == "best":
        literal["value"] = options["named"] = options.pop("question").outputs[0]
    options["sheet"] = literal.pop("sheet", None)
    literal.pop("ignore", None)
    return options, Request(**literal, ignore=ignore, where=where)


def _parse_others(words: list[str]) -> dict[str, Any]:
    known = (*_KINDS, *_LITERAL, *KEYS, "file", "encoding", "where.", "tolerance.")
    given = arguments.parse(words, dict.fromkeys(known), "file", ("tolerance.",))
    if "file" not in given:
        raise InputError("Name the file of replications: python -m sweep advise FILE.")
    if "where" in given:
        raise InputError("Name the column to filter on: where.COLUMN=VALUE.")
    if simplify(given.get("allocation")) == "01":  # the papers' 0-1
        given["allocation"] = "zero_one"
    asked = {}
    if question := arguments.take_question(given):
        _check_question(question, given)
        asked = {"question": question}
        given |= {"minimize": question.objectives[0].sign < 0, "maximize": None, "subject_to": None}
    if (tolerance := given.pop("tolerance", None)) is not None:
        if given.get("delta_star") is not None:
            raise InputError("tolerance takes the place of delta_star. Give one of the two.")
        given["delta_star"] = question.tolerance(question.outputs[0]) if question else tolerance
    return (
        DEFAULTS
        | asked
        | {
            key: _KINDS[key].parse(key, value) if key in _KINDS else str(value)
            for key, value in given.items()
            if value is not None
        }
    )


def _check_question(question: Question, given: dict[str, Any]) -> None:
    for key in given.keys() & {"allocation", "delta_star"} if question.goal != "best" else ():
        raise InputError(
            f"{key} is for a single output. Leave it out, or give tolerance.NAME=SIZE."
        )


def budget_and_costs(
    systems: list[System], options: dict[str, Any], most_runs: int
) -> tuple[float, list[float] | None]:
    k, budget = len(systems), options["budget"]
    costs = options.get("costs") or [each.cost for each in systems if each.cost] or None
    if costs and len(costs) != k:
        raise InputError(f"costs has {len(costs)} numbers, but there are {k} systems.")
    if not costs:
        budget = Number(0, whole=True).parse("budget", budget)
    if budget / min(costs or [1]) > most_runs:
        raise InputError(
            f"budget = {budget:g} buys over the limit of {most_runs:,} runs. Lower it."
        )
    return budget, costs
