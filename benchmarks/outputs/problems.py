"""The problems. shrewd was tuned on the first list. The second was fixed before that."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from benchmarks.recorded.matrices import Matrix
from rands_core.basics.question import Question, parse_question
from rands_core.basics.value_kinds import Recording

_LEVELS = (np.arange(20_000) + 0.5) / 20_000  # of the quantiles that stand for a distribution
_JUST = 1.001  # tolerances, so that a rival is only just wrong
_SIXTEEN = (
    *((0.5, 5.5), (1.9, 4.2), (2.8, 3.3), (3, 3), (3.9, 2.1), (4.3, 1.8), (4.6, 1.5), (3.8, 6.3)),
    *((4.8, 5.5), (5.2, 5), (5.9, 4.1), (6.3, 3.8), (6.7, 7.2), (7, 7), (7.9, 6.1), (9, 9)),
)


class Problem(NamedTuple):
    name: str
    question: Question
    keys: dict[str, Any]  # of a grid


def _ask(minimize: Any, tolerance: Any, *limits: str, maximize: Any = None) -> Question:
    given = {"minimize": minimize, "maximize": maximize, "subject_to": limits}
    question = parse_question(given)
    assert question
    if not isinstance(tolerance, dict):
        tolerance = dict.fromkeys(question.outputs, tolerance)
    return parse_question(given | {"tolerance": tolerance}) or question


def _explicit(variances: Any, *means: Any, **keys: Any) -> dict[str, Any]:
    named = {f"y{at + 1}": list(map(float, each)) for at, each in enumerate(means)}
    variances = dict(zip(named, variances, strict=True))
    return {"problem": "explicit", "means": named, "variances": variances, **keys}


def _random(k: int, outputs: int = 2, **keys: Any) -> dict[str, Any]:
    return {"problem": "random_outputs", "k": k, "outputs": outputs, "eta": 1, "alpha": 100} | keys


def _table(*, paired: bool = False, replace: bool = True, **outputs: Any) -> dict[str, Any]:
    table = Recording.of(np.broadcast_arrays(*outputs.values()), "table", tuple(outputs))
    keys = {"table": table, "replace": replace, "common_random_numbers": paired}
    return {"problem": "recorded", **keys}


def _shaped(distribution: Any, means: Any) -> np.ndarray:
    quantiles = distribution.ppf(_LEVELS)
    return np.outer(means, quantiles / quantiles.mean())


def _passes(rates: Any) -> np.ndarray:
    return 1.0 * (np.array(rates)[:, None] > _LEVELS)


def _known(values: Any) -> np.ndarray:
    return np.array(values, float)[:, None]


def _slippage(k: int, size: float, **keys: Any) -> Problem:
    """Half of the rivals are better but just infeasible, and half feasible but just worse."""
    cheaters, gap = k // 2, _JUST * size
    y1 = [0, *[-1] * cheaters, *[gap] * (k - 1 - cheaters)]
    y2 = [-gap, *[gap] * cheaters, *[-1] * (k - 1 - cheaters)]
    name = f"slippage, k={k}{', paired' * bool(keys)}"
    return Problem(name, _ask("y1", size, "y2 <= 0"), _explicit((1, 1), y1, y2, **keys))


def _solvers(folder: Path, name: str) -> dict[str, Any]:
    """A solver's seconds on the instances that it solves, and whether it does."""
    seconds = -Matrix(folder, name).gains
    solved = seconds < seconds.max()
    return {"seconds": np.where(solved, seconds, seconds[solved].max()), "solved": 1.0 * solved}


def tuning(folder: Path | None) -> Iterator[Problem]:
    both, steps = ["y1", "y2"], np.arange(8.0)
    line = _explicit(((1 + steps).tolist(), 4), 0.5 * steps, 8 - steps)
    yield Problem("line of 8", _ask("y1", 0.1, "y2 <= 4.4"), line)
    yield from (_slippage(2, 0.1), _slippage(5, 0.3), _slippage(24, 0.3))
    yield _slippage(6, 0.2, correlation=0.7)
    crowd = _explicit((0, 1), np.arange(12), [*[0.25 * _JUST] * 11, -0.25 * _JUST])
    yield Problem("known cost, 11 just infeasible", _ask("y1", {"y2": 0.25}, "y2 <= 0"), crowd)
    yield Problem("random, k=12", _ask("y1", 0.15, "y2 <= -0.5"), _random(12, alpha=2.5))
    limits = ("y2 <= 0.3", "y3 <= 0.3")
    yield Problem("random, k=30", _ask("y1", 0.1, *limits), _random(30, 3, eta=2, conflict=0.6))
    yield Problem("random front, k=10", _ask(both, 0.1), _random(10, eta=2, alpha=2.5))
    yield Problem("random front, k=30", _ask(both, 0.2), _random(30, conflict=0.7))
    yield Problem("random front, paired", _ask(both, 0.1), _random(14, correlation=0.8))
    tied = _explicit((1, 1), [0, -1, 0.3003, -0.6997], [-1, 0, -0.6997, 0.3003])
    yield Problem("front, just dominated", _ask(both, 0.3), tied)
    for sigma in (0.8, 1.5):
        means = [4, 2, 1.101, 1.101, 0.899, 0.6, 0.4]
        waits = _table(cost=_known(range(7)), wait=_shaped(stats.lognorm(sigma), means))
        yield Problem(f"lognormal, σ={sigma}", _ask("cost", {"wait": 0.1}, "wait <= 1"), waits)
    late = _table(cost=_known(range(6)), late=_passes([0.3, 0.1, 0.0301, 0.0301, 0.0099, 0]))
    yield Problem("rare 0/1", _ask("cost", {"late": 0.01}, "late <= 0.02"), late)
    edge = 0.2 * _JUST
    eight = [f"y{at} <= 0" for at in range(2, 10)]
    many = _explicit([0] + [1] * 8, [0, 1], *[[-edge, -3]] * 8)
    yield Problem("8 limits just met", _ask("y1", 0.2, *eight), many)
    five = [f"y{at}" for at in range(1, 6)]
    yield Problem(
        "5 objectives, just dominated", _ask(five, 0.2), _explicit([1] * 5, *[[0, edge]] * 5)
    )
    crowd = _explicit((0, 1), np.arange(30), [edge] * 30)
    yield Problem("30 just infeasible", _ask("y1", 0.2, "y2 <= 0"), crowd)
    stalls = _table(
        cost=_known(range(4)), wait=1000 * _passes([0.3, 0.0351, 0.0351, 0.01]) + 10 * _LEVELS
    )
    yield Problem("rare stalls", _ask("cost", {"wait": 10}, "wait <= 30"), stalls)
    shares = [stats.binom(20, p).ppf(_LEVELS) / 20 for p in 0.4 * 0.5 ** np.arange(12)]
    costs = np.arange(12)[:, None] * 0.5 + np.random.default_rng(2).normal(size=len(_LEVELS))
    for paired in (False, True):
        table = _table(paired=paired, cost=costs, late=np.array(shares))
        question = _ask(["cost", "late"], {"cost": 0.2, "late": 0.003})
        yield Problem(f"shares of 20, front{', paired' * paired}", question, table)
    if folder:
        scores = Matrix(folder, "natural_qa").gains[:30]
        prices = _known(np.random.default_rng(1).permutation(30))
        table = _table(paired=True, replace=False, score=scores, price=prices)
        yield Problem("natural_qa, front", _ask("price", {"score": 0.01}, maximize="score"), table)
        question = _ask("seconds", {"seconds": 20, "solved": 0.01}, "solved >= 0.6")
        yield Problem("qbf16", question, _table(paired=True, **_solvers(folder, "qbf16")))


