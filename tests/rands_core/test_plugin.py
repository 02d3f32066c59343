"""Users' files of rules and problems, run as a worker runs them."""

import math
import textwrap

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from scipy import stats

from rands_core import InputError, RuleError
from rands_core.macroreps.cell_runner import Simulation
from rands_core.registry.catalog import Catalog
from rands_core.registry.user_files import Source, read_source

MDM = {"problem": "mdm", "k": 3, "delta": 0.5}
PLAIN = "object()"  # a statement that Numba cannot compile


def source(body):
    """The body starts on line 3."""
    head = "import math, numpy as np\nfrom rands_core.plugin import *"
    return (Source("mine.py", head + "\n" + textwrap.dedent(body).lstrip("\n")),)


def tally(sources, stopping, macroreps=30, **given):
    simulation = Simulation(make_cell(stopping, sources=sources, **given))
    return simulation.run(0, macroreps), simulation.notices()


EVERY_HELPER = """
    def score(state, i, weight):
        z = abs(state.mean[state.best] - state.mean[i]) / math.sqrt(state.var[i] / state.n[i])
        return weight * log_psi(z, state.dof[i]) + log_t_tail(z, math.inf) + normal(state)

    @allocation(memory=lambda k: k, needs_outputs=True)
    def mine(state, weight=0.5, batch=1, drop=False):
        {first}
        if tied_system(state) >= 0:
            return tied_system(state)
        for i in range(state.k):
            state.memory[i] += state.recent[i, (state.count[i] - 1) % state.width]
            state.scores[i] = score(state, i, weight) + state.memory[i] / 100
        if drop and state.stage == 5:
            eliminate(state, 1 if beats(state, 0, 1) else 0)
        if uniform(state) < 0.5:
            return argmax(state, state.scores)
        request(state, state.best, batch)
        return REQUESTED

    @stopping(target="eoc")
    def either(state, delta_star=0.0):
        {first}
        return min(expected_loss(state), bad_probability(state, delta_star))

    def noise(i, rng, spread=1.0):
        {first}
        return spread * rng.uniform(-1.7, 1.7)

    @problem(noise=noise)
    def scattered(mean, sd, rng):
        {first}
        for i in range(len(mean)):
            mean[i], sd[i] = rng.normal(), 1.0 + rng.random()
"""


def test_compiled_and_plain_python_agree_exactly():
    given = dict(problem="scattered", k=4, spread=2, allocation="mine", batch=3, drop=True)
    given["max_samples"] = 60
    stopping = {"either": [0.1, 0.03], "budget": [30]}
    compiled, none = tally(source(EVERY_HELPER.format(first="")), stopping, **given)
    plain, notices = tally(source(EVERY_HELPER.format(first=PLAIN)), stopping, **given)
    assert none == set() and len(notices) == 4
    assert all("in mine.py runs as plain Python" in notice for notice in notices)
    assert compiled.tobytes() == plain.tobytes()
    assert 30 * 24 < compiled["n"][1] < compiled["n"][0]


def test_the_states_arrays_are_ordinary_ones():
    rule = """
        @allocation(memory=lambda k: k)
        def mine(state):
            {first}
            state.memory[-1] += state.mean[-1] + state.count[state.survivors[-1]]
            either = state.memory if state.stage % 2 else state.var
            return argmax(state, np.sqrt(np.abs(either - state.mean)) / state.n)
    """
    (compiled, none), (plain, _) = (
        tally(source(rule.format(first=first)), {"eoc_bonf": [0.1]}, allocation="mine", **MDM)
        for first in ("", PLAIN)
    )
    assert none == set() and compiled.tobytes() == plain.tobytes()


def test_own_compiled_helpers_and_problems_may_index_from_the_end():
    sources = source("""
        import numba

        @numba.njit
        def last_count(state):
            return state.count[-1]

        @stopping(rising=True)
        def last(state):
            return last_count(state)

        @problem(k=3)
        def last_is_best(mean, sd, rng):
            mean[:], sd[:] = 0, 1
            mean[-1] = 99
    """)
    found, notices = tally(sources, {"last": [8]}, problem="last_is_best", allocation="equal")
    assert not notices and (found["n"], found["incorrect"]) == (30 * 24, 0)


def test_a_stopping_rule_may_not_answer_true_or_false():
    sources = source("@stopping\ndef mine(state): return state.total > 80")
    with pytest.raises(RuleError, match=r"line 3, in mine: .*not a bool"):
        tally(sources, {"mine": [0.5]}, allocation="equal", **MDM)


