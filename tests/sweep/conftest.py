"""Tables of curves from a closed form, so that every answer is known exactly.

A curve with the rate r has PICS = exp(-E[N] / r) / 2, and so needs r·ln(1 / 2L) samples for a
loss L. Its PBS is half its PICS and its EOC a quarter. Its threshold is `PICS / delivery`, in the
measure that its rule aims at.
"""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pytest
from scipy.special import betaincinv

CONFIGURATION = {"problem": "mdm", "k": 5, "delta": 0.5, "rho": 1.0, "eta": None, "goal": "best"}
PROCEDURE = {"allocation": "equal", "stopping": "budget", "n0": 6, "prior": False}
TARGETS = {"budget": None, "eoc_bonf": "eoc", "pgs_slep": "pbs", "pcs_slep": "pbs", "knpp": "pbs"}
SHARE = {"pics": 1.0, "pbs": 0.5, "eoc": 0.25}
Rows = list[dict[str, Any]]


def _curve(
    rate: float = 40.0,
    *,
    n: Sequence[float] | None = None,
    pics: Sequence[float] | None = None,
    delivery: float = 1.0,
    macroreps: int = 100_000,
    planned: int | None = None,
    censored: Sequence[int] | None = None,
    n_se: float = 0.0,
    **parameters: Any,
) -> Rows:
    head = {**CONFIGURATION, **PROCEDURE, "delta_star": 0.2, "seed": 0, **parameters}
    head.setdefault("pbs_delta", head["delta_star"])
    head.setdefault("uses_delta_star", head["stopping"] not in ("budget", "eoc_bonf"))
    name = json.dumps(head)
    mean_n = rate * np.linspace(0.8, 7.1, 8) if n is None else np.array(n, float)
    p = np.exp(-mean_n / rate) / 2 if pics is None else np.array(pics, float)
    aim = TARGETS.get(head["stopping"])
    columns: dict[str, Any] = {
        "threshold": np.exp(-mean_n / rate) / 2 * SHARE[aim] / delivery if aim else mean_n,
        "mean_n": mean_n,
        "eoc": p / 4,
        "eoc_se": np.sqrt(p * (1 - p) / macroreps) / 4,
        "censored": np.zeros(len(p), int) if censored is None else np.array(censored),
    }
    for measure in ("pics", "pbs"):
        errors = p * SHARE[measure] * macroreps
        columns[measure] = p * SHARE[measure]
        columns[f"{measure}_low"] = np.nan_to_num(betaincinv(errors, macroreps - errors + 1, 0.025))
        columns[f"{measure}_high"] = betaincinv(errors + 1, macroreps - errors, 0.975)
    fixed = {"macroreps": macroreps, "macroreps_planned": planned or macroreps, "mean_n_se": n_se}
    return [
        {"curve": name, **head, **fixed, **{c: values[i].item() for c, values in columns.items()}}
        for i in range(len(p))
    ]


def _table(*curves: Rows, **metadata: Any) -> pa.Table:
    rows = [row for curve in curves for row in curve]
    table = pa.Table.from_pylist(rows) if rows else pa.Table.from_pylist(_curve()).slice(0, 0)
    metadata = {
        "grid": "demo",
        "partial": False,
        "done": 1.0,
        "configuration": list(CONFIGURATION),
        "procedure": [*PROCEDURE, "delta_star"],
        "targets": TARGETS,
        **metadata,
    }
    return table.replace_schema_metadata({"rands": json.dumps(metadata)})


@pytest.fixture(scope="session")
def curve() -> Callable[..., Rows]:
    return _curve


@pytest.fixture(scope="session")
def table() -> Callable[..., pa.Table]:
    return _table


@pytest.fixture(scope="session")
def study() -> pa.Table:
    """Three values of k, with 31 procedures at two values of n0. OCBA_LL(EOC_Bonf) always wins."""
    allocations = [
        "ocba_ll",
        "ll",
        "ocba",
        "ocba_delta",
        "ocba_max",
        "zero_one",
        "ll1",
        "zero_one1",
        "kg",
        "equal",
    ]
    rates = {
        (allocation, stopping): (1 + place / 10) * factor
        for place, allocation in enumerate(allocations)
        for stopping, factor in {"eoc_bonf": 1.0, "pgs_slep": 1.25, "budget": 2.0}.items()
    }
    rates["knpp", "knpp"] = 1.65
    return _table(
        *(
            _curve(8 * k * rate * slow, k=k, n0=n0, allocation=allocation, stopping=stopping)
            for k in (2, 5, 10)
            for n0, slow in {6: 1.0, 10: 1.07}.items()
            for (allocation, stopping), rate in rates.items()
        )
    )


@pytest.fixture(scope="session")
def awkward() -> pa.Table:
    """One curve for each way in which reaching a PICS of 0.01 can be in doubt."""
    n = [40, 80, 120]
    return _table(
        _curve(allocation="plain", n=n, pics=[0.1, 0.02, 0.002]),
        _curve(allocation="short", n=n, pics=[0.3, 0.2, 0.1]),
        _curve(allocation="loose", n=[150, 200], pics=[0.005, 0.001]),
        _curve(allocation="zero", n=n, pics=[0.1, 0.02, 0], macroreps=1000),
        _curve(allocation="unresolved", n=n, pics=[0.1, 0.02, 0], macroreps=50),
        _curve(allocation="few", n=n, pics=[0.1, 0.02, 0.004], macroreps=1000),
        _curve(allocation="capped", n=n, pics=[0.1, 0.03, 0.002], censored=[0, 0, 7]),
        _curve(allocation="bumpy", n=[40, 100, 120], pics=[0.1, 0.009, 0.012]),
        _curve(allocation="unfinished", n=n, pics=[0.1, 0.04, 0.002], planned=200_000),
        _curve(allocation="easy", k=2, n=[12, 20], pics=[0.005, 0.001]),
        _curve(allocation="plain", k=3, n=n, pics=[0.1, 0.02, 0.002]),
        _curve(allocation="loose", k=3, n=[50, 60], pics=[0.005, 0.001]),
    )


@pytest.fixture(scope="session")
def tuned() -> pa.Table:
    """A user's rule that beats the baseline only at its best beta, 0.4."""
    rates = {0.1: 70, 0.2: 50, 0.4: 30, 0.8: 60}
    return _table(
        _curve(40, beta=None),
        *(_curve(rate, allocation="mine", beta=beta) for beta, rate in rates.items()),
        procedure=[*PROCEDURE, "delta_star", "beta"],
    )


@pytest.fixture(scope="session")
def odd_names() -> list[str]:
    return [
        "</script><img src=x onerror=alert(1)>",
        '=HYPERLINK("x")',
        r"_50% & $a^b$ \input{x} #1",
        "<b>bold</b> %{x} {{data}} <!--",
    ]
