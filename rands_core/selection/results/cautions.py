"""Signs that a selection's bounds should not be believed."""

import math

import numpy as np

from rands_core.selection.course.stages import Stages

_LOOKED_AT = 200  # systems, and
_MOST_OUTPUTS = 1_000_000  # outputs: more would take longer than the selection, and add nothing
_SURE = 3.3  # standard errors of skewness: normal outputs pass it once in a thousand times
_COCHRAN = 25  # a mean is near normal after this many outputs times their squared skewness
_RARE, _ENOUGH_EVENTS = 0.15, 5
_FOR_A_TAIL, _ONE_OUTPUT = 40, 0.3  # outputs of a design; the share of its variance in one of them
_BATCH = "Let one output be the mean of a batch of runs, or start with more runs of each (n0)."


def about(stages: Stages, reason: str | None) -> tuple[str, ...]:
    found = sorted(stages.cautions)
    if reason == "max_samples":
        found.append(
            f"The selection stopped at max_samples = {stages.options.settings['max_samples']:,}, "
            "short of its target. Raise max_samples or loosen the threshold."
        )
    found += filter(None, [_short_of_target(stages, reason)])
    if stages.dropped:
        found.append(
            f"{len(stages.dropped)} of {stages.k} designs failed and were dropped, so the choice "
            "is among the others only. The result's `dropped` says why."
        )
    if len(stages.history) and len(stages.systems) > 1:
        found.append(
            (_about_cases if stages.options.designs.cases else _about_outputs)(stages) or ""
        )
    return tuple(filter(None, found))


def _short_of_target(stages: Stages, reason: str | None) -> str | None:
    if stages.rules.has_budget:
        return None
    if reason == "budget":
        return "The budget ran out short of the target. Raise it, or give a tolerance."
    if reason == "cases" and not stages.stepper.state.moments.population:
        return (
            "The cases ran out short of the target: they are too few to tell the leaders apart in "
            "the population. Add cases, or give a tolerance."
        )
    return None


def _about_cases(stages: Stages) -> str | None:
    """Exact means need no warning, and thrifty allows for all but the longest tails."""
    state = stages.stepper.state
    if (state.count == state.moments.population).all():
        return None
    if not state.moments.squares.any() and state.count.max() > 1:
        return "No design's output has varied from case to case. Does the function use its case?"
    rules = stages.rules
    is_thrifty = any(
        r.name == "thrifty" and not r.source for r in (rules.allocation, rules.stopping)
    )
    if not is_thrifty:
        return _about_outputs(stages) if state.count.max() > 1 else None
    step = -(-stages.k // _LOOKED_AT)
    if not stages.history.whole or len(stages.history) > step * _MOST_OUTPUTS:
        return None
    return _long_tail([np.array(each) for each in stages.history.samples(stages.k, step)])


def _long_tail(samples: list[np.ndarray]) -> str | None:
    """Whether the outputs' variance rests on their very largest, in most well-run designs.

    Time-outs and 0/1 outputs repeat their extreme value, and so have an end.
    """
    shares = []
    for outputs in (each for each in samples if len(each) >= _FOR_A_TAIL and np.ptp(each)):
        squares = _standardised(outputs) ** 2
        is_lone = sum((each == outputs[squares.argmax()]).sum() for each in samples) == 1
        shares.append(is_lone * squares.max() / squares.sum())
    if not (shares and np.median(shares) > _ONE_OUTPUT):
        return None
    return (
        "The outputs have a long tail, so a single case that was not run could reverse the answer. "
        "Cap them, take their logarithm, or give a budget that runs every case."
    )


def _about_outputs(stages: Stages) -> str | None:
    state, history, step = stages.stepper.state, stages.history, -(-stages.k // _LOOKED_AT)
    if not state.moments.squares.any():
        return _constant(stages)
    if not history.whole or len(history) > step * _MOST_OUTPUTS:
        return None
    samples = [np.array(each) for each in history.samples(stages.k, step) if len(each) > 2]
    if len(samples) == len(stages.systems) and not any(map(np.ptp, samples)):
        return _constant(stages)  # though a prior has given the sums a spread
    return about_shape(samples, stages.options.keywords["common_random_numbers"])


def about_shape(samples: list[np.ndarray], paired: bool) -> str | None:
    """A warning if these systems' outputs are too far from normal for their number."""
    varied = [each for each in samples if np.ptp(each)]
    return (_rare(samples, varied) or _skewed(samples, varied, paired)) if varied else None


def _constant(stages: Stages) -> str:
    means = stages.stepper.state.mean
    by_lot = (
        ", so the best was drawn by lot among equals" if (means == means.max()).sum() > 1 else ""
    )
    return (
        f"No system's output has varied{by_lot}. That is right only for a deterministic "
        "simulator. If it sets its own seed, let it use the rng or the seed that it is given. If "
        "the outputs are rare events, raise n0."
    )


def _rare(samples: list[np.ndarray], varied: list[np.ndarray]) -> str | None:
    def events(outputs: np.ndarray) -> int:
        return len(outputs) - int(np.unique(outputs, return_counts=True)[1].max())

    # A system that has varied has one event by definition, which says nothing of their rate.
    share = sum(events(each) - 1 for each in varied) / sum(len(each) - 2 for each in varied)
    if share >= _RARE or min(map(events, samples)) >= _ENOUGH_EVENTS:
        return None
    return (
        "The outputs are rare events, and some designs have shown few or none. The real risk of "
        f"a wrong choice can be several times the bounds. {_BATCH}"
    )


def _skewed(samples: list[np.ndarray], varied: list[np.ndarray], paired: bool) -> str | None:
    """Each system's skewness is judged on its own scale, against its variance if normal."""
    if paired:  # the systems' outputs are then no separate evidence
        varied = [max(varied, key=len)]
    n = np.array([len(each) for each in varied], float)
    skewness = np.array([np.mean(z * z * z) for z in map(_standardised, varied)])
    skewness *= np.sqrt(n * (n - 1)) / (n - 2)  # Fisher's
    weights = (n - 2) * (n + 1) * (n + 3) / (6 * n * (n - 1))
    pooled = weights @ skewness / weights.sum()
    sure = abs(pooled) * math.sqrt(weights.sum()) > _SURE
    # A skew too mild to matter at the usual n0 = 6 is not worth a warning at a lower one.
    if not (sure and max(min(map(len, samples)), 6) < _COCHRAN * pooled**2):
        return None
    return (
        f"The outputs are skewed (skewness {pooled:.1f}), and some designs have too few runs for "
        f"that. The real risk of a wrong choice can be several times the bounds. {_BATCH}"
    )


def _standardised(outputs: np.ndarray) -> np.ndarray:
    scaled = (outputs - outputs.mean()) / np.ptp(outputs)
    return scaled / scaled.std()
