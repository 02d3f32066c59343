"""Compiling the sampling loop while a local Ray starts, on a machine's first run.

It is the longest compile, and the workers would come to it last, after their rules.
"""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from rands_core.jit.cache import kernel_folder
from rands_core.macroreps import cell_runner, sampling_loop
from rands_core.macroreps.cells import Cell


def _is_needed(cell: Cell) -> bool:
    problem = cell_runner.catalog_of(cell.sources).find(
        "problem", cell.curves[0].settings["problem"]
    )
    compiled = kernel_folder(sampling_loop.__name__).glob("*/sampling_loop.run-*.nbi")
    return not (problem.runner or any(compiled))


@contextlib.contextmanager
def head_start(cell: Cell) -> Iterator[None]:
    """Nothing depends on it: a worker that finds no compiled loop makes its own."""
    with contextlib.ExitStack() as undo:
        if _is_needed(cell):
            path = f"import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r})"
            command = [
                sys.executable,
                "-c",
                f"{path}; import {cell_runner.__name__} as m; m.compile_loop()",
            ]
            nowhere = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                undo.callback(process.wait)
                undo.callback(process.kill)
        yield
