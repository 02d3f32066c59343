"""The finding of a run in one sentence, or the admission that it has none."""

import math

import numpy as np

from sweep.analysis.criteria import Criteria
from sweep.analysis.curveset import CurveSet
from sweep.analysis.ratios import Ratios, mean_ratios
from sweep.analysis.reach import Note, Reach
from sweep.report.league import ratio_cells
from sweep.report.notation import (
    Label,
    differing,
    is_built_in,
    join,
    procedure_label,
    question_label,
)
from sweep.text.formatting import count_text, samples_text

_TIE = 0.03  # procedures that are known to be this close are as good as each other
_TOO_SHORT = "This run is too short"
_UNSEEN = (Note.FEW_ERRORS | Note.NO_ERRORS).value


def headline(
    curves: CurveSet, measure: str, loss: float, found: Reach, records: list[Criteria]
) -> Label:
    if {"tournament", "metropolis"} & set(curves.values("problem")):
        return ["A tournament aims at a given PICS, so no rule wins: plot pics against difference."]
    goal = join(" to reach ", question_label(curves, measure, loss))
    settings = differing(curves, [record.curves[0] for record in records], curves.settings)
    names = [procedure_label(curves.heads[record.curves[0]], settings) for record in records]
    best = records[0].curves
    run = count_text(int(found.noise.macroreps[best].min()), "macro-replication")
    if 2 * np.count_nonzero(found.notes[best] & _UNSEEN) > len(best):
        question = question_label(curves, measure, loss)
        return join(f"{_TOO_SHORT} for a finding: too few errors in {run} at ", question, ".")
    if not records[0].reached:
        return join("No finding: no procedure has thresholds strict enough", goal, ".")
    if len(best) > 1:
        goal = join(goal, f" on average over {count_text(records[0].reached, 'configuration')}")
    rivals, against = _against_the_best(curves, measure, found, records)
    if not rivals:
        samples = math.exp(np.nanmean(np.log(found.samples[best])))
        amount = f"{'at most ' * records[0].bounded}{samples_text(samples)}"
        return join(names[0], f" needs {amount} samples", goal, "; it has no rival here.")

    def needs(place: int) -> Label:
        value, interval = ratio_cells(against, place)
        times = f"{value} ({interval})" if against.counted[place] else interval
        shared = against.counted[place]
        fewer = f", compared in {shared} of them," * bool(0 < shared < records[0].reached)
        return join(names[rivals[place]], f"{fewer} needs {times} times")

    # A rival that is not known to be worse stands in the way of a winner.
    places = np.argsort(np.fmax(against.value, against.low), kind="stable").tolist()
    level = [place for place in places if against.verdict[place] <= 0]
    doubted = [p for p in level if not 1 - _TIE < against.low[p] <= against.high[p] < 1 + _TIE]
    doubted.sort(key=lambda p: (not against.counted[p], against.low[p] > 1))
    told = (doubted or level or places)[0]
    if not level:
        sentence = join(names[0], " needs the fewest samples", goal, "; next, ", needs(told))
        cut_off = (found.notes[best] & Note.CENSORED.value).any()
        sentence = join(sentence, " as many", ", though some runs were cut off" * bool(cut_off))
    elif not doubted:
        others = names[rivals[told]] if len(level) == 1 else count_text(len(level), "other")
        tie = f" need the fewest samples, within {_TIE:.0%} of each other,"
        sentence = join(names[0], " and ", others, tie, goal)
    elif against.counted[told]:
        # The first leads on average, yet a rival can beat it where both are measured.
        why = "There is no one" if against.high[told] < 1 else f"{_TOO_SHORT} to name a"
        sentence = join(why, " winner:", goal, ", ", needs(told))
        sentence = join(sentence, " the samples of ", names[0])
    else:
        # More macro-replications do not help where the thresholds miss the loss.
        unseen = (found.notes[records[rivals[told]].curves] & _UNSEEN).any()
        why = _TOO_SHORT if unseen else "These thresholds do not suffice"
        pair = join(names[0], " cannot be told from ", names[rivals[told]])
        sentence = join(why, " to name a winner: ", pair, " in the samples", goal)
    own = [p for p in places if _is_own(curves, records[rivals[p]]) and against.counted[p]]
    if own and not _is_own(curves, records[0]) and told not in own:
        sentence = join(sentence, "; your ", needs(own[0]), " as many")
    return join(sentence, ".")


def _is_own(curves: CurveSet, record: Criteria) -> bool:
    return not is_built_in(*curves.key(record.curves[0], ["allocation", "stopping"]))


def _against_the_best(
    curves: CurveSet, measure: str, found: Reach, records: list[Criteria]
) -> tuple[list[int], Ratios]:
    """The records that meet the first in some configuration, and their mean ratios to it."""
    columns = curves.contest_columns(measure)
    best = {curves.key(curve, columns): curve for curve in records[0].curves}
    met = {
        number: [(c, best[key]) for c in record.curves if (key := curves.key(c, columns)) in best]
        for number, record in enumerate(records[1:], 1)
    }
    rivals = [number for number in met if met[number]]
    return rivals, mean_ratios(found.noise, [met[number] for number in rivals], len(rivals))
