"""EB-TCI (Jourdan, Degenne, Baudry, de Heide and Kaufmann 2022).

Z is the likelihood ratio that `glr` stops on. With unknown variances it distrusts a small sample,
so an unlucky start starves a system less often than with the sample variances plugged in.
"""

import math
from typing import Annotated

from rands_core.basics.value_kinds import NonNegative, Number
from rands_core.engine.separation import family_of, log_ratio
from rands_core.numerics.elementary import log
from rands_core.plugin import State, allocation, argmax, uniform

Share = Annotated[float, Number(0, 1, above=True, below=True)]


@allocation(label="EB-TCI", bayesian=False)
def eb_tci(state: State, delta_star: NonNegative = 0.0, eb_tci_beta: Share = 0.5) -> int:
    """EB-TCI: the best with probability β, else the rival with the least Z + ln n."""
    if uniform(state) < eb_tci_beta:
        return state.best
    family = family_of(state)
    for j in range(state.k):
        state.scores[j] = -math.inf
        if j != state.best:
            state.scores[j] = -log_ratio(state, family, j, delta_star, 0.0) - log(state.n[j])
    return argmax(state, state.scores)
