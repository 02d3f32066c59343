"""The samples that a procedure needs against the values of one of its settings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep.analysis.curveset import CurveSet
from sweep.analysis.reach import Reach, ranked
from sweep.report import notation
from sweep.report.style import Styles
from sweep.text.formatting import value_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TUNED_FROM = 3  # values of a setting, for a report to plot it unasked
_MOST_LINES = 8


def swept_settings(curves: CurveSet, rivals: Sequence[int], found: Reach) -> list[str]:
    reached = [curve for curve in rivals if found.samples[curve] > 0]
    swept = (name for name in curves.settings if len(curves.values(name, rivals)) >= TUNED_FROM)
    return [name for name in swept if curves.values(name, reached)]


def best_families(curves: CurveSet, rivals: Sequence[int], setting: str, found: Reach) -> list[int]:
    """The curves of as many procedures as a figure can show; first those that have the setting."""
    held = [name for name in curves.procedure if name != setting]
    families = list(curves.group(held, ranked(rivals, found.samples)).values())
    families.sort(key=lambda own: len(own) == 1)
    return sorted(curve for own in families[:_MOST_LINES] for curve in own)


def draw_tuning(
    curves: CurveSet,
    shown: Sequence[int],
    setting: str,
    question: tuple[str, float],
    found: Reach,
    styles: Styles,
    ax: "Axes",
) -> None:
    """A line for each procedure and configuration. One without the setting is level."""
    contest = curves.contest_columns(question[0])
    # PBS is measured at the procedure's own δ*, unless the grid sets the two apart.
    free = (setting, "pbs_delta") if setting == "delta_star" else (setting,)
    held = [name for name in (*contest, *curves.settings) if name not in free]
    varied, values = notation.differing(curves, shown, held), curves.values(setting, shown)
    numeric = not any(isinstance(value, str | bool) for value in values)
    x = {value: value if numeric else place for place, value in enumerate(values)}
    families = list(curves.group(["allocation", "stopping", *held], shown).values())
    looks = styles.looks([curves.heads[own[0]] for own in families])
    for own, look in zip(families, looks, strict=True):
        label = notation.procedure_label(curves.heads[own[0]], varied)
        line: dict[str, Any] = {"color": look.colour, "linestyle": look.linestyle}
        if not (found.samples[own] > 0).any():
            why = "failed" if curves.failed[own].any() else "not reached"
            ax.plot([], [], label=f" {notation.mathtext(label)}: {why}", **line)
        elif curves.heads[own[0]][setting] is None:
            bound = ", at most" * bool(found.bounded[own[0]])
            bound += ", censored" * bool(found.noise.cut[own[0]])
            text = f" {notation.mathtext(label)}{bound}"
            ax.axhline(found.samples[own[0]], label=text, linewidth=1, **line)
        else:
            own = sorted(own, key=lambda curve: x[curves.heads[curve][setting]])
            at = np.array([x[curves.heads[curve][setting]] for curve in own])
            best = own.index(ranked(own, found.samples)[0])
            value = value_text(curves.heads[own[best]][setting])
            label = notation.join(label, ": best at ", notation.column_label(setting), f"={value}")
            label = notation.join(label, " (censored)" * bool(found.noise.cut[own[best]]))
            y = found.noise.estimate[own]
            text = f" {notation.mathtext(label)}"
            ax.plot(at, y, label=text, marker=look.marker, markersize=4, lw=look.width, **line)
            ax.vlines(at, found.low[own], found.high[own], color=look.colour, linewidth=0.8)
            hollow: dict[str, Any] = {"linestyle": "none", "color": look.colour, "mfc": "none"}
            bounded = np.isnan(y)
            ax.plot(at[bounded], found.samples[own][bounded], marker="v", **hollow)
            if (cut := found.noise.cut[own] > 0).any():
                ax.plot(at[cut], y[cut], marker="x", markersize=8, **hollow)
            ax.plot(at[best], found.samples[own[best]], marker="o", markersize=12, **hollow)
    if numeric and values[0] > 0 and values[-1] > 20 * values[0]:
        ax.set_xscale("log")
    if len(values) <= 12 or not numeric:
        ax.set_xticks(list(x.values()), [notation.mathtext([value_text(v)]) for v in values])
        ax.minorticks_off()
    spent = notation.unit(curves).noun.title()
    name = notation.join(spent, " to reach ", notation.question_label(curves, *question))
    ax.set(xlabel=notation.mathtext(notation.column_label(setting)), ylabel=notation.mathtext(name))
    ax.grid(color="#e5e5e5", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.set_title(notation.caption(curves, shown, contest, [*varied, *free]), fontsize="medium")
