"""Building a procedure's state and calls from its settings."""

import numpy as np

from rands_core.engine.next_stage import Procedure
from rands_core.engine.state import State, new_state
from rands_core.registry.binding import Binder
from rands_core.registry.combination import Rules
from rands_core.registry.declaration import Settings

_TABLES_PER_RULE = 4


def build_state(rules: Rules, settings: Settings, stopping_rules: int) -> State:
    """A state for these settings. It has a budget if they hold a threshold for that rule."""
    longest_stage = max(settings["n0"], settings["tau"], settings.get("xi", 1))
    state = new_state(
        settings["k"],
        any_pairs=rules.goal.name != "best",
        tables=_TABLES_PER_RULE * (stopping_rules + 1),
        width=longest_stage if rules.allocation.needs_outputs else 1,
    )
    state.n0, state.tau = settings["n0"], settings["tau"]
    state.plan.max_samples, state.moments.known_variance = (
        settings["max_samples"],
        settings["known_variance"],
    )
    if rules.has_budget and "threshold" in settings:
        state.budget = settings["threshold"]
    if costs := settings["costs"]:
        state.cost[:], state.plan.mean_cost, state.plan.unequal_costs = (
            costs,
            sum(costs) / len(costs),
            True,
        )
    if rules.problem and "means" in rules.problem.extra:
        state.true_mean[:], state.true_sd[:] = settings["means"], np.sqrt(settings["variances"])
    if settings["prior"] and rules.problem and rules.problem.prior:
        mean, eta, alpha = rules.problem.prior(settings)
        set_prior(state, mean, eta, alpha, beta=alpha - 1)
    return state


def set_prior(state: State, mean: float, eta: float, alpha: float, beta: float) -> None:
    """σ² ~ InvGamma(α, β) and μ ~ Normal(mean, σ²/η)."""
    state.moments.prior_mean, state.moments.prior_n = mean, eta
    state.moments.prior_dof, state.moments.prior_squares = 2 * alpha, 2 * beta


def build_procedure(binder: Binder, rules: Rules, settings: Settings) -> Procedure:
    return Procedure(
        allocation=binder.bind(rules.allocation, settings),
        goal=binder.bind(None if rules.goal.name == "best" else rules.goal, settings),
    )
