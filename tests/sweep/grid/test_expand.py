"""Crossing lists into curves, and refusing bad grids before anything starts."""

import pytest
from grids import planned, work_of
from scipy import stats

from sweep.cli import main
from sweep.grid.compose import compose
from sweep.grid.expand import Grid, expand
from sweep.running.work_left import by_trajectory

MDM = ("+grid=smoke", "grid.problem=mdm", "grid.eta=null", "grid.alpha=null")


def settings(found, *keys):
    return {tuple(each.curve.settings.get(key) for key in keys) for each in found}


def test_a_key_is_crossed_only_with_rules_that_use_it():
    found = planned("+grid=smoke", "grid.delta=[1, 2]", "grid.eta=[1, 2, 3]", "grid.xi=[1, 5]")
    assert len(found) == (2 + 3) * (2 * 2 + 2)


def test_a_procedure_that_stops_itself_pairs_only_with_its_entry():
    assert settings(planned(*MDM), "allocation", "stopping") == {
        *((a, s) for a in ("equal", "ocba_ll") for s in ("budget", "eoc_bonf")),
        ("knpp", "knpp"),
    }


def test_stopping_rules_share_a_trajectory():
    cells = by_trajectory(Grid(planned(*MDM)))
    assert sorted(map(len, cells)) == [1, 2, 2]


def test_gamma_scales_delta_star_and_pbs_has_its_own():
    found = planned(*MDM, "grid.allocation=KN++", "grid.delta=[0.3, 1]", "grid.gamma=0.1")
    assert settings(found, "delta_star", "pbs_delta") == {(0.03, 0.03), (0.1, 0.1)}
    found = planned(*MDM, "grid.allocation=knpp", "grid.pbs_delta=[0, 1]")
    assert settings(found, "delta_star", "pbs_delta") == {(0.2, 0), (0.2, 1)}


def test_the_studys_budget_range():
    (each,) = planned(*MDM, "grid.allocation=ll", "grid.stopping={budget:{to_alpha:0.01,points:2}}")
    assert each.curve.thresholds == (3 * 6, round(2 * 3 * (stats.norm.ppf(0.01 / 3) / 0.5) ** 2))


def test_a_curves_name_is_its_content():
    small, large = work_of(*MDM), work_of("+grid=smoke", "grid.k=[5, 3.0]", "grid.tau=1")
    assert small.items() < large.items()
    assert not small.keys() & work_of(*MDM, "seed=1").keys()


@pytest.mark.parametrize("form", ["grid=smoke", "+grid=SMOKE", "++grid=smoke"])
def test_ways_to_name_a_grid(form):
    assert work_of(form) == work_of("+grid=smoke")


def test_an_override_changes_one_stopping_rule():
    found = planned(*MDM, "grid.stopping.budget=[50]", "~grid.stopping.eoc_bonf", "grid.ρ=2")
    assert {each.curve.thresholds for each in found} == {(50,), (0.1, 0.3)}
    assert settings(found, "rho") == {(2,)}


