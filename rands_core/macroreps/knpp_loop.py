"""KN++ at several thresholds in one pass, a lane for each, with the results of a pass for each.

All thresholds see the same outputs, so a system is sampled while it survives in any lane. Flat
systems and the limit on samples are left to the plain loop. See allocations/knpp.py for the rule.
"""

import numpy as np

from rands_core.allocations.knpp import slope_at
from rands_core.engine.ranking import beats
from rands_core.engine.state import State
from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import Lanes, larger, where
from rands_core.jit.rows import ROW, bits, every, first_lane, mask_of, row
from rands_core.jit.struct import Struct, field
from rands_core.macroreps.sampling_loop import Monitor, Trial, record_stop, sample_rounds, start

KEPT_SLOPES = 4096  # rows, by n; the first serves all larger n


class Thresholds(Struct):
    trial = field(Trial)  # of any threshold
    delta_star = field(np.float64)
    xi = field(np.int64)
    beta_form = field(np.int64)
    limit = field(np.int64)
    lanes = field(np.int64)
    alpha = field(np.float64, "lanes")
    monitor_count = field(np.int64)
    monitors = field(Monitor, "monitor_count")
    lane_of = field(np.int64, "monitor_count")
    next = field(np.int64)  # macro-replication
    end = field(np.int64)
    size = field(np.int64)
    slopes = field(np.float64, "size")
    alive = field(np.int64, "size")  # for each system, a bit for each lane
    outrun = field(np.int64, "size")
    count = field(np.int64, "size")  # a row for each system, as it left the lane's race
    output_sum = field(np.float64, "size")
    winner = field(np.int64, "size")  # one row


@kernel
def _compute_slopes(race: Thresholds, n: int, at: int) -> None:
    seldom()
    for lane, alpha in enumerate(race.alpha):
        race.slopes[ROW * at + lane] = slope_at(
            n, alpha, race.delta_star, race.trial.state.k, race.beta_form, race.limit != 0
        )


@inline
def _slopes(race: Thresholds, n: int) -> Lanes:
    at = n if n < KEPT_SLOPES else 0
    if not (at and race.slopes[ROW * at]):
        _compute_slopes(race, n, at)
    return row(race.slopes, at)


@inline
def _outrun_in(race: Thresholds, state: State, i: int, slope: Lanes, at_risk: int) -> int:
    lanes = 0
    for j in state.survivors:
        if i != j and beats(state, j, i):
            margin = slope * (state.var[i] + state.var[j]) - race.delta_star / 2
            lanes |= bits(margin < state.mean[j] - state.mean[i]) & race.alive[j] & at_risk
            if lanes == at_risk:
                break
    return lanes


@inline
def _screen(race: Thresholds, state: State, slope: Lanes) -> bool:
    """Set each survivor's `outrun`, and return whether any is."""
    bar, found = every(-np.inf), 0
    for j in state.survivors:
        bar = where(mask_of(race.alive[j]), larger(state.mean[j] - slope * state.var[j], bar), bar)
    bar = bar + race.delta_star * 0.5001
    for i in state.survivors:
        lanes = bits(state.mean[i] + slope * state.var[i] <= bar) & race.alive[i]
        if lanes:
            lanes = _outrun_in(race, state, i, slope, lanes)
        race.outrun[i] = lanes
        found |= lanes
    return found != 0


@kernel
def _eliminate(race: Thresholds, state: State) -> int:
    """Take out the outrun, and any winner that this leaves. Returns the lanes that go on."""
    one, two, kept = 0, 0, 0
    for i in state.survivors:
        stays = race.alive[i] & ~race.outrun[i]
        one, two = one | stays, two | (one & stays)
    for i in state.survivors:
        leaves = race.alive[i] & (race.outrun[i] | ~two)
        race.alive[i] &= ~leaves
        while leaves:
            lane = first_lane(leaves)
            race.count[ROW * i + lane] = state.count[i]
            race.output_sum[ROW * i + lane] = race.trial.posterior.output_sum[i]
            if not race.outrun[i] >> lane & 1:
                race.winner[lane] = i
            leaves &= leaves - 1
        state.survivors[kept] = i
        kept += race.alive[i] != 0
    state.survivor_count = kept
    return two


@kernel
def _record(race: Thresholds, lane: int, monitor: Monitor) -> None:
    trial, total = race.trial, 0
    for i in range(trial.state.k):
        trial.state.count[i] = race.count[ROW * i + lane]
        trial.posterior.output_sum[i] = race.output_sum[ROW * i + lane]
        total += race.count[ROW * i + lane]
    trial.state.stage, trial.state.plan.size, trial.state.best = 1, 0, race.winner[lane]
    trial.state.total, trial.state.spent = total, total
    record_stop(trial, monitor, np.inf)
    monitor.passed = 0


@inline
def _one_macrorep(race: Thresholds) -> int:
    """Returns the lanes that it gives up."""
    trial, state, going = race.trial, race.trial.state, (1 << race.lanes) - 1
    start(trial, race.next)
    sample_rounds(trial, state.n0)
    for i in range(state.k):
        race.alive[i] = going
        if not (state.moments.squares[i] > 0.0 or state.moments.known_variance):
            return going
    n = state.n0
    while True:
        if _screen(race, state, _slopes(race, n)):
            going = _eliminate(race, state)
        if not going or state.total + race.xi * state.survivor_count > state.plan.max_samples:
            break
        sample_rounds(trial, race.xi)
        n += race.xi
    for m, monitor in enumerate(race.monitors):
        if not going >> race.lane_of[m] & 1:
            _record(race, race.lane_of[m], monitor)
    return going


@kernel
def advance(race: Thresholds) -> int:
    """Go on until all is done, and return 0; or the lanes in which `next - 1` was given up."""
    given_up = 0
    while race.next < race.end and not given_up:
        given_up = _one_macrorep(race)
        race.next += 1
    return given_up