def test_notices_name_the_line_and_unseeded_numbers():
    sources = source("""
        def spread(state):
            return np.std(state.mean, ddof=1)

        @allocation
        def mine(state):
            return np.random.randint(state.k) if spread(state) else 0
    """)
    _, notices = tally(sources, {"budget": [20]}, allocation="mine", **MDM)
    slow, unseeded = sorted(notices)
    assert slow.endswith("Numba cannot compile line 4: return np.std(state.mean, ddof=1)")
    assert unseeded.startswith("mine.py calls np.random.randint(...), which ignores the seed")


def test_a_users_rule_gives_the_results_of_its_built_in_twin():
    twins = source("""
        @allocation
        def in_turn(state):
            return state.total % state.k

        @stopping
        def loss(state):
            return expected_loss(state)
    """)
    mine, _ = tally(twins, {"loss": [0.01, 0.05]}, allocation="in_turn", **MDM)
    theirs, _ = tally((), {"eoc_bonf": [0.01, 0.05]}, allocation="equal", **MDM)
    assert mine.tobytes() == theirs.tobytes()


def test_functions_that_the_user_has_compiled():
    sources = source("""
        from numba import njit

        @njit
        def output(i, rng):
            return 1.0 * i

        @problem(k=2, simulate=output)
        @njit
        def mine(mean, sd, rng):
            mean[0], mean[1] = 3, 1
    """)
    found, notices = tally(sources, {"budget": [12]}, 1, problem="mine", allocation="equal")
    assert (found["loss"], notices) == (2, set())


def test_an_allocation_that_stops_itself_has_a_run_for_each_threshold():
    sources = source(f"""
        @allocation
        def fill(state, threshold):
            {PLAIN}
            return 0 if state.count[0] < threshold else REQUESTED
    """)
    found, _ = tally(sources, {"fill": [8, 20]}, 1, allocation="fill", **MDM)
    assert found["n"].tolist() == [20, 32]


def test_exponential_noise_matches_its_closed_form():
    """The mean of 6 exponentials is gamma. Within 4.5 standard errors."""
    sources = source("""
        @problem(k=2, noise=lambda i, rng: rng.standard_exponential() - 1, minimize=True)
        def waits(mean, sd, rng):
            mean[0], mean[1], sd[0], sd[1] = 1.0, 1.5, 1.0, 0.0
    """)
    given = {"problem": "waits", "allocation": "equal"}
    assert tally(sources, {"budget": [12]}, 1, **given)[1] == set()  # a lambda is compiled too
    found = simulate(20_000, {"budget": [12]}, sources=sources, **given)
    wrong = stats.gamma(6, scale=1 / 6).sf(1.5)
    assert abs(proportion_z(found["pics"][0], wrong, 20_000)) < 4.5
    assert found["eoc"] == pytest.approx(0.5 * found["pics"])


def test_explicit_means_and_variances_match_their_closed_form():
    given = {"means": [0, 1], "variances": [4, 8], "allocation": "equal"}
    found = simulate(20_000, {"budget": [12]}, problem="explicit", **given)
    assert abs(proportion_z(found["pics"][0], stats.norm.sf(1 / math.sqrt(2)), 20_000)) < 4.5


def test_an_edit_renames_only_the_curves_of_its_file():
    def names(text):
        return [
            make_cell({"budget": [30]}, sources=source(text), allocation=name, **MDM).curves[0].id
            for name in ("mine", "equal")
        ]

    before, after = (names(f"@allocation\ndef mine(state): return {i}") for i in range(2))
    assert before[0] != after[0] and before[1] == after[1]


