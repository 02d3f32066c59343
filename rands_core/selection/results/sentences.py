"""A result in words: what was chosen, how sure that is, by which procedure, and why it stopped."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.basics.safe_text import one_line
from rands_core.selection.results import intervals
from rands_core.selection.results.findings import Findings

_NAMED = 10  # designs, in a sentence
_REASONS = {
    None: "still running",
    "threshold": "the stopping rule was satisfied",
    "budget": "the budget allows no more",
    "procedure": "the procedure has ended",
    "cases": "the leaders have met all the cases",
    "max_samples": "it was cut off at max_samples",
    "callback": "the callback stopped it",
    "others_dropped": "all other designs were dropped",
}
_ADAPTIVE = "gives most runs to the designs that are hardest to tell apart"
_METHODS = {
    "prudent": f"{_ADAPTIVE}, and allows for skewed and rare outputs",
    "thrifty": f"{_ADAPTIVE}, and allows for how hard each case is",
    "rounds": "runs the contenders in turn and compares them within each round, so drift cancels",
}


def plain(name: Any, width: int = 60) -> str:
    """A user's text on one line, with nothing that could command a terminal."""
    text = one_line(str(name))
    return text if len(text) <= width else f"{text[: width - 1]}…"


def number_format(means: NDArray, widths: NDArray) -> Callable[[float], str]:
    """To the second digit of the narrowest interval."""
    width = min(widths[widths > 0], default=0.0)
    if not 0 < width < math.inf:
        return "{:.8g}".format
    last = math.floor(math.log10(width)) - 1
    if -8 <= last <= 6:
        return f"{{:z,.{max(-last, 0)}f}}".format
    digits = math.floor(math.log10(max(np.abs(means).max(), width))) - last
    return f"{{:.{min(digits, 16)}e}}".format


def gap_widths(ends: NDArray, gap_ends: NDArray) -> NDArray:
    """For their format. Between twins they are rounding errors, which need no digits."""
    return np.maximum(np.ptp(gap_ends, axis=1), 1e-3 * np.ptp(ends[0]))[1:]


def _chance(result: Findings) -> float:
    """Rounded down, so that doubt never reads as certainty."""
    chance = result.confidence
    return min(math.floor(chance * 1000 + 1e-9) / 1000, 0.999) if chance >= 0 else math.nan


def _names(result: Findings) -> str:
    names = [plain(result.names[i]) for i in result.chosen[:_NAMED]]
    more = f" and {len(result.chosen) - _NAMED:,} more" * (len(result.chosen) > _NAMED)
    return ("; " if "," in "".join(names) else ", ").join(names) + more


def _heading(result: Findings) -> str:
    headings = {"best": "best", "top": f"top {len(result.chosen):,}", "ranking": "order"}
    return headings.get(result._goal, "choice")


def why_it_stopped(result: Findings) -> str:
    if result._tied:
        return "the closest designs tie, with equal outputs in all their runs"
    is_met = result.reason == "threshold" and not result._doubt
    if is_met and result._target == "eoc":
        return f"the expected loss is down to the target of {result.threshold:.3g}"
    if is_met and result._target:
        return f"the confidence has reached the target of {100 * (1 - result.threshold):.10g}%"
    return _REASONS.get(result.reason, str(result.reason))


def headline(result: Findings) -> str:
    return (
        f"{_heading(result).capitalize()}: {_names(result)}, after {result.counts.sum():,} runs: "
        f"{why_it_stopped(result)}."
    )


def evidence(result: Findings) -> str:
    """In few words, for a status line or a title."""
    if result._doubt:
        return "confidence unknown"
    claim = _heading(result)
    if result.tolerance:
        claim = f"within {result.tolerance:.3g} of the {claim}"
    whose = "" if result._goal == "best" else " in all"
    return f"P({claim}) {_chance(result):.3f}, expected loss {result.eoc:.2g}{whose}"


def how_sure(result: Findings) -> str:
    if len(result.counts) - len(result.dropped) < 2:
        return "It was compared with no other."
    if result._doubt:
        return (
            f"How sure this is cannot be said: the usual figure, {_chance(result):.3f}, "
            f"{result._doubt}"
        )
    within = f"{result.tolerance:.3g}" if result.tolerance else ""
    if result._goal == "best":
        claim = f"it is within {within} of the best" if within else "it is the best"
        loss = "It can be expected to fall short of the best by"
    else:
        claim = "this order is right" if result._goal == "ranking" else "these are the right ones"
        claim += f", apart from differences below {within}," * bool(within)
        loss = "The gaps that are misjudged can be expected to add up to"
    return f"The chance that {claim} is {_chance(result):.3f}. {loss} {result.eoc:.2g}."


def scope(result: Findings) -> str:
    """What the means are means of, if there is a list of cases."""
    cases = f"{result.cases:,} cases" if result.cases != 1 else "1 case"
    return f"the population behind the {cases}" if result.generalize else f"the {cases} given"


def about_cases(result: Findings) -> list[str]:
    if not result.cases:
        return []
    cells = result.cases * len(result.counts)
    share = f"{100 * result.counts.sum() / cells:.3g}%"
    lines = [f"This is about {scope(result)}, from {share} of the {cells:,} possible runs."]
    ties = int((result.counts[result.contenders] == result.cases).sum())
    is_exact = result.counts[result.best] == result.cases and not result.generalize
    if ties > 1 and is_exact and result._goal == "best":
        lines.append(f"{ties:,} designs tie for the best, and this one was drawn by lot.")
    return lines


def method(result: Findings) -> list[str]:
    if not result.procedure:  # an earlier release did not keep it
        return []
    name = plain(result.procedure, 200)
    if result.procedure in _METHODS:
        return [f"The procedure was {name}, which {_METHODS[name]}."]
    basis = "" if result._judged else " Its figures assume outputs with a normal distribution."
    return [f"The procedure was {name}.{basis}"]


def summary(result: Findings, output_name: str) -> str:
    kept, output = len(result.counts) - len(result.dropped), plain(output_name)
    shown = result.ranking[: min(2, kept)]
    ends, (gaps, gap_ends) = intervals.of_means(result, shown), intervals.of_gaps(result, shown)
    number = number_format(
        result.means[shown], np.r_[np.ptp(ends, axis=1), gap_widths(ends, gap_ends)]
    )
    most = {1.0: "largest", -1.0: "smallest"}.get(result._sense, "best")
    of = f"Of {kept:,} design{'s' * (kept != 1)}"
    if result._goal == "best":
        parts = [
            f"{of}, {plain(result.name)} was chosen for the {most} mean {output}: "
            f"{number(result.means[result.best])}, with a 95% interval of {number(ends[0, 0])} to "
            f"{number(ends[0, 1])}."
        ]
        parts.append(how_sure(result))
        if kept > 1:
            parts.append(
                f"The runner-up, {plain(result.names[shown[1]])}, is behind by {number(gaps[1])} "
                f"({number(gap_ends[1, 0])} to {number(gap_ends[1, 1])})."
            )
    else:
        answer = {
            "top": f"the set of {len(result.chosen):,} with the {most} mean {output}",
            "ranking": f"the order from the {most} mean {output}",
        }.get(result._goal, "the choice")
        parts = [f"{of}, this was found to be {answer}: {_names(result)}."]
        parts.append(how_sure(result))
    ended = "has made" if result.reason is None else "stopped after"
    why = " so far" if result.reason is None else f": {why_it_stopped(result)}"
    parts += [*about_cases(result), *method(result)]
    parts.append(f"It {ended} {result.counts.sum():,} runs{why}.")
    return " ".join(parts + [one_line(each) for each in result.warnings])
