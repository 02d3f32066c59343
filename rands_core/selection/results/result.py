"""What a selection on a user's simulator has found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.selection.results import (
    intervals,
    paragraph,
    picture,
    result_views,
    trade_off_picture,
)
from rands_core.selection.results.findings import Findings


@dataclass(frozen=True, eq=False, repr=False)
class Result(Findings):
    """Where a selection stands. Arrays have one element for each system; NaN if it was dropped."""

    @property
    def intervals(self) -> NDArray[np.float64]:
        """k × 2: a 95% interval for each system's mean."""
        return intervals.of_means(self, np.arange(len(self.counts)))

    @property
    def gap_intervals(self) -> NDArray[np.float64]:
        """k × 2: a 95% interval for how much worse each system's mean is than that of `best`."""
        return intervals.of_gaps(self, np.arange(len(self.counts)))[1]

    @property
    def outputs(self) -> dict[str, NDArray[np.float64]]:
        """If outputs are named: each one's means, by its name."""
        return {name: own.get("means", self.means) for name, own in (self._named or {}).items()}

    def intervals_of(self, output: str) -> NDArray[np.float64]:
        """k × 2: a 95% interval for each system's mean of this named output."""
        return intervals.of_means(intervals.about(self, output), np.arange(len(self.counts)))

    def summary(self, output_name: str = "output") -> str:
        """A paragraph for a report. `output_name` says what was measured, as in "waiting time"."""
        return paragraph.summary(self, output_name)

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each design, the chosen one first."""
        return result_views.frame(self)

    def plot(
        self, ax: Any = None, *, output_name: str = "output", outputs: Sequence[str] | None = None
    ) -> Any:
        """Draw the leading designs' means and intervals on matplotlib's axes, and return those.

        output_name: what was measured, for the axis.
        outputs: two named outputs to draw against each other. With constraints or several
            objectives, the default is the first two that were named.
        """
        if outputs is not None or self._is_trade_off:
            return trade_off_picture.plot(self, ax, outputs)
        return picture.plot(self, ax, output_name)

    def __repr__(self) -> str:
        return result_views.text(self)
