"""An allocation's colour and marker and a stopping rule's dashes, the same in every plot."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sweep.report.notation import is_built_in

T = TypeVar("T")

# From the colour-blind-safe sets of Okabe and Ito, Tol, and Petroff. No set has this many
# colours, so those that meet most often are furthest apart, and markers repeat the distinction.
_COLOURS = {
    "equal": "#000000",
    "ocba_ll": "#0072b2",
    "ll": "#e69f00",
    "ocba": "#009e73",
    "knpp": "#d55e00",
    "ocba_max": "#332288",
    "ocba_delta": "#56b4e9",
    "zero_one1": "#ddcc77",
    "zero_one": "#ee99aa",
    "ll1": "#882255",
    "wald": "#999933",
    "optimal": "#717581",
    "rinott": "#a96b59",
    "ll_two_stage": "#997700",
    "zero_one_two_stage": "#994455",
    "kg": "#832db6",
    "ocba_ratio": "#117733",
    "aoap": "#bd1f01",
    "mcei": "#44aa99",
    "gcei": "#94a4a2",
    "ttts": "#cc79a7",
    "sequential_halving": "#6699cc",
    "kn": "#663333",
    "standard": "#555555",
    "corrected": "#ee7733",
    "nats": "#3f90da",
    "frugal": "#b2182b",
    "gsp": "#1b7837",
    "kt": "#762a83",
    "fbkt": "#9970ab",
    "bipass": "#35978f",
    "efg": "#bf812d",
    "iz_free": "#01665e",
    "eb_tci": "#8073ac",
    "track_and_stop": "#8c510a",
    "t_race": "#4d9221",
}
# For users' own rules: more saturated than any above.
_SPARE_COLOURS = ["#f0047f", "#6a00f4", "#00a000", "#ff2a00", "#00a2c7", "#1f3bff", "#a000a0"]
# For the values of a parameter, lowest first. It keeps clear of the baselines' black and blue.
RAMP = ["#fca50a", "#ed6925", "#cc2f6b", "#9011a3", "#40039c"]
OWN_WIDTH = 1.5  # of the line of a user's rule, relative to the others

# Lengths of dashes and gaps, in line widths.
_DASHES: dict[str, tuple[float, ...]] = {
    "eoc_bonf": (),
    "budget": (1, 1.6),
    "pgs_slep": (4, 1.8),
    "pcs_slep": (4, 1.5, 1, 1.5),
    "pcs_bonf": (4, 1.3, 1, 1.3, 1, 1.3),
    "wald": (2, 3),
    **dict.fromkeys(("knpp", "kn", "rinott"), (7.5, 2.2)),
    "frugal": (),
    "glr": (6, 1.5, 1, 1.5),
    **dict.fromkeys(("gsp", "kt", "bipass", "iz_free", "t_race"), (7.5, 2.2)),
    "fixed": (1, 1.6),
    "constant_error": (),
    "kim_nelson": (7.5, 2.2),
}
_SPARE_DASHES: list[tuple[float, ...]] = [(7, 1.5, 2.5, 1.5), (2.2, 1.2), (1, 1, 1, 4), (4, 4)]

# matplotlib's name and plotly's. The downward triangle and the cross are kept for warnings.
MARKERS = [
    ("o", "circle"),
    ("s", "square"),
    ("^", "triangle-up"),
    ("D", "diamond"),
    ("p", "pentagon"),
    ("<", "triangle-left"),
    (">", "triangle-right"),
]


class Look(NamedTuple):
    """In matplotlib's terms."""

    colour: str
    linestyle: Any
    marker: str
    width: float


class Styles:
    """The styles for a set of names. Users' own names take the spare styles in turn."""

    def __init__(self, allocations: Iterable[str], stopping_rules: Iterable[str]) -> None:
        self.colour = _assign(allocations, _COLOURS, _SPARE_COLOURS)
        self.dashes = _assign(stopping_rules, _DASHES, _SPARE_DASHES)
        places = {name: place for place, name in enumerate(_COLOURS)}
        own = [name for name in self.colour if name not in _COLOURS]
        for count, name in enumerate(own):
            # Once the spare colours have all been used, each comes again with another marker.
            places[name] = _SPARE_COLOURS.index(self.colour[name]) + count // len(_SPARE_COLOURS)
        self.marker = {name: places[name] % len(MARKERS) for name in self.colour}

    def looks(self, heads: Sequence[Mapping[str, Any]]) -> list[Look]:
        """Variants of one procedure, in the order given, run through a ramp of colours.

        If several allocations have variants, each has shades of its own colour instead.
        """
        names = [(head["allocation"], head["stopping"]) for head in heads]
        counts, seen, looks = Counter(names), Counter[tuple[str, str]](), []
        ramped = {allocation for (allocation, _), count in counts.items() if count > 1}
        for name in names:
            colour, dashes = self.colour[name[0]], self.dashes[name[1]]
            if counts[name] > 1:
                stops = RAMP if len(ramped) == 1 else shades(colour)
                colour = _along(stops, seen[name] / (counts[name] - 1))
            marker = MARKERS[(self.marker[name[0]] + seen[name]) % len(MARKERS)][0]
            width = 1.3 if is_built_in(*name) or counts[name] > 1 else 1.3 * OWN_WIDTH
            looks.append(Look(colour, (0, dashes) if dashes else "-", marker, width))
            seen[name] += 1
        return looks


def shades(colour: str) -> list[str]:
    return [_along([colour, "#ffffff"], 0.55), _along([colour, "#000000"], 0.3)]


def _along(stops: Sequence[str], share: float) -> str:
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    mixed = (np.interp(share, np.linspace(0, 1, len(stops)), each) for each in channels)
    return "#" + bytes(int(value + 0.5) for value in mixed).hex()


def _assign(names: Iterable[str], built_in: Mapping[str, T], spare: Sequence[T]) -> dict[str, T]:
    known, spares = sorted(set(names)), itertools.cycle(spare)
    return {name: built_in[name] if name in built_in else next(spares) for name in known}
