"""What a selection on a user's simulator has found."""

from dataclasses import dataclass
from typing import Any

from rands_core.selection.results import result_views
from rands_core.selection.results.findings import Findings


@dataclass(frozen=True, eq=False, repr=False)
class Result(Findings):
    """Where a selection stands. Arrays have one element for each system; NaN if it was dropped."""

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each design, the chosen one first."""
        return result_views.frame(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the leading designs' means and intervals. Returns the matplotlib axes."""
        return result_views.plot(self, ax)

    def __repr__(self) -> str:
        return result_views.text(self)