def test_a_users_name_wins_over_a_built_in_one():
    sources = source(f"@allocation\ndef kg(state):\n    {PLAIN}\n    return 0")
    assert Catalog(sources).find("allocation", "kg").source.path == "mine.py"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(tmp_path, encoding):
    text = "from __future__ import annotations\n" + source("# δ\n")[0].text
    text += "@allocation\ndef mine(state: State, δ: int = 1) -> int:\n    return δ\n"
    (tmp_path / "my rule.py").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_source(tmp_path / "my rule.py").text == text
    rule = Catalog((read_source(tmp_path / "my rule.py"),)).find("allocation", "mine")
    assert rule.parameters["δ"].kind.whole


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x = 1\ndef broken(:", "mine.py, line 4: SyntaxError"),
        ("\0", r"mine.py, line \d"),
        ("import not_installed", "mine.py, line 3: ModuleNotFoundError"),
        ("x = 1\nraise SystemExit(0)", "mine.py, line 4: SystemExit"),
        ("def unmarked(state): return 0", "mine.py defines no rule"),
        ("@allocation\ndef mine(): return 0", r"line 3: .*must take \(state\)"),
        ("@problem\ndef mine(mean): pass", r"line 3: .*must take \(mean, sd, rng\)"),
        ("@allocation\ndef mine(state, how=()): pass", "line 3: .*a bool or text"),
        ("@stopping(target='pcs')\ndef mine(state): pass", "line 3: .*Did you mean 'pics'"),
        ("@stopping(risng=True)\ndef mine(state): pass", "line 3: TypeError"),
        ("@problem(noise=abs, simulate=abs)\ndef mine(m, s, r): pass", "line 3: .*not both"),
        ("@allocation\ndef mine(state, n0=3): pass", "'n0', which is taken"),
        ("@allocation\ndef mine(state, needed): pass", "mine needs needed"),
        ("@allocation(memory=10**9)\ndef mine(state): pass", "more memory"),
        ("@allocation(memory='k')\ndef mine(state): pass", "line 3: .*memory must be"),
        ("@allocation(memory=lambda k: k / 0)\ndef mine(state): pass", "line 3.*ZeroDivisionError"),
    ],
)
def test_a_file_that_cannot_be_used(body, message):
    with pytest.raises(InputError, match=message):
        make_cell({"budget": [30]}, sources=source(body), allocation="mine", **MDM)


def test_two_files_with_one_name():
    files = [Source(f"{i}.py", source(f"@allocation\ndef a(state): {i}")[0].text) for i in (1, 2)]
    with pytest.raises(InputError, match=r"Two rules are named 'a', in 1\.py and 2\.py"):
        Catalog(tuple(files))


@pytest.mark.parametrize(
    ("kind", "line", "message"),
    [
        ("allocation", "return int(state.mean[state.k + 10**9])", "line 7, in mine: IndexError"),
        ("allocation", "raise ValueError('oh')", "line 7, in mine: ValueError: oh"),
        ("allocation", "return state.meen[0]", "line 7, in mine: AttributeError"),
        ("allocation", "return -1", "line 3, in mine: .*a system from 0 to k - 1"),
        ("allocation", "return None", "line 3, in mine: .*must return a number"),
        ("allocation", "v = state.var; v /= 2; return 0", "line 7, in mine: .*read-only"),
        ("allocation", "state.mean[0] = 9; return 0", "line 7, in mine: .*read-only"),
        ("allocation", "state.count.sort(); return 0", "line 7, in mine: .*read-only"),
        ("stopping", "return math.nan", "line 3, in mine: .*returned NaN"),
    ],
)
def test_a_rule_that_fails_as_it_runs(kind, line, message):
    sources = source(f"""
        @{kind}
        def mine(state):
            if state.stage < 3:
                return 2
            {line}
    """)
    stopping, rule = ("mine", "equal") if kind == "stopping" else ("eoc_bonf", "mine")
    with pytest.raises(RuleError, match=rf"mine\.py, {message}"):
        tally(sources, {stopping: [1e-6]}, allocation=rule, **MDM)


@pytest.mark.parametrize("first", ["pass", PLAIN])
def test_a_simulator_that_gives_nan(first):
    sources = source(f"""
        def output(i, rng):
            {first}
            return math.nan if i == 1 else 0.0

        @problem(k=2, simulate=output)
        def mine(mean, sd, rng):
            {PLAIN}
            mean[:] = 0
    """)
    with pytest.raises(RuleError, match=r"line 3, in output: .*NaN.*system 1, replication 1,"):
        tally(sources, {"budget": [30]}, problem="mine", allocation="equal")


def test_a_problem_that_leaves_a_system_out():
    sources = source(f"@problem\ndef mine(mean, sd, rng):\n    {PLAIN}\n    mean[0] = sd[0] = 1")
    with pytest.raises(RuleError, match=r"line 3, in mine: .*every system needs a finite mean"):
        tally(sources, {"budget": [30]}, problem="mine", k=2, allocation="equal")


def test_blocks_do_not_change_a_plug_ins_results():
    given = dict(problem="scattered", k=3, allocation="mine")
    cell = make_cell({"budget": [25]}, sources=source(EVERY_HELPER.format(first="")), **given)
    whole, simulation = Simulation(cell).run(0, 40), Simulation(cell)
    parts = [simulation.run(25, 40), simulation.run(0, 25)]
    assert whole["loss"] == pytest.approx(np.sum([part["loss"] for part in parts]))
    assert whole["loss"] > 0


