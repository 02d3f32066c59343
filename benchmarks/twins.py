"""Allocations that differ in their decisions, and yet have exactly the same curves."""

from rands_core.plugin import State, allocation, uniform


@allocation(memory=1)
def twin(state: State, copy: int = 0) -> int:
    """In turn, but now and then by lot. Each copy draws other lots; copy 5 in 1% of runs."""
    if state.stage == 1:
        rare = uniform(state) < 0.01
        state.memory[0] = copy if copy < 5 or rare else 0
    lots = uniform(state)
    for _ in range(int(state.memory[0])):
        lots = uniform(state)
    return int(5 * lots * state.k) if lots < 0.2 else state.total % state.k