def judging(folder: Path | None) -> Iterator[Problem]:
    both, steps = ["y1", "y2"], np.arange(1.0, 12)
    yield Problem("line of 11", _ask("y1", 0.1, "y2 <= 5.5"), _explicit((4, 4), steps, 12 - steps))
    x = np.linspace(0, 1, 20)
    bowl = _explicit((1, 2, 0.5), 6 * x, 8 * (1 - x) ** 2, np.sin(9 * x), output_correlation=-0.6)
    yield Problem("two limits, k=20", _ask("y1", 0.1, "y2 <= 3", "y3 >= -0.5"), bowl)
    none = _explicit((1, 1), steps, 0.15 + 0.3 * abs(steps - 4))
    yield Problem("none feasible", _ask("y1", 0.1, "y2 <= -0.1"), none)
    yield _slippage(10, 0.2)
    yield Problem("random, k=20", _ask("y1", 0.1, "y2 <= 0"), _random(20, conflict=0.5))
    yield Problem("random, k=100", _ask("y1", 0.1, "y2 <= -0.5"), _random(100, alpha=5))
    for limit, paired in ((0.1, False), (0.05, False), (0.05, True), (0.01, False)):
        question = _ask("cost", {"cost": 0.2, "short": limit / 20}, f"short <= {limit}")
        keys = {"problem": "inventory_policies", "common_random_numbers": paired}
        yield Problem(f"inventory, short ≤ {limit}{', paired' * paired}", question, keys)
    staff = _known(range(10, 22))
    waits = _table(cost=staff, wait=_shaped(stats.gamma(0.5), 3.3 * 0.7 ** np.arange(-4, 8)))
    yield Problem("known cost, gamma waits", _ask("cost", {"wait": 0.15}, "wait <= 3"), waits)
    level = _table(cost=staff, served=_passes(1 - 0.065 * 0.55 ** np.arange(-4, 8)))
    yield Problem(
        "known cost, service level", _ask("cost", {"served": 0.005}, "served >= 0.95"), level
    )
    yield Problem("front of 16", _ask(both, 0.1), _explicit((4, 4), *zip(*_SIXTEEN, strict=True)))
    yield Problem("random front, k=20", _ask(both, 0.1), _random(20, conflict=0.5))
    yield Problem("random front, 3 objectives", _ask([*both, "y3"], 0.15), _random(15, 3, alpha=5))
    five = [f"y{at}" for at in range(1, 6)]
    yield Problem("random front, 5 objectives", _ask(five, 0.15), _random(12, 5))
    yield Problem("random front with a limit", _ask(both, 0.1, "y3 <= 0.5"), _random(25, 3))
    for paired in (False, True):
        keys = {"problem": "inventory_policies", "common_random_numbers": paired}
        question = _ask(["cost", "short"], {"cost": 0.3, "short": 0.004})
        yield Problem(f"inventory, front{', paired' * paired}", question, keys)
    if folder:
        score, cost = (Matrix(folder, f"hotpotqa_{name}").gains for name in ("score", "cost"))
        table = _table(paired=True, replace=False, score=score, cost=-cost)
        limit = float(f"{np.median(-cost.mean(axis=1)):.2g}")
        sizes = {"score": 0.01, "cost": limit / 20}
        yield Problem(
            "hotpotqa, limit", _ask(None, sizes, f"cost <= {limit}", maximize="score"), table
        )
        yield Problem("hotpotqa, front", _ask("cost", sizes, maximize="score"), table)
        question = _ask("seconds", {"seconds": 3, "solved": 0.01}, "solved >= 0.8")
        yield Problem("asp", question, _table(paired=True, **_solvers(folder, "asp")))
