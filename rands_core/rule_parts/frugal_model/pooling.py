"""Moderating each variance towards the others', in the manner of Smyth (2004).

The logarithms of the true variances are taken to scatter about a centre, with heavy tails. A
system that lies far out has little say in the centre, and borrows little from it.
"""

from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.jit.lanes import WIDTH, Lanes, larger, load, sqrt, store
from rands_core.numerics.elementary import exp, log
from rands_core.rule_parts.frugal_model.fit import Fit

_SCATTER = 0.3  # the variance of the logarithms: standard deviations differ by about 30%


@inline
def _scatter(distance: Lanes, noise: Lanes, usual: Lanes) -> Lanes:
    """The scatter to assume for a system at this distance from the centre."""
    return usual + 0.25 * larger(distance * distance - 2.0 * (noise + usual), 0.0)


@inline
def _sums(k: int, fit: Fit) -> tuple[float, float]:
    logs, weights, total, weight = fit.a, fit.c, 0.0, 0.0
    for i in range(k):
        total, weight = total + weights[i] * logs[i], weight + weights[i]
    return total, weight


@inline
def pool_variances(state: State, fit: Fit) -> float:
    """Sets `fit.var`, and raises `fit.dof` by what is borrowed. Returns the centre, as an sd."""
    logs, noises, weights = fit.a, fit.b, fit.c
    for i in range(0, state.k, WIDTH):
        # The bias and the variance of log(χ²/ν), as series in u = 1/ν that hold down to ν = 1.
        u = 1.0 / larger(load(fit.dof, i), 1.0)
        noise = 2.0 * u * (1.0 + u * (1.0 + 0.5 * u))
        store(logs, i, log(load(fit.squares, i) * u) + u * (1.0 + 0.3 * u))
        store(noises, i, noise)
        store(weights, i, 1.0 / (noise + _SCATTER))
    total, weight = _sums(state.k, fit)
    for i in range(0, state.k, WIDTH):
        noise, distance = load(noises, i), load(logs, i) - total / weight
        store(weights, i, 1.0 / (noise + _scatter(distance, noise, _SCATTER)))
    total, weight = _sums(state.k, fit)
    for i in range(0, state.k, WIDTH):
        own, own_weight = load(logs, i), load(weights, i)
        doubt = 1.0 / larger(weight - own_weight, 1e-9)  # the variance of the others' centre
        centre = (total - own_weight * own) * doubt
        scatter = _scatter(own - centre, load(noises, i), _SCATTER + doubt)
        # The scaled inverse χ² whose logarithm has about this centre and this scatter.
        prior_dof = (1.0 + sqrt(1.0 + 2.0 * scatter)) / scatter
        prior_sd = exp(0.5 * (centre - 1.0 / prior_dof))
        dof = prior_dof + load(fit.dof, i)
        store(fit.var, i, (prior_dof * prior_sd * prior_sd + load(fit.squares, i)) / dof)
        store(fit.dof, i, dof)
    return exp(0.5 * total / weight)
