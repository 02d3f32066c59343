"""A result as a short table, a data frame and a plot."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.basics.safe_text import one_line
from rands_core.selection.results.findings import Findings

_ROWS, _PLOTTED = 10, 30
_REASONS = {
    None: "still running",
    "threshold": "the evidence reached the threshold",
    "budget": "the budget allows no more",
    "procedure": "the procedure has ended",
    "cases": "the leaders have met all the cases",
    "max_samples": "cut off at max_samples",
    "callback": "stopped by the callback",
    "others_dropped": "all other designs were dropped",
}


def plain(name: Any, width: int = 60) -> str:
    """A user's text on one line, with nothing that could command a terminal."""
    text = one_line(str(name))
    return text if len(text) <= width else f"{text[: width - 1]}…"


def evidence_text(result: Findings) -> str:
    """The probability is rounded down, so that doubt never reads as certainty."""
    within = bool(result.cases and result.tolerance)
    what, chance = (
        (f"within {result.tolerance:g} of the best", result.pgs) if within else ("best", result.pcs)
    )
    chance = min(math.floor(chance * 1000) / 1000, 0.999) if chance >= 0 else math.nan
    return f"P({what}) {chance:.3f}, expected loss {result.eoc:.2g}"


def scope_text(result: Findings) -> str:
    """What the means are means of, if there is a list of cases."""
    cases = f"{result.cases:,} cases" if result.cases != 1 else "1 case"
    return f"the population behind the {cases}" if result.generalize else f"the {cases} given"


def _about_cases(result: Findings) -> list[str]:
    if not result.cases:
        return []
    cells = result.cases * len(result.counts)
    share = f"{100 * result.counts.sum() / cells:.3g}%"
    lines = [f"This is about {scope_text(result)}, from {share} of the {cells:,} possible runs."]
    ties = int((result.counts[result.contenders] == result.cases).sum())
    if ties > 1 and result.counts[result.best] == result.cases and not result.generalize:
        lines.append(f"{ties:,} designs tie for the best, and this one was drawn by lot.")
    return lines


def columns(result: Findings, systems: NDArray[np.int64]) -> dict[str, Any]:
    from scipy.special import stdtrit

    means = result.means[systems]
    half = stdtrit(result.dof[systems], 0.975) * result.errors[systems]
    status = np.where(np.isin(systems, result.contenders), "contender", "behind").astype(object)
    status[np.isnan(means)], status[systems == result.best] = "dropped", "best"
    return {
        "design": [result.names[i] for i in systems],
        "runs": result.counts[systems],
        "mean": means,
        "low": means - half,
        "high": means + half,
        "sd": np.sqrt(result.variances[systems]),
        "status": status,
    }


def frame(result: Findings) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas: pip install pandas") from None
    return pandas.DataFrame(
        columns(result, result.ranking), pandas.Index(result.ranking, name="system")
    )


def text(result: Findings) -> str:
    kept = len(result.counts) - len(result.dropped)
    table = columns(result, result.ranking[: min(_ROWS, kept)])
    number = _number_format(table["mean"], table["high"] - table["low"])
    rows = [("design", "runs", "mean", "95% interval", "")] + [
        (plain(name), f"{n:,}", number(mean), f"{number(low)} to {number(high)}", status)
        for name, n, mean, low, high, _, status in zip(*table.values(), strict=True)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        f"Best: {plain(result.name)}, after {result.counts.sum():,} runs: "
        f"{_REASONS.get(result.reason, result.reason)}.",
        f"{evidence_text(result)}. In contention: {len(result.contenders):,} of {kept:,} designs."
        if kept > 1
        else "It was compared with no other.",
        *_about_cases(result),
    ]
    for name, *numbers, status in rows:
        cells = map(str.rjust, numbers, widths[1:])
        lines.append("  ".join(("", name.ljust(widths[0]), *cells, status)).rstrip())
    if kept > _ROWS:
        lines.append(f"  and {kept - _ROWS:,} more")
    if 1 < len(result.survivors) < kept:
        lines.append(f"The procedure has eliminated all but {len(result.survivors):,}.")
    for name, why in list(result.dropped.items())[:_ROWS]:
        lines.append(f"Dropped {plain(name)}: {plain(why, 300)}")
    return "\n".join(lines + [f"Warning: {each}" for each in result.warnings])


def _number_format(means: NDArray, widths: NDArray) -> Any:
    """To the second digit of the narrowest interval."""
    width = min(widths[widths > 0], default=0.0)
    if not 0 < width < math.inf:
        return "{:.8g}".format
    last = math.floor(math.log10(width)) - 1
    if -8 <= last <= 6:
        return f"{{:,.{max(-last, 0)}f}}".format
    digits = math.floor(math.log10(max(np.abs(means).max(), width))) - last
    return f"{{:.{min(digits, 16)}e}}".format


def plot(result: Findings, ax: Any) -> Any:
    kept = len(result.counts) - len(result.dropped)
    table = columns(result, result.ranking[: min(_PLOTTED, kept)])
    rows = np.arange(len(table["mean"]))
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(7, 1.4 + 0.25 * len(rows)), layout="constrained")
    for status, colour in (("best", "#D55E00"), ("contender", "#0072B2"), ("behind", "#999999")):
        if (these := table["status"] == status).any():
            half = (table["high"] - table["mean"])[these]
            ax.errorbar(
                table["mean"][these], rows[these], xerr=half, fmt="o", c=colour, label=status
            )
    labels = [
        f"{plain(name, 40)}  (n = {n:,})"
        for name, n in zip(table["design"], table["runs"], strict=True)
    ]
    ax.set_yticks(rows, labels, parse_math=False)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    shown = f", for the first {len(rows)} of {kept:,} designs" if kept > len(rows) else ""
    scope = f" over {scope_text(result)}," if result.cases else ""
    ax.set_xlabel(f"Mean output{scope} with its 95% interval{shown}")
    ax.set_title(evidence_text(result) if kept > 1 else "", fontsize="medium")
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax
