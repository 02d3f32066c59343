"""The grid's keys, crossed with the kinds of rule, goal and report.

Each combination is refused by name, or gives files that agree with a plain reading of its curves.
"""

import csv
import json
import math
import tempfile
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, event, given, settings
from hypothesis import strategies as st

from sweep import cli, load_curves

PLUGIN = """
from rands_core.plugin import *

def coin(i, rng):
    return 1.0 if rng.random() < 0.5 else -1.0

@problem(noise=coin)
def coins(mean, sd, rng):
    for i in range(len(mean)):
        mean[i], sd[i] = -0.41 * i, 1.0

@problem(simulate=lambda i, rng: 0.3 * i + rng.standard_exponential(), minimize=True)
def waits(mean, sd, rng):
    for i in range(len(mean)):
        mean[i], sd[i] = 0.3 * i + 1, 1.0

@allocation
def batches(state):
    for i in range(state.k):
        request(state, i, 1 + 2 * (i == state.best))
    return REQUESTED

@allocation
def fragile(state):
    if state.stage == 1 and uniform(state) < 0.02:
        raise ValueError("a rare case")
    return state.total % state.k

@stopping(target="eoc")
def cautious(state):
    return 2 * expected_loss(state)
"""
PROBLEMS = {
    "mdm": {"delta": 0.4},
    "rpi1": {"eta": 1, "alpha": 100},
    "bernoulli": {"means": [0.6, 0.45, 0.3]},
    "coins": {},
    "waits": {},
}
ALLOCATIONS = ("ocba_ll", "ll_two_stage", "sequential_halving", "knpp", "batches", "fragile")
STOPPING = {
    "budget": [35, 45, 61, 90],
    "eoc_bonf": [0.2, 0.1, 0.03],
    "cautious": [0.4, 0.2, 0.06],
}
KEYS = {
    "costs": [[0.5, 2, 1]],
    "correlation": [0.5, [0, 0.5]],
    "prior": [True, [False, True]],
    "known_variance": [True],
    "tau": [4],
    "n0": [4, [4, 6]],
    "max_samples": [90],
    "goal": ["ranking", "top"],
}
REPORTS = {
    "league": ("report",),
    "allocation": ("compare", "baseline=equal"),
    "stopping rule": ("compare", "baseline=budget"),
    "budget": ("compare", "baseline=equal(budget)", "budget=61"),
    "decide": ("compare", "baseline=equal", "decide=true", "cap=2000", "margin=0.2"),
}
LOSSES = {"pics": 0.2, "eoc": 0.06}


def some(names, most):
    return st.lists(st.sampled_from(list(names)), min_size=1, max_size=most, unique=True)


@st.composite
def grids(draw):
    problems, allocations = draw(some(PROBLEMS, 2)), ["equal", *draw(some(ALLOCATIONS, 2))]
    stopping = {name: STOPPING[name] for name in ("budget", *draw(some(STOPPING, 1)))}
    grid = {"k": 3, "problem": problems, "macroreps": 1000, "max_samples": 2000}
    grid |= {key: value for name in problems for key, value in PROBLEMS[name].items()}
    if "knpp" in allocations:
        grid, stopping = grid | {"delta_star": 0.4}, stopping | {"knpp": [0.4, 0.2, 0.05]}
    grid |= {key: draw(st.sampled_from(KEYS[key])) for key in draw(some(KEYS, 3))}
    if grid.get("goal") == "top":
        grid["survivors"] = 2
    longer = [{"allocation": "equal", "macroreps": 1500}] * draw(st.booleans())
    return grid | {"allocation": allocations, "stopping": stopping, "parts": [{}, *longer]}


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    (path := tmp_path_factory.mktemp("plugin") / "mine.py").write_text(PLUGIN)
    return str(path)


def listed(value):
    return value if isinstance(value, list) else [value]


def check_curves(grid, rows, said):
    for row in rows:
        if row["stopping"] == "budget":
            assert row["mean_cost"] <= row["threshold"] * (1 + 1e-9)
        assert row["mean_n"] <= row["max_samples"]
        assert (row.get("cell_failed") is not None) == (row["allocation"] == "fragile")
    for name in grid["allocation"]:
        assert name in said or any(row["allocation"] == name for row in rows)
    for problem in grid["problem"]:
        for key in grid.keys() & {"prior", "correlation", "known_variance", "tau", "n0"}:
            seen = {row.get(key) for row in rows if row["problem"] == problem}
            notices = (f"{key} does not apply to the curves of {problem}", f"uses {key}.")
            told = any(text in said for text in (*notices, f"Left out: {key}"))
            assert told or set(listed(grid[key])) <= seen, (problem, key)


