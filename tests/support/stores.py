"""Stores of made-up sums, whose totals are known in closed form."""

import numpy as np

from rands_core.macroreps.tally import SIZE, TALLY, N, group_of
from storage import shard
from storage.index import scan
from storage.merge import merge


def record(start, stop, thresholds=(1.0, 2.0), curve="c"):
    """Macro-replication r takes r × threshold samples."""
    sums = np.zeros(len(thresholds), TALLY)
    sums["n"] = np.multiply(thresholds, sum(range(start, stop)))
    for r in range(start, stop):
        sums["groups"][:, group_of(r), SIZE] += 1
        sums["groups"][:, group_of(r), N] += np.multiply(thresholds, r)
    return shard.Record(curve, "{}", start, stop, "node", 0.5, "code", thresholds, sums)


def publish(folder, *records):
    name, data = shard.encode(shard.to_table(records))
    folder.write(name, data)
    return name


def totals(folder, macroreps, thresholds=(1.0, 2.0), curve="c"):
    return merge(folder, scan(folder, {curve}), [(curve, thresholds, macroreps)])
