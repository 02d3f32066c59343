"""A rule that Numba cannot compile. Run: python -m sweep +grid=examples/plain_python.yaml"""

import numpy as np
from scipy import special

from rands_core.plugin import State, stopping


@stopping(target="pics")
def welch_test(state: State) -> float:
    """Stop when the largest p-value of the best's one-sided Welch tests is at most α*."""
    rivals = np.arange(state.k) != state.best
    error = np.maximum(state.var / state.n, 1e-100)  # constant outputs would give 0/0
    own, theirs = error[state.best], error[rivals]
    dof = (own + theirs) ** 2 / (own**2 / state.dof[state.best] + theirs**2 / state.dof[rivals])
    t = (state.mean[state.best] - state.mean[rivals]) / np.sqrt(own + theirs)
    return special.stdtr(dof, -t).max()
