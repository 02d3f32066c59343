"""Equal allocation."""

from rands_core.basics.question import GOALS
from rands_core.engine.requests import REQUESTED, ask
from rands_core.engine.state import State
from rands_core.registry.declaration import define


@define(
    "allocation",
    any_goal=True,
    goals=GOALS,
    scales=True,
    keeps_pairs=True,
    memory=lambda settings: 2,
)
def equal(state: State) -> int:
    """Round robin from the first system, passing over any that are ahead."""
    i, finished_rounds = int(state.memory[0]), int(state.memory[1])
    for _ in range(state.tau):
        while state.count[i] + state.plan.pending[i] > state.n0 + finished_rounds:
            i += 1
            if i == state.k:
                i, finished_rounds = 0, finished_rounds + 1
        ask(state, i, 1)
    state.memory[0], state.memory[1] = i, finished_rounds
    return REQUESTED
