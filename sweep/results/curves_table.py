"""From merged sums to the table of curves."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from storage.group_sums import QUANTITIES
from storage.merge import Columns
from sweep.analysis import pairing


def clopper_pearson(errors: NDArray, trials: NDArray) -> tuple[NDArray, NDArray]:
    """The exact 95% interval of a proportion, which also holds when no error was seen."""
    from scipy.special import betaincinv

    pairs, inverse = np.unique(errors + 1j * trials, return_inverse=True)
    x, n = pairs.real, pairs.imag
    low = np.where(x > 0, betaincinv(np.maximum(x, 1), n - x + 1, 0.025), 0.0)
    high = np.where(x < n, betaincinv(x + 1, np.maximum(n - x, 1), 0.975), 1.0)
    return low[inverse], high[inverse]


def _standard_error(total: NDArray, squares: NDArray, count: NDArray) -> pa.Array:
    """Null after a single macro-replication."""
    spread = squares - total / count * total
    spread[spread < 4e-16 * squares] = 0.0  # all values are equal, and this is rounding
    error = np.sqrt(spread / np.maximum(count - 1, 1) / count)
    return pa.array(error, mask=(count < 2) | np.isnan(squares))


def _cost_error(sums: Columns, of_samples: pa.Array) -> pa.Array:
    """From the groups, as no squares of costs are stored. Null where they cannot tell."""
    spread = np.linalg.norm(pairing.deviations(sums["pairing"], "mean_cost"), axis=1)
    error = spread * sums["cost"] / sums["macroreps"]
    by_groups = pa.array(error, mask=sums["pairing"]["dof"] == 0)
    return pc.if_else(sums["cost"] == sums["n"], of_samples, by_groups)


def condensed(sums: Columns) -> Columns:
    """Merged sums, with what the table needs of `groups` in their place: an eighth of the size."""
    sums = dict(sums)
    groups = sums.pop("groups")
    for name in ("incorrect", "loss"):
        sums[f"{name}_cv"] = groups[:, :, 1 + QUANTITIES.index(name)].sum(axis=1)
    return sums | {"pairing": pairing.condense(groups, sums["macroreps"])}


def curves_table(plan: pa.Table, sums: Columns) -> pa.Table:
    """A row for each threshold of which some macro-replications are done, from `condensed`."""
    thresholds = plan["threshold"].combine_chunks()
    parents, begun = pc.list_parent_indices(thresholds).to_numpy(), sums["macroreps"] > 0
    planned = plan["macroreps_planned"].to_numpy()[parents]
    done = sums["macroreps"].sum() / planned.sum()
    settings = plan.drop_columns("threshold").take(parents[begun])
    sums = {name: values[begun] for name, values in sums.items()}
    count = sums["macroreps"]
    measures = {
        "threshold": thresholds.flatten().to_numpy()[begun],
        "macroreps": count,
        "mean_n": sums["n"] / count,
        "mean_n_se": _standard_error(sums["n"], sums["n_squared"], count),
    }
    for name, errors in (("pics", sums["incorrect"]), ("pbs", sums["bad"])):
        low, high = clopper_pearson(errors, count)
        measures |= {name: errors / count, f"{name}_low": low, f"{name}_high": high}
    measures |= {
        "eoc": sums["loss"] / count,
        "eoc_se": _standard_error(sums["loss"], sums["loss_squared"], count),
        "censored": sums["censored"],
        "mean_cost": sums["cost"] / count,
    }
    later = {}  # after the columns of release 0.1, which keep their places
    for name, summed in (("eoc_cv", "loss_cv"), ("pics_cv", "incorrect_cv")):
        squares = sums[f"{summed}_squared"]
        later[name] = pa.array(sums[summed] / count, mask=np.isnan(squares))
        later[f"{name}_se"] = _standard_error(sums[summed], squares, count)
    later["mean_cost_se"] = _cost_error(sums, measures["mean_n_se"])
    later[pairing.COLUMN] = pairing.to_column(sums["pairing"])
    layout = json.loads(plan.schema.metadata[b"rands"]) | {"partial": bool(done < 1), "done": done}
    columns = dict(zip(settings.column_names, settings.columns, strict=True))
    first = {name: columns[name] for name in layout["configuration"] + layout["procedure"]}
    return pa.table(first | measures | columns | later, metadata={"rands": json.dumps(layout)})
