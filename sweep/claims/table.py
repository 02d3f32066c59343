"""The table of verdicts, for a terminal and as Markdown."""

import math
from collections import Counter
from typing import NamedTuple

from sweep.claims.claim import Claim, Group, Verdict
from sweep.claims.quantity import Estimate
from sweep.text.terminal import say, show_table

_HEADER = ("source", "claim", "published", "ours", "95% interval", "verdict")


class Outcome(NamedTuple):
    claim: Claim
    found: Estimate
    verdict: Verdict


Sections = list[tuple[Group, list[Outcome]]]


def _row(outcome: Outcome) -> tuple[str, ...]:
    claim, found, verdict = outcome
    width = found.high - found.low
    # To the second digit of the interval's width.
    digits = f".{max(1 - math.floor(math.log10(width)), 0)}f" if width > 0 else ".5g"
    value, low, high = ("?" if math.isnan(each) else f"{each:{digits}}" for each in found)
    interval = f"{low} to {high}" if width else "exact"
    return claim.source, claim.text, claim.published.text, value, interval, verdict


def _notes(outcomes: list[Outcome]) -> list[str]:
    notes = (each.claim.difference for each in outcomes if each.verdict is Verdict.DIFFERS)
    return [f"Differs: {note}" for note in dict.fromkeys(notes)]


def _summary(sections: Sections) -> str:
    counts = Counter(each.verdict for _, outcomes in sections for each in outcomes)
    listed = ", ".join(f"{verdict} {counts[verdict]}" for verdict in Verdict if counts[verdict])
    return f"Verdicts on {counts.total()} claims: {listed}."


def show(sections: Sections) -> None:
    for group, outcomes in sections:
        show_table(f"{group.name}: {group.title}", _HEADER, map(_row, outcomes))
        for note in _notes(outcomes):
            say(note)
    say()
    say(_summary(sections))


def markdown(sections: Sections) -> str:
    def line(cells: tuple[str, ...]) -> str:
        return f"| {' | '.join(cells)} |"

    blocks = [_summary(sections)]
    for group, outcomes in sections:
        rows = [_HEADER, ("---",) * len(_HEADER), *map(_row, outcomes)]
        blocks += [f"### `{group.name}`: {group.title}", "\n".join(map(line, rows))]
        blocks += _notes(outcomes)
    return "\n\n".join(blocks).replace("*", r"\*") + "\n"
