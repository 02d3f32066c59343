"""A result as a short table and as a data frame."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.selection.results import intervals, sentences
from rands_core.selection.results.findings import Findings
from rands_core.selection.results.sentences import plain

_ROWS = 10


def columns(result: Findings, systems: NDArray[np.int64]) -> dict[str, Any]:
    means, ends = result.means[systems], intervals.of_means(result, systems)
    gaps, gap_ends = intervals.of_gaps(result, systems)
    in_doubt = np.isin(systems, result.contenders)
    if result._goal == "ranking":
        status = np.where(in_doubt, "in doubt", "placed").astype(object)
        status[systems == result.best] = "best"
    else:
        status = np.where(in_doubt, "contender", "behind").astype(object)
        status[np.isin(systems, result.chosen)] = "best" if result._goal == "best" else "chosen"
    status[np.isnan(means)] = "dropped"
    return {
        "design": [result.names[i] for i in systems],
        "runs": result.counts[systems],
        "mean": means,
        "low": ends[:, 0],
        "high": ends[:, 1],
        "sd": np.sqrt(result.variances[systems]),
        "status": status,
        "gap": gaps,
        "gap_low": gap_ends[:, 0],
        "gap_high": gap_ends[:, 1],
    }


def frame(result: Findings) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas: pip install pandas") from None
    return pandas.DataFrame(
        columns(result, result.ranking), pandas.Index(result.ranking, name="system")
    )


def leading(result: Findings, usual: int) -> NDArray[np.int64]:
    """The systems to show: so many, or as many more as a chosen set and its rival take."""
    wanted = min(len(result.chosen) + 1, 5 * usual) if result._goal == "top" else 0
    return result.ranking[: min(max(usual, wanted), len(result.counts) - len(result.dropped))]


def _table(result: Findings, systems: NDArray[np.int64]) -> list[str]:
    table = columns(result, systems)
    ends, gap_ends = (np.c_[table[f"{x}low"], table[f"{x}high"]] for x in ("", "gap_"))
    spans = np.ptp(ends, axis=1), sentences.gap_widths(ends, gap_ends)
    number, gap = (sentences.number_format(table["mean"], span) for span in spans)
    rows = [("design", "runs", "mean", "95% interval", "behind by", "")] + [
        (
            plain(name),
            f"{n:,}",
            number(mean),
            f"{number(low)} to {number(high)}",
            f"{gap(least)} to {gap(most)}" * bool(i != result.best),
            status,
        )
        for i, name, n, mean, low, high, _, status, _, least, most in zip(
            systems, *table.values(), strict=True
        )
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(("", name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), status)).rstrip()
        for name, *cells, status in rows
    ]


def text(result: Findings) -> str:
    kept, shown = len(result.counts) - len(result.dropped), leading(result, _ROWS)
    sure = sentences.how_sure(result)
    if kept > 1 and result._goal == "best" and not (result._judged or result._doubt):
        contention = f"In contention: {len(result.contenders):,} of {kept:,} designs."
        sure = f"{sentences.evidence(result)}. {contention}"
    lines = [sentences.headline(result), sure, *sentences.about_cases(result)]
    lines += _table(result, shown)
    if kept > len(shown):
        lines.append(f"  and {kept - len(shown):,} more")
    lines += sentences.method(result)
    if 1 < len(result.survivors) < kept:
        lines.append(f"The procedure has eliminated all but {len(result.survivors):,}.")
    for name, why in list(result.dropped.items())[:_ROWS]:
        lines.append(f"Dropped {plain(name)}: {plain(why, 300)}")
    return "\n".join(lines + [f"Warning: {each}" for each in result.warnings])
