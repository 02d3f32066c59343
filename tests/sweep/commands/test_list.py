"""`list`."""

import re

from sweeps import ROOT

from rands_core.registry.catalog import Catalog
from sweep.cli import main
from sweep.grid.locating import shipped_grids


def names(capsys, *arguments):
    assert main(["list", *arguments]) == 0
    return re.findall(r"^ (\S+)", capsys.readouterr().out, re.MULTILINE)


def test_every_grid_and_rule_can_be_found(capsys):
    shown = names(capsys)
    for paper in [name.removesuffix("/...") for name in shown if name.endswith("/...")]:
        shown += names(capsys, paper)
    assert {*shipped_grids(), *(rule.name for rule in Catalog().rules)} <= set(shown)


def test_figures_come_in_their_own_order(capsys):
    assert names(capsys, "WSC2005")[1:] == [f"wsc2005/fig{n}" for n in range(1, 13)]


def test_a_plug_in_adds_its_rules(capsys):
    assert "inventory" in names(capsys, f"plugins={ROOT / 'examples' / 'inventory.py'}")


def test_an_unknown_paper_gets_a_suggestion(capsys):
    assert main(["list", "theses"]) == 2
    assert "Did you mean 'thesis'" in capsys.readouterr().err
