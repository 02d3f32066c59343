"""Tables of curves from made-up macro-replications that share their random numbers.

Two unit normals are 0.5 apart. A procedure of cost c takes c·N samples to learn what N would tell,
so its true ratio is c at every loss. It sees the shared noise, mixed with a little of its own.
"""

import functools
import json

import numpy as np
import pyarrow as pa

from rands_core.macroreps.tally import group_of
from sweep.results.curves_table import condensed, curves_table

BUDGETS = np.arange(16.0, 100, 8)
LAYOUT = {
    "grid": "demo",
    "configuration": ["problem", "k"],
    "procedure": ["allocation", "stopping"],
}


@functools.cache
def _members(macroreps):
    return np.eye(20)[[group_of(r) for r in range(macroreps)]]


def paired_table(costs, macroreps, seed, ks=(2,)):
    rng, pairs = np.random.default_rng(seed), np.diff(BUDGETS, prepend=0) / 2
    shared, members = rng.normal(size=(macroreps, len(BUDGETS))), _members(macroreps)
    plan, groups = [], []
    for k in ks:
        for name, cost in costs.items():
            noise = np.sqrt(0.98) * shared + np.sqrt(0.02) * rng.normal(size=shared.shape)
            wrong = ((0.5 * pairs + np.sqrt(2 * pairs) * noise).cumsum(axis=1) < 0).T @ members
            size = np.broadcast_to(members.sum(axis=0), wrong.shape)
            groups.append(
                np.dstack([size, size * cost * BUDGETS[:, None], wrong, wrong, wrong / 2])
            )
            head = {"problem": "sc", "k": k, "allocation": name, "stopping": "budget", "seed": seed}
            own = {"curve": f"{name}{k}", "macroreps_planned": macroreps, "threshold": BUDGETS}
            plan.append(head | own)
    size, n, bad, incorrect, loss = (groups := np.concatenate(groups)).sum(axis=1).T
    sums = {
        **{"macroreps": size.astype(int), "n": n, "n_squared": n * n / size, "cost": n},
        **{"bad": bad, "incorrect": incorrect, "loss": loss, "loss_squared": loss / 2},
        **dict.fromkeys(("incorrect_cv_squared", "loss_cv_squared"), n * np.nan),
        **{"censored": 0 * size, "groups": groups},
    }
    plan = pa.Table.from_pylist(plan, metadata={"rands": json.dumps(LAYOUT)})
    return curves_table(plan, condensed(sums))
