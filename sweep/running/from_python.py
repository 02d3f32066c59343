"""Running a grid from a script or a notebook."""

import os
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from storage.s3 import NO_METADATA
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from sweep.results import files
from sweep.running.driver import run_grid
from sweep.text.terminal import warn
from workers.containment import variables


class IncompleteRun(RuntimeError):
    """Some of the grid was not computed. `curves` holds the rest."""

    curves: pa.Table


def run(
    grid: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    cpus: int | None = None,
    address: str | None = None,
    wait: float | None = None,
    timeout: float | None = None,
) -> pa.Table:
    """Run a grid or resume it, and return its curves as `load_curves` does.

    grid: a shipped grid's name, a grid file, or a dict with the keys of one.
    out, seed: as on the command line; by default results/<grid> and 0.
    cpus, address, wait, timeout: as the command line's keys under `cluster`. Without an address
        it uses a Ray that this process has already, and leaves that running.

    If a cell fails, the others are finished and stored, and a RuntimeError is raised whose
    `curves` holds them. Bad input raises ValueError.

        curves = sweep.run("quickstart", out="results/first", cpus=2)
    """
    cluster = {"cpus": cpus, "address": address, "wait": wait, "timeout": timeout}
    given = {"grid": grid, "out": out, "seed": seed} | {
        f"cluster.{key}": value for key, value in cluster.items()
    }
    config = compose({key: _plain(value) for key, value in given.items() if value is not None})
    expanded = expand(config)
    for notice in expanded.notices:
        warn(notice)
    with variables({NO_METADATA: os.environ.get(NO_METADATA)}):  # which opening S3 sets
        finished = run_grid(config, expanded)
    curves = finished.curves()
    if finished.complete:
        return curves
    failures = files.read_failures(finished.folder)
    first = "".join(f" {each.cell} failed: {each.error}" for each in failures[:1])
    error = IncompleteRun(
        f"{finished.folder.name} is incomplete. The same call goes on with it, and this error's "
        f".curves holds what is done.{first}"
    )
    error.curves = curves
    raise error


def _plain(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value
