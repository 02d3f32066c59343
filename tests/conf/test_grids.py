"""The shipped grids."""

import functools
import re

import pytest
from sweeps import ROOT

from sweep.grid.compose import compose
from sweep.grid.expand import expand
from sweep.grid.locating import shipped_grids

CONFIGURATION = ("problem", "k", "delta", "rho", "eta", "alpha", "a")


@functools.cache
def expanded(name):
    table = {"grid.table": str(ROOT / "examples/classifiers.csv")} if name == "recorded" else {}
    return expand(compose({"grid": name, **table}))


def values(name, *keys):
    return {tuple(map(each.curve.settings.get, keys)) for each in expanded(name).planned}


@pytest.mark.parametrize(("name", "summary"), shipped_grids().items())
def test_each_expands_and_uses_all_of_its_keys(name, summary):
    grid = expanded(name)
    assert len(grid.planned) >= 3
    assert len(grid.notices) == (name == "recorded")  # which says how it read the table
    assert summary.endswith(".")
    if stated := re.search(r"(\d+) configurations", summary):
        assert len(values(name, *CONFIGURATION)) == int(stated[1])


def test_the_docs_list_the_grid_of_each_figure():
    text = (ROOT / "docs/generated/figure-grids.md").read_text("utf-8").replace("\\*", "*")
    listed = dict(re.findall(r"^\| `(\w+/fig[\d.]+)` \| (.*) \|$", text, re.MULTILINE))
    assert listed == {name: what for name, what in shipped_grids().items() if "/" in name}
    for prefix, figures in (("wsc2005/fig", 12), ("wsc2007/fig", 7), ("thesis/fig2.", 37)):
        assert {f"{prefix}{number + 1}" for number in range(figures)} <= listed.keys()


def test_a_grid_that_builds_on_another_changes_only_its_own_keys():
    assert values("wsc2005/fig9", *CONFIGURATION) == {("rpi1", 5, None, None, 1, 2.5, None)}
    procedure = ("allocation", "stopping", "delta_star")
    assert values("wsc2005/fig9", *procedure) == values("thesis/fig2.17", *procedure)


def test_the_study_has_its_size_and_every_value_of_section_2_4():
    assert len(values("study", *CONFIGURATION)) >= 150
    assert len(expanded("study").planned) >= 20_000

    def taken(key, *problems):
        return sorted(
            {value for problem, value in values("study", "problem", key) if problem in problems}
        )

    def steps(first, count):
        return pytest.approx([first * 2 ** (step / 2) for step in range(count)], rel=0.002)

    for problem in ("sc", "mdm"):
        assert taken("delta", problem) == steps(0.25, 5)
        assert taken("rho", problem) == steps(0.125, 11)
        assert taken("delta_star", problem) == pytest.approx([step / 20 for step in range(13)])
    assert taken("k", "sc", "mdm") == [2, 5, 10, 20, 50]
    assert taken("eta", "rpi1") == steps(0.0625, 13)
    for problem in ("rpi1", "rpi2"):
        assert taken("k", problem) == [2, 5, 10, 20]
        assert taken("alpha", problem) == [2.5, 100]
        assert taken("prior", problem) == [False, True]
    assert all(taken("n0", problem) == [4, 6, 10] for problem in ("sc", "mdm", "rpi1", "rpi2"))
