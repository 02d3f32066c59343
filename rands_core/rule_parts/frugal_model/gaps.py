"""The errors of a chain's means and of their gaps to the reference, in the chain's units."""

import math

from rands_core.engine.running_statistics import seen, unseen_share
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import exp, log
from rands_core.rule_parts.frugal_model.case_effects import Chain, is_paired
from rands_core.rule_parts.frugal_model.caution import caution_of
from rands_core.rule_parts.frugal_model.comparisons import comparison, seeks_best
from rands_core.rule_parts.frugal_model.fit import LEADER, Fit, top_of
from rands_core.rule_parts.frugal_model.shape import jumpiness, overhang

_LEAST_BORROWED = 4.0  # degrees of freedom
_UNLIKE = 4.0  # a variance this many times the usual one borrows less
_OF_GAP, _OF_JUMPS = 0.6, 0.35
_OF_TAIL, _OF_EARLY_TAIL = 3.5, 15.0
_EXTRA = 0.8  # samples' worth of caution


@inline
def _usual_variance(state: State, fit: Fit, chain: Chain) -> float:
    """Of the residuals: a geometric mean, in which the contenders have nearly all the say."""
    logs = weights = total = squares = 0.0
    for place in range(1, state.k):
        i = int(chain.order[place])
        total, squares = total + fit.mean[i], squares + fit.mean[i] * fit.mean[i]
        dof = fit.dof[i]
        if fit.squares[i] > 0.0 and dof > 0.0:
            logs += dof * dof * (log(fit.squares[i] / dof) + 1.0 / max(dof, 1.0))
            weights += dof * dof
    if weights:
        return exp(logs / weights)
    between = max(squares - total * total / state.k, 0.0) / state.k
    n = seen(state, int(chain.order[0]))
    # One case shows no variance. But after very many, none is there to be shown.
    return (between if n < caution_of(state).twins else 0.0) + 1.0 / n**2


@inline
def _reference_variance(state: State, chain: Chain, unit: float) -> float:
    """Of the reference's residuals on the others. These may be near copies of one system."""
    reference, met = int(chain.order[0]), state.k - 1
    n = seen(state, int(chain.order[min(3, met)]))
    if n <= 3 or not is_paired(state, chain):
        return 0.0
    c_sum = y_sum = cc = cy = yy = 0.0
    for r in range(n):
        while seen(state, int(chain.order[met])) <= r:
            met -= 1
        c, y = chain.others[r] / met, (state.recent[reference, r] - state.mean[reference]) / unit
        c_sum, y_sum, cc, cy, yy = c_sum + c, y_sum + y, cc + c * c, cy + c * y, yy + y * y
    cc, cy, yy = cc - c_sum * c_sum / n, cy - c_sum * y_sum / n, yy - y_sum * y_sum / n
    return (yy - cy * (cy / cc)) / (n - 2) if cc > 0.0 and state.k > 2 else 0.0


@inline
def _moderate(
    state: State, fit: Fit, i: int, usual: float, jumpy: float, delta_star: float
) -> None:
    """The variance that system i would have if it were in truth the best.

    It would then be like the contenders, and its outputs would scatter about a mean that is higher
    by the gap. To close a gap in jumps of one range, it would need a variance of gap × range.
    """
    n, dof, gap, caution = seen(state, i), fit.dof[i], fit.a[i], caution_of(state)
    excess = fit.squares[i] / max(dof, 1.0) / (_UNLIKE * (usual + caution.rare / caution.borrowed))
    borrowed = max(caution.borrowed / max(excess, 1.0), _LEAST_BORROWED)
    doubt = caution.rare + _OF_GAP * n * gap * gap * unseen_share(state, n)
    var = (fit.squares[i] + borrowed * usual + doubt) / (dof + borrowed)
    jumps = _OF_JUMPS * jumpy * max(gap, 0.0) * unseen_share(state, n)
    fit.var[i] = max(var * (1.0 + _EXTRA / n), caution.of_slack * delta_star + jumps)
    fit.dof[i] = dof + borrowed


@inline
def _allow_for_tails(state: State, fit: Fit, unit: float, delta_star: float) -> None:
    """A gap could be closed by a long tail, of which the outputs so far show only the start."""
    leader = int(state.memory[LEADER])
    for i in range(state.k):
        gap, reach = fit.a[i], overhang(state, i) / unit
        if not seeks_best(state):
            reach = abs(reach)
        elif i == leader:
            gap, reach = fit.mean[i] - fit.mean[top_of(state, fit, i)], -reach
        if reach > 0.0 and state.moments.squares[i] > 0.0:
            n, spread = seen(state, i), math.sqrt(state.moments.squares[i]) / unit
            weight = _OF_TAIL * reach / spread + _OF_EARLY_TAIL / n
            unexplained = min(math.sqrt(fit.squares[i]) / spread, 1.0) * unseen_share(state, n)
            fit.var[i] += weight * unexplained * reach * (max(gap, 0.0) + delta_star)


@inline
def _find_gaps(state: State, fit: Fit) -> None:
    """In `fit.a`, what each system would have to gain: on the reference, or to change a goal."""
    for i in range(state.k):
        fit.a[i] = -fit.mean[i] if seeks_best(state) else math.inf
    for p in range(0 if seeks_best(state) else state.pairs.size):
        upper, lower = comparison(state, p)
        gap = fit.mean[upper] - fit.mean[lower]
        fit.a[upper], fit.a[lower] = min(fit.a[upper], gap), min(fit.a[lower], gap)
    for i in range(state.k):
        fit.a[i] = fit.a[i] if fit.a[i] < math.inf else 0.0


@inline
def find_errors(state: State, fit: Fit, chain: Chain, unit: float, delta_star: float) -> None:
    """A mean's error is its own, plus its slopes times the errors of what it was regressed on."""
    reference = int(chain.order[0])
    usual = _usual_variance(state, fit, chain)
    usual = min(max(usual, _reference_variance(state, chain, unit)), _UNLIKE * usual)
    jumpy = jumpiness(state, reference)
    _find_gaps(state, fit)
    for i in range(state.k):
        _moderate(state, fit, i, usual, jumpy, delta_star)
    if caution_of(state).of_tails:
        _allow_for_tails(state, fit, unit, delta_star)
    # In a mean's own error, the reference's variance is not drawn down to the residuals'.
    n = seen(state, reference)
    whole = (
        max(fit.var[reference], fit.squares[reference] / max(n - 1, 1)) * fit.leverage[reference]
    )
    fit.error_var[reference] = whole
    base = fit.var[reference] * fit.leverage[reference]
    chain.gap_var[reference] = chain.reference_part[reference] = 0.0
    # Of the sum of the errors so far: its variance, and its slope on the reference's error.
    spread = carried = 0.0
    for before in range(state.k - 1):
        i = int(chain.order[before + 1])
        a = chain.others_slope[i] / max(before, 1)
        slope = fit.slope[i] + a * carried
        rest = fit.var[i] * fit.leverage[i] + a * a * spread  # apart from the reference's
        fit.error_var[i] = rest + slope * slope * whole
        chain.reference_part[i] = (1.0 - slope) ** 2 * base
        chain.gap_var[i] = rest + chain.reference_part[i]
        spread, carried = spread * (1.0 + 2.0 * a) + rest, carried + slope
    if not seeks_best(state):  # nothing is shared, and any two systems may be compared
        for i in range(state.k):
            chain.gap_var[i] = fit.error_var[i]
