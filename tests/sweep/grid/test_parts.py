"""A plug-in's keys act on the plug-in alone."""

import pytest

from rands_core import InputError
from sweep.grid.compose import compose
from sweep.grid.expand import expand

MDM = {"problem": "mdm", "k": 3, "delta": 0.5, "stopping": {"pgs_slep": 0.1}, "macroreps": 10}


@pytest.fixture
def grid(tmp_path):
    def grid(parameters, overrides=(), **keys):
        (path := tmp_path / "mine.py").write_text(
            f"from rands_core.plugin import *\n@allocation\ndef mine(state, {parameters}): pass",
            "utf-8",
        )
        keys = MDM | {"plugins": path, "allocation": ["mine", "ocba_delta"]} | keys
        return expand(compose({"grid": keys, **dict(overrides)}))

    return grid


def built_in(grid):
    return {each.curve.id for each in grid.planned if not each.rules.allocation.source}


def taken(grid, key, allocation="mine"):
    found = (each.curve.settings for each in grid.planned)
    return [settings[key] for settings in found if settings["allocation"] == allocation]


APART = [{"allocation": "mine"}, {"allocation": "ocba_delta"}]


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        *(("gamma", {}), ("γ", {"delta_star": 0.2}), ("q", {})),
        *((name, {"delta_star": 0.2, "parts": APART}) for name in ("gamma", "q", "C", "weight")),
    ],
)
def test_other_rules_keep_their_curves(name, layout, grid):
    without = built_in(grid(f"{name}=1.0", **layout))
    in_file = grid(f"{name}=1.0", **layout, **{name: [2, 3]})
    overridden = grid(f"{name}=1.0", {f"grid.{name.lower().replace('γ', 'gamma')}": 2}, **layout)
    assert built_in(in_file) == built_in(overridden) == without
    assert (taken(in_file, name), taken(overridden, name)) == ([2, 3], [2])
    assert taken(in_file, "pbs_delta") == [layout.get("delta_star", 0)] * 2
    assert [notice[:17] for notice in in_file.notices] == ["q is a plug-in's,"] * (name == "q")


def test_a_part_without_the_plug_in_sets_the_key_for_built_in_rules(grid):
    parts = [APART[0], APART[1] | {"gamma": 0.5}]
    found = grid("gamma=1.0", gamma=3, parts=parts)
    assert (taken(found, "gamma"), taken(found, "delta_star", "ocba_delta")) == ([3], [0.25])
    assert not found.notices
    assert taken(grid("gamma=1.0", {"grid.delta_star": 1}, gamma=3), "gamma") == [3]


@pytest.mark.parametrize("keys", [{"gamma": 3}, {"parts": [APART[0] | {"gamma": 3}]}])
def test_the_key_stays_the_plug_ins_when_its_rule_is_left_out(keys, grid):
    found = grid("gamma=1.0", {"grid.allocation": "ocba_delta"}, **keys)
    assert taken(found, "delta_star", "ocba_delta") == [0]
    assert "no effect on δ*" in found.notices[0]


def test_a_key_of_a_rule_that_is_not_run_is_named(grid):
    (notice,) = grid("weight=1.0", weight=2, allocation="equal").notices
    assert "uses weight" in notice


def test_a_key_that_the_problem_has_too(grid):
    with pytest.raises(InputError, match="both mine and mdm"):
        grid("rho=1.0", rho=[1, 2])
    assert taken(grid("delta"), "delta") == [0.5]  # the problem needs it, and the rule reads it
    found = grid("δ=2.0")
    assert (taken(found, "δ"), taken(found, "delta")) == ([2], [0.5])
    assert "rename it" in found.notices[0]


@pytest.mark.parametrize(
    "keys", [{"gamma": 1}, {"stopping": {"budget": {"to_alpha": 0.1, "points": 2}}}]
)
def test_a_rules_delta_is_not_the_problems(keys, grid):
    with pytest.raises(InputError, match=r"problem .* delta"):
        grid("delta=1.0", problem="rpi1", eta=1, alpha=9, allocation="mine", **keys)


def test_text_parameters_are_swept_as_typed(grid):
    modes = ["010", "no", "1e5", "Fast, or not"]
    assert taken(grid("mode='a'", mode=modes), "mode") == modes
