"""`advise` with constraints or several objectives, each of which is a column of the table."""

import dataclasses
import json
import math
from typing import Any

import numpy as np

from rands_core import Result, Selection
from rands_core.basics.question import Question
from rands_core.basics.safe_text import one_line
from rands_core.errors import InputError
from rands_core.selection.results import result_views, sentences
from sweep.commands.advise_options import budget_and_costs
from sweep.text.formatting import count_text
from sweep.text.terminal import say, show_table, warn
from sweep.user_tables import pairing
from sweep.user_tables.columns import Request
from sweep.user_tables.layout import FEWEST
from sweep.user_tables.loading import load
from sweep.user_tables.systems import System

MAX_RUNS = 1_000_000  # in the table, and to split


def advise_on_several(options: dict[str, Any], request: Request) -> bool:
    question, as_json = options["question"], options.get("json")
    columns = _read(options, request, question, warn if as_json else say)
    systems = next(iter(columns.values()))
    budget, costs = budget_and_costs(systems, options, MAX_RUNS)
    outputs, is_paired = _outputs(columns)
    counts, prices = (
        [len(each) for each in next(iter(outputs.values()))],
        costs or [1] * len(systems),
    )
    selection = Selection(
        [each.name for each in systems],
        **question.keywords,
        budget=budget + sum(n * price for n, price in zip(counts, prices, strict=True)),
        n0=FEWEST,
        tau=max(math.ceil(budget / min(prices)), 1),
        costs=costs,
        max_samples=3 * MAX_RUNS,
        common_random_numbers=is_paired,
        seed=0,  # for ties
    )
    for i in range(len(systems)):
        runs = zip(*(each[i].tolist() for each in outputs.values()), strict=True)
        selection.tell(i, [dict(zip(outputs, run, strict=True)) for run in runs])
    more = np.bincount(np.array(selection.ask(), int), minlength=len(systems))
    result = selection.result()
    for caution in result.warnings:
        warn(caution)
    if as_json:
        print(json.dumps(_as_json(result, more, budget, is_paired), indent=2))
    else:
        _show(result, question, more, budget, is_paired)
    return True


def _read(
    options: dict[str, Any], request: Request, question: Question, tell: Any
) -> dict[str, list[System]]:
    if request.layout not in (None, "long"):
        raise InputError("Several outputs need a row for each run, and a column for each output.")
    columns, lines = dict[str, list[System]](), list[str]()
    for name in question.outputs:
        others = [other for other in question.outputs if other != name]
        own = dataclasses.replace(
            request, layout="long", value=name, ignore=[*request.ignore, *others]
        )
        systems, reading, doubt = load(options, own)
        if gaps := [each for each in systems if each.gaps]:
            runs = count_text(sum(each.gaps for each in gaps), "run")
            raise InputError(
                one_line(
                    f"There is no '{name}' in {runs}, the first of '{gaps[0].name}'. Each run "
                    "needs all outputs. Fill them in, or delete those rows."
                )
            )
        columns[name], lines = systems, lines or reading
        if doubt:
            warn(doubt)
    if len({tuple((each.name, each.n) for each in systems) for systems in columns.values()}) > 1:
        raise InputError("The outputs were read with different systems. Add system=COLUMN.")
    if sum(each.n for each in systems) > MAX_RUNS:
        raise InputError(f"For several outputs, a table can have at most {MAX_RUNS:,} runs.")
    for line in _about_all(lines, question.outputs):
        tell(line)
    return columns


def _about_all(reading: list[str], outputs: tuple[str, ...]) -> list[str]:
    """How the first output was read, for which the others were ignored."""
    found = []
    for line in reading:
        key, _, items = line.partition(": ")
        if key.strip() == "output":
            line = f"{key}s: {one_line(', '.join(map(repr, outputs)))}"
        elif key.strip() == "left out":
            others = {f"'{name}' (ignored)".lower() for name in outputs}
            kept = [item for item in items.split(", ") if item.lower() not in others]
            line = f"{key}: {', '.join(kept)}" * bool(kept)
        found += [line] * bool(line)
    return found


def _outputs(columns: dict[str, list[System]]) -> tuple[dict[str, list[np.ndarray]], bool]:
    """By name and system; and whether they are paired, and in the order of the replications."""
    aligned = {name: pairing.aligned(systems) or [] for name, systems in columns.items()}
    plain = {name: [np.asarray(s.outputs) for s in systems] for name, systems in columns.items()}
    if not any(each and pairing.correlation(each) for each in aligned.values()):
        return plain, False
    whole, shared = (sum(map(len, next(iter(each.values())))) for each in (plain, aligned))
    if shared < whole:
        warn(f"The paired analysis leaves out {whole - shared:,} runs that other systems lack.")
    return aligned, True


def _as_json(result: Result, more: np.ndarray, budget: float, is_paired: bool) -> dict[str, Any]:
    everyone = np.arange(len(more))
    statuses, ends = (
        result_views.statuses(result, everyone),
        {n: result.intervals_of(n) for n in result.outputs},
    )
    return {
        "best": result.name,
        "chosen": [result.names[i] for i in result.chosen],
        "nearest": None if result.nearest is None else result.names[result.nearest],
        "confidence": result.confidence,
        "tolerance": result.tolerance,
        "budget": budget,
        "paired": is_paired,
        "systems": [
            {
                "name": result.names[i],
                "n": int(result.counts[i]),
                "status": statuses[i],
                "in_doubt": bool(i in result.in_doubt),
                "means": {name: means[i] for name, means in result.outputs.items()},
                "intervals": {name: each[i].tolist() for name, each in ends.items()},
                "next": int(more[i]),
            }
            for i in range(len(more))
        ],
    }


def _show(
    result: Result, question: Question, more: np.ndarray, budget: float, paired: bool
) -> None:
    say()
    say(f"The aim is {sentences.asked(question)}.{' The replications are paired.' * paired}")
    say(f"{sentences.answer(result)}.")
    say(sentences.how_sure(result))
    (_, _, *outputs, _), *rows = result_views.trade_off_rows(result, result.ranking)
    show_table(
        f"Means with their 95% intervals, and how to spend a budget of {budget:,.10g}",
        ("system", "n", *outputs, "", "next runs"),
        ((*row, more[i]) for row, i in zip(rows, result.ranking, strict=True)),
    )