@pytest.mark.parametrize("first", ["pass", PLAIN])
def test_a_text_parameter_reaches_the_rule(first):
    sources = source(f"""
        @allocation(label="One of two")
        def favourite(state, weight=1.0, whom="first", extra=0):
            {first}
            return (0 if whom == "first" else 2) + extra
    """)
    assert Catalog(sources).find("allocation", "favourite").label == "One of two"
    for whom, counts in (("first", [12, 6, 6]), ("last", [6, 6, 12])):
        cell = make_cell(
            {"budget": [24]}, sources=sources, allocation="favourite", whom=whom, **MDM
        )
        simulation = Simulation(cell)
        simulation.run(0, 1)
        assert simulation._passes[0].trial.state.count.tolist() == counts
        assert bool(simulation.notices()) == (first == PLAIN)


def test_a_literal_parameter_refuses_other_text():
    sources = source("""
        from typing import Literal

        @allocation
        def picky(state, mode: Literal["fast", "safe"] = "fast"):
            return 0
    """)
    with pytest.raises(InputError, match="Did you mean 'safe'"):
        Catalog(sources).find("allocation", "picky").parameters["mode"].kind.parse("mode", "save")


BATCHES = """
    @allocation
    def mine(state, chance=1.0):
        if state.budget < math.inf or uniform(state) > chance:
            return state.best
        for i in range(state.k):
            request(state, i, 4)
        return REQUESTED
"""


def test_a_batch_is_cut_short_at_the_budget():
    """In the order of the requests, and without a change to what other rules see."""
    stopping = {"budget": [24, 35], "eoc_bonf": [0.05]}
    cell = make_cell(stopping, sources=source(BATCHES), allocation="mine", **MDM)
    assert ['"budget": 2' in curve.identity for curve in cell.curves] == [True, False]
    simulation = Simulation(cell)
    found = simulation.run(0, 30)
    assert (found["n"][:2].tolist(), found["censored"].sum()) == ([30 * 24, 30 * 35], 0)
    counts = [each.trial.state.count.tolist() for each in simulation._passes[:2]]
    assert counts == [[10, 8, 6], [14, 11, 10]]
    alone, _ = tally(source(BATCHES), {"eoc_bonf": [0.05]}, allocation="mine", **MDM)
    assert found[2:].tobytes() == alone.tobytes()


def test_rare_batches_give_the_same_results_in_any_blocks():
    cell = make_cell(
        {"budget": [24, 35]}, sources=source(BATCHES), allocation="mine", chance=0.01, **MDM
    )
    whole = Simulation(cell).run(0, 40)
    apart = [Simulation(cell) for _ in range(40)]
    parts = [each.run(r, r + 1) for r, each in enumerate(apart)]
    assert {len(each._passes) for each in apart} == {1, 2}
    for name in ("n", "incorrect"):
        assert whole[name].tolist() == sum(part[name] for part in parts).tolist()


@pytest.mark.parametrize("correlation", [0.3, 0.8, 1])
def test_correlation_keeps_a_problems_own_noise(correlation):
    """Outputs of ±1, whose first mean and whose correlation are within 4.5 standard errors."""
    sources = source("""
        SEEN = []

        @problem(k=2, noise=lambda i, rng: 1.0 if rng.random() < 0.5 else -1.0)
        def coins(mean, sd, rng):
            mean[:], sd[:] = 0, 1

        @allocation(needs_outputs=True)
        def watch(state):
            SEEN.append(state.recent[:, :64].copy())
            return REQUESTED
    """)
    given = {"problem": "coins", "allocation": "watch", "n0": 64, "correlation": correlation}
    seen = Catalog(sources).find("allocation", "watch").function.__globals__["SEEN"]
    seen.clear()
    tally(sources, {"budget": [128]}, 200, **given)
    first, second = np.concatenate(seen, axis=1)
    assert set(np.concatenate([first, second])) == {-1, 1}
    assert abs(first.mean()) < 4.5 / math.sqrt(len(first))
    error = math.sqrt((1 - correlation**2) / len(first))
    assert abs((first * second).mean() - correlation) <= 4.5 * error
    identity = make_cell({"budget": [128]}, sources=sources, **given).curves[0].identity
    assert '"correlation": 2' in identity  # so that curves from before are not resumed
