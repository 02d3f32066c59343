"""Run a grid, or resume it."""

from sweep.commands import arguments
from sweep.grid.compose import KEYS, compose
from sweep.grid.expand import expand
from sweep.results import files
from sweep.text.terminal import warn


def main(words: list[str]) -> bool:
    config = compose(arguments.parse(words, KEYS))
    grid = expand(config)
    for notice in grid.notices:
        warn(notice)
    from sweep.running.driver import run_grid

    finished = run_grid(config, grid)
    files.show_findings(finished.table, finished.folder)
    return finished.complete