MANY = "[" + ", ".join(map(str, range(3, 103))) + "]"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("grid.alocation=ll", "Did you mean 'allocation'?"),
        ("grid.allocation=ocba_l", "Did you mean 'ocba_ll'?"),
        ("grid.problem=mdn", "Did you mean 'mdm'?"),
        ("grid.stopping={eoc_bnf:0.1}", "Did you mean 'eoc_bonf'?"),
        ("cluster.cpu=2", "Did you mean 'cluster.cpus'?"),
        ("k=5", "write grid.k="),
        ("grid.k=1", "k must be a whole number, at least 2"),
        ("grid.k=2.5", "k must be a whole number"),
        ("grid.k=1e9", "at most 2,000,000"),
        ("grid.k=[]", "k is empty"),
        ("grid.k=[[2]]", "k must be a finite number"),
        ("grid.k={a:1}", "k must be a finite number"),
        ("grid.n0=2", "n0 must be a whole number, at least 3"),
        ("grid.stopping.budget=17", "A budget of 17 is below the first stage, which takes 18"),
        ("grid.delta_star=0", "For knpp, delta_star must be a number, above 0"),
        ("grid.delta_star=null", "knpp needs delta_star"),
        ("grid.delta=nan", "delta must be a finite number"),
        ("grid.delta=−0.5", "delta must be a number, above 0"),
        ("grid.alpha=0.05", "alpha must be a number, above 1"),
        ("grid.stopping.knpp=0.7", "stopping.knpp must be"),
        ("grid.stopping.pgs_slep=[1]", "stopping.pgs_slep must be"),
        ("grid.stopping.eoc_bonf=[0]", "stopping.eoc_bonf must be"),
        ("grid.stopping.eoc_bonf=[]", "stopping.eoc_bonf is empty"),
        ("grid.stopping.eoc_bonf={from:1,to:2}", "a range needs from, to and points"),
        ("grid.stopping.budget=1e6", "Raise max_samples"),
        ("grid.stopping=budget", "stopping must give rules their thresholds"),
        ("grid.stopping={budget:20}", "knpp stops itself"),
        ("grid.macroreps=0", "macroreps must be a whole number, at least 1"),
        ("grid.macroreps=[1]", "macroreps takes one number"),
        ("grid.costs=[1,2]", "costs has 2 numbers, but there are 3 systems"),
        ("grid.q=2", "needs tau and k of at least q"),
        ("grid.prior=maybe", "prior must be true or false"),
        ("grid.plugins=none.py", "Cannot read the plug-in none.py"),
        ("seed=-1", "seed must be a whole number"),
        ("cluster.address=nowhere", "auto or host:port"),
        ("grid.k", "KEY=VALUE"),
        (f"grid.k={MANY};grid.delta={MANY};grid.rho={MANY}", "the limit is 500,000"),
    ],
)
def test_bad_input(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["+grid=smoke", *words.split(";")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["+grid=smok"], "Did you mean 'smoke'?"),
        (["+grid=none.yaml"], "There is no grid file none.yaml"),
        (["seed=1"], "Name a grid"),
        (["plam"], "Did you mean 'plan'?"),
    ],
)
def test_bad_commands(words, message, capsys):
    assert main(words) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("thresholds", "warned"), [("[0.9, 0.95]", True), ("[0.9, 0.1]", False)])
def test_confidence_levels_given_as_thresholds(thresholds, warned, command):
    shown = command("plan", "+grid=smoke", f"grid.stopping.pgs_slep={thresholds}")
    assert ("give 0.05" in shown) == warned


def test_plan_shows_the_work_and_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["plan", "+grid=smoke", "pilot=true"]) == 0
    shown = capsys.readouterr().out
    assert "6 cells, 10 curves, 28 thresholds" in shown
    assert "100.0% is left" in shown and "CPU-hours" in shown
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("keys", "notice"),
    [
        ({"prior": [False, True]}, "Left out: prior: true needs"),
        (
            {"prior": [False, True], "problem": ["mdm", "rpi1"]},
            "prior does not apply to the curves of mdm",
        ),
        (
            {"correlation": 0.5, "problem": ["mdm", "bernoulli"]},
            "correlation does not apply to the curves of bernoulli",
        ),
        ({"problem": ["mdm", "bernoulli"]}, "k does not apply to the curves of bernoulli"),
    ],
)
def test_a_value_that_a_problem_cannot_take_is_not_dropped_in_silence(keys, notice):
    grid = {"problem": "mdm", "k": 3, "delta": 0.5, "eta": 1, "alpha": 3, "means": [0.2, 0.4]}
    grid |= {"allocation": "equal", "stopping": {"budget": [30]}, "macroreps": 1}
    assert any(notice in each for each in expand(compose({"grid": grid | keys})).notices)
