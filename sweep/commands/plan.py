"""Show a grid's cells and the work left, without running it."""

import random
import time

from rands_core.basics.value_kinds import Flag
from rands_core.macroreps.cell_runner import Simulation
from storage.folder import Folder
from storage.index import scan
from sweep.commands import arguments
from sweep.grid.compose import KEYS, Config, runs
from sweep.grid.expand import expand
from sweep.grid.printing import as_yaml, asks_to_print
from sweep.running.work_left import by_trajectory, missing_work, size, total_size
from sweep.text.formatting import count_text
from sweep.text.terminal import duration, percent, say, show_table, warn
from workers.task import Work

PILOT_SECONDS = 15.0
_SHOWN = 10


def main(words: list[str]) -> bool:
    given = arguments.parse(words, (*KEYS, "pilot"))
    pilot = Flag().parse("pilot", given.get("pilot", False))
    if asks_to_print(given):
        print(as_yaml(given), end="")
    else:
        for config in runs(given):
            _show(config, pilot)
    return True


def _show(config: Config, pilot: bool) -> None:
    grid, folder = expand(config), Folder(config.out)
    for notice in grid.notices:
        warn(notice)
    curves = {each.curve.id for each in grid.planned}
    index = scan(folder, curves)
    work, cells = missing_work(grid, index, config.seed), by_trajectory(grid)
    left = sum(size(each.cell, each.size) for each in work) / total_size(grid)
    rows = sum(len(each.curve.thresholds) for each in grid.planned)
    say(
        f"{config.name}: {count_text(len(cells), 'cell')}, {count_text(len(curves), 'curve')}, "
        f"{count_text(rows, 'threshold')}, up to "
        f"{max(each.macroreps for each in grid.planned):,} macro-replications each."
    )
    say(f"{folder.name} holds {percent(1 - left)}; {percent(left)} is left.")
    if work:
        listed = [(each.cell.label, f"{each.size:,}") for each in work[:_SHOWN]]
        more = [(f"... and {len(work) - _SHOWN:,} more", "")] * (len(work) > _SHOWN)
        show_table("Work left", ("cell", "macro-replications"), listed + more)
        say()
        if pilot:
            seconds = estimate_seconds(work)
            say(f"Estimate: {seconds / 3600:.3g} CPU-hours ({duration(seconds)} on one such core).")
        else:
            say("Add pilot=true to estimate the CPU-hours from a short trial.")


def estimate_seconds(work: list[Work]) -> float:
    """Time the same small share of each piece of work; of a random sample, if there are many."""
    chance = random.Random(0)

    def timed(each: Work, simulation: Simulation, count: int) -> float:
        # Cells share random numbers: from one start, they would all be lucky or unlucky together.
        start, clock = chance.randrange(10**9), time.process_time()
        simulation.run(start, start + count)
        return (time.process_time() - clock) / count * each.size

    sample, rough, spent = [], 0.0, 0.0
    for each in chance.sample(work, len(work)):
        simulation = Simulation(each.cell)
        rough += (seconds := timed(each, simulation, 2))
        sample.append(each)
        # Setting a cell up takes a few milliseconds besides.
        if (spent := spent + 2 * seconds / each.size + 0.005) > PILOT_SECONDS / 2:
            break
    share = min(PILOT_SECONDS / 2 / max(rough, 1e-9), 1.0)
    total = sum(
        timed(each, Simulation(each.cell), max(round(share * each.size), 1)) for each in sample
    )
    return total * len(work) / len(sample)
