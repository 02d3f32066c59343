"""The three acceptance functions (Schmidt 2007, sections 4.2.1 to 4.2.3)."""

import numpy as np

from rands_core.errors import InputError
from rands_core.evolution.tournaments.adjustment import acceptance_steps
from rands_core.evolution.tournaments.pair import Plan
from rands_core.evolution.tournaments.selector import Selector, Target
from rands_core.registry.declaration import Settings, define

Design = tuple[Plan, Target]


@define("allocation", family="tournament", aliases=("STS",))
def standard(design: Design) -> Selector:
    """Take the observed difference for the true one."""
    plan, target = design
    return Selector(plan.first, np.array(plan.limits), target)


def _check_target(settings: Settings) -> None:
    if "gamma" not in settings:
        raise InputError(
            f"corrected has no form for {settings['problem']}. Use standard or nats with it."
        )


@define("allocation", family="tournament", check=_check_target)
def corrected(design: Design) -> Selector:
    """Favour the observed better individual more, by the estimated chance that it is not."""
    return standard(design)._replace(corrects=True)


@define("allocation", family="tournament")
def nats(design: Design) -> Selector:
    """Noise-adjusted: the acceptance function whose selection comes closest to the target."""
    edges, steps = acceptance_steps(*design)
    return standard(design)._replace(edges=edges, steps=steps)
