"""Name the best system in a user's replications, say how sure that is, and split the next runs."""

import json
import math
from typing import Any

import numpy as np

from rands_core import Selection
from rands_core.errors import InputError
from rands_core.selection.results.cautions import about_shape
from sweep.commands.advise_options import DEFAULTS, budget_and_costs, parse
from sweep.commands.advise_several import advise_on_several
from sweep.text.terminal import say, show_table, warn
from sweep.user_tables import pairing
from sweep.user_tables.layout import FEWEST
from sweep.user_tables.loading import load
from sweep.user_tables.systems import System

MAX_RUNS = 10_000_000  # to split
MAX_FRUGAL_RUNS = 1_000_000
MAX_REPLICATIONS = 900_000_000


def main(words: list[str]) -> bool:
    options, request = parse(words)
    if "question" in options:
        return advise_on_several(options, request)
    try:
        systems, reading, doubt = load(options, request)
    except InputError as error:
        is_named = f"Unknown column '{options.get('named')}'" in str(error)
        hint = " minimize takes a column, or true or false." * is_named
        raise InputError(f"{error}{hint}") from None
    if doubt:
        warn(doubt)
    outputs = pairing.aligned(systems)
    shared = pairing.correlation(outputs) if outputs else 0.0
    advice = _advise(systems, outputs, options)
    if shared and options["allocation"] != "frugal":
        paired = _advise(systems, outputs, options | {"allocation": "frugal", "budget": 0})
        advice["paired"] = {key: paired[key] for key in ("best", "pcs", "pgs", "eoc")}
        advice["paired"]["correlation"] = shared
    for line in reading:
        (warn if options.get("json") else say)(line)
    _warn(systems, advice["best"], bool(shared))
    if options.get("json"):
        print(json.dumps(advice, indent=2))
    else:
        say()
        _show(advice)
    return True


def _advise(
    systems: list[System], outputs: list[np.ndarray] | None, options: dict[str, Any]
) -> dict[str, Any]:
    """As JSON. docs/guides/advise.md lists the keys."""
    k, (budget, costs) = len(systems), budget_and_costs(systems, options, MAX_RUNS)
    prices = costs or [1] * k
    if sum(each.n for each in systems) > MAX_REPLICATIONS:
        raise InputError(f"The systems have over the limit of {MAX_REPLICATIONS:,} replications.")
    procedure: dict[str, Any] = {"allocation": f"{options['allocation']}_two_stage"}
    counts = [each.n for each in systems]
    if is_frugal := options["allocation"] == "frugal":
        outputs = _for_frugal(systems, outputs, budget / min(prices))
        counts = list(map(len, outputs))
        procedure = {"allocation": "frugal", "tau": max(math.ceil(budget / min(prices)), 1)}
    selection = Selection(
        k,
        n0=FEWEST,
        stopping="budget",
        threshold=budget + sum(n * cost for n, cost in zip(counts, prices, strict=True)),
        minimize=options["minimize"],
        delta_star=options["delta_star"],
        costs=costs,
        max_samples=MAX_REPLICATIONS + MAX_RUNS,
        seed=0,  # for ties
        **procedure,
    )
    for i, each in enumerate(systems):
        if is_frugal and outputs:
            selection.tell(i, outputs[i].tolist())
        else:
            selection.tell_summary(i, each.n, each.mean, each.sd)
    runs = np.bincount(np.array(selection.ask(), int), minlength=k).tolist()
    result = selection.result()
    return {
        "best": systems[result.best].name,
        **{key: getattr(result, key) for key in ("pcs", "pgs", "eoc")},
        **{key: options[key] for key in DEFAULTS},
        "budget": budget,
        "systems": [
            {"name": each.name, "n": each.n, "mean": each.mean, "sd": each.sd, "next": more}
            for each, more in zip(systems, runs, strict=True)
        ],
    }


def _for_frugal(
    systems: list[System], outputs: list[np.ndarray] | None, runs: float
) -> list[np.ndarray]:
    if outputs is None:
        raise InputError(
            f"allocation=frugal needs the outputs themselves, on at least {FEWEST} replications "
            "that are numbered alike for all systems. Leave it out."
        )
    if runs > MAX_FRUGAL_RUNS:
        raise InputError(
            f"allocation=frugal splits at most {MAX_FRUGAL_RUNS:,} runs. Lower budget."
        )
    if unmatched := sum(each.n for each in systems) - sum(map(len, outputs)):
        warn(f"The paired analysis leaves out {unmatched:,} outputs that other systems lack.")
    return outputs


def _warn(systems: list[System], best: str, paired: bool) -> None:
    samples = [each.outputs for each in systems[:200] if each.outputs is not None]
    if caution := about_shape(samples, paired):
        warn(caution)
    if gaps := sum(each.gaps for each in systems):
        warn(f"Missing outputs are left out ({gaps:,}). If runs failed, the means may be biased.")
    if not any(each.sd for each in systems):
        warn("No system's output has varied, so all are taken to be free of noise.")
    top = next(each.mean for each in systems if each.name == best)
    if sum(each.mean == top for each in systems) > 1:
        warn(f"Several systems have the best mean; '{best}' was drawn by lot.")


def _probability(value: float) -> str:
    """Rounded down, so that doubt never reads as certainty."""
    return f"{min(math.floor(value * 10_000), 9999) / 10_000:.4f}"


def _show(advice: dict[str, Any]) -> None:
    say(f"Best so far: {advice['best']} ({'lowest' if advice['minimize'] else 'highest'} mean)")
    say(f"PCS ≥ {_probability(advice['pcs'])}: the probability that it is the best")
    if slack := advice["delta_star"]:
        say(f"PGS ≥ {_probability(advice['pgs'])}: that it is within {slack:g} of the best")
    say(f"EOC ≤ {advice['eoc']:.3g}: the expected loss from choosing it now")
    if paired := advice.get("paired"):
        say()
        say(f"The replications are paired (correlation {paired['correlation']:.2f}). With that:")
        pcs = _probability(paired["pcs"])
        say(f"  best {paired['best']}, PCS ≥ {pcs}, EOC ≤ {paired['eoc']:.3g}")
        say("  To split the next runs for that too, add allocation=frugal.")
    systems = advice["systems"]
    error = min((s["sd"] / math.sqrt(s["n"]) for s in systems if s["sd"]), default=0.0)
    largest = max(abs(s["mean"]) for s in systems)
    # Enough digits to tell the means apart, however large their common offset.
    digits = int(min(math.log10(max(largest / error, 1)) + 3, 15)) if error else 12
    show_table(
        f"How to spend a budget of {advice['budget']:,.10g} (allocation {advice['allocation']})",
        ("system", "n", "mean", "sd", "next runs"),
        (
            (s["name"], s["n"], f"{s['mean']:.{digits}g}", f"{s['sd']:.3g}", s["next"])
            for s in systems
        ),
    )