def reading(points, measure, loss):
    """The cost at which a curve first gets down to a loss, and the points on both sides of that."""
    points = sorted(points, key=lambda row: (row["mean_cost"], -row["threshold"]))
    losses = [max(row[f"{measure}_cv"] or 0, 0) or row[measure] for row in points]
    at = next((place for place, each in enumerate(losses) if each <= loss), 0)
    if not at or not losses[at]:
        return None, []
    share = math.log(losses[at - 1] / loss) / math.log(losses[at - 1] / losses[at])
    low, high = near = points[at - 1 : at + 1]
    return low["mean_cost"] + share * (high["mean_cost"] - low["mean_cost"]), near


def check_row(row, points, measure, grid):
    def number(name):
        return float(row[name]) if row.get(name) else None

    assert row["counted_in"] == ("cost" if "costs" in grid else "samples")
    assert row["seed"] == "0" and int(row["macroreps"]) > 0
    if points[0].get("cell_failed") == "here":
        assert row["verdict"] in ("undecided", "baseline")
        assert not row["ratio"] and "failed" in row["note"]
    elif int(row["macroreps"]) == points[0]["macroreps"] and "budget" not in row:
        cost, near = reading(points, measure, LOSSES[measure])
        assert cost is None or number("samples") == pytest.approx(cost)
        assert not any(point["censored"] for point in near) or number("censored_share")
    elif row["stopping"] == "budget" and "budget" in row and not points[0][f"{measure}_cv"]:
        (point,) = (point for point in points if point["threshold"] == 61)
        assert int(row["macroreps"]) < point["macroreps"] or float(row["loss"]) == point[measure]
    low, high = number("ratio_low") or 0, number("ratio_high") or math.inf
    cut, theirs = number("censored_share"), number("baseline_censored_share")
    allowed = {
        "better": high < 1 and not cut,
        "worse": low > 1 and not theirs,
        "equal": 1 / 1.2 < low <= high < 1.2 and not (cut or theirs),
        "best": not cut,
    }
    assert allowed.get(row["verdict"], True), row


# Shrinking would take minutes, and a grid that fails is small already.
@settings(max_examples=70, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(grid=grids(), report=st.sampled_from(list(REPORTS)), measure=st.sampled_from(list(LOSSES)))
@pytest.mark.slow
def test_each_combination_is_right_or_refused_by_name(grid, report, measure, plugin, here, capsys):
    def command(*words):
        return cli.main(list(map(str, words))), "".join(capsys.readouterr())

    out = Path(tempfile.mkdtemp(dir="."))
    (file := out / "grid.yaml").write_text(json.dumps(grid | {"plugins": plugin}))
    status, said = command(f"+grid={file}", f"out={out}")
    if status == cli.BAD_INPUT:
        event("the grid is refused")
        assert any(name in said for name in (*grid.keys() & KEYS, *grid["allocation"])), said
        return
    assert status == ("a rare case" in said), said
    rows = load_curves(out).to_pylist()
    check_curves(grid, rows, said)

    name, *options = REPORTS[report]
    question = [f"measure={measure}", *[f"loss={LOSSES[measure]}"] * (report != "budget")]
    status, said = command(name, out, *options, *question)
    if status == cli.BAD_INPUT:
        event("the question is refused")
        assert "baseline" in said, said
        return
    table = "league" if name == "report" else "compare"
    assert "seed 0" in (out / f"{table}.tex").read_text()
    assert ("judged by cost" in said) == ("costs" in grid)
    names = [key for key in (*KEYS, "problem", "allocation", "stopping") if key in rows[0]]
    names.remove("max_samples")
    curves = defaultdict(list)
    for row in rows:
        curves[tuple(row[key] for key in names)].append(row)

    def text(value):
        return "" if value is None else f"{value:g}" if type(value) is float else str(value).lower()

    found = list(csv.DictReader((out / f"{table}.csv").read_text().splitlines()))
    for row in found:
        own = [row[key].removesuffix(".0") if key != "costs" else row[key] for key in names]
        (points,) = (each for key, each in curves.items() if list(map(text, key)) == own)
        event(f"verdict: {row['verdict']}")
        check_row(row, points, measure, grid)
    assert found
