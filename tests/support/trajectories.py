"""Looking into one macro-replication, stage by stage, as the sampling loop runs it."""

from types import SimpleNamespace

import numba
import numpy as np
from cells import make_cell

from rands_core.macroreps.cell_runner import Simulation
from rands_core.numerics.streams import address, macrorep_key, to_normal
from rands_core.registry.user_files import Source

SEEN = []
_FIELDS = ("count", "n", "mean", "var", "dof", "cost", "true_mean", "true_sd")
_OBSERVER = Source(
    "observer.py",
    """
import trajectories
from rands_core.registry.declaration import define

@define("stopping", rising=True, interpreted=True)
def observer(state):
    return trajectories.look(state)
""",
)


def look(state):
    arrays = {name: getattr(state, name).copy() for name in _FIELDS}
    arrays["pending"] = state.plan.pending.copy()
    SEEN.append(SimpleNamespace(**arrays, tau=state.tau, total=state.total, best=state.best))
    return state.stage


def trajectory(stages, macrorep=0, stopping=None, **given):
    """The state after each stage, with the next one's samples in `pending`; and the tally."""
    cell = make_cell({**(stopping or {}), "observer": [stages]}, sources=(_OBSERVER,), **given)
    SEEN.clear()
    tally = Simulation(cell).run(macrorep, macrorep + 1)
    return list(SEEN), tally[:-1]


def final_state(budget, **given):
    """The state in which the first macro-replication ends."""
    simulation = Simulation(make_cell({"budget": [budget]}, **given))
    simulation.run(0, 1)
    return simulation.state


@numba.njit
def noise(macrorep, stream, count):
    """The first standard normal variates of a system, with seed 0."""
    key = address(macrorep_key(0, macrorep), stream)
    return np.array([to_normal(address(key, j)) for j in range(count)])
