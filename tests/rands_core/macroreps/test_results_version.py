"""Stored results are resumed by name, so a name must mean the same numbers in every release.

If this fails because a rule was corrected, raise that rule's `version` (or RESULTS_VERSION, for
all rules) and add the new names to the file, by running this one as a script.
"""

import json
from pathlib import Path

import pytest
from cells import make_cell
from several import asking

from rands_core.macroreps.cell_runner import Simulation
from rands_core.registry.catalog import Catalog

FILE = Path(__file__).parents[2] / "data/results_by_name.json"
RPI = {"problem": "rpi1", "k": 4, "eta": 2, "alpha": 3, "delta_star": 0.3}
ALL = [rule for rule in Catalog().rules if rule.family == "selection"]
RULES = [rule for rule in ALL if rule.any_goal or not rule.goals]
ASKED = {
    "constrained": asking(minimize="y1", subject_to="y2 <= 0.3", tolerance={"y2": 0.1}),
    "pareto": asking(minimize=["y1", "y2"], tolerance={"y1": 0.1, "y2": 0.1}),
}
CASES = {
    **{
        rule.name: ({rule.name: [0.2]} if rule.stops_itself else {"budget": [60]}, rule.name, {})
        for rule in RULES
        if rule.kind == "allocation"
    },
    **{
        f"stop on {rule.name}": ({rule.name: [0.1]}, "equal", {})
        for rule in RULES
        if rule.kind == "stopping" and not rule.rising
    },
    **{
        name: ({"eoc_bonf": [0.05]}, "ocba_ll", {"problem": name, "delta": 0.3, "rho": 2, "a": 1})
        for name in ("sc", "mdm", "rpi2")
    },
    **{
        f"{rule.name} for {goal}": (
            {"budget": [60]},
            rule.name,
            {"problem": "random_outputs", **ASKED[goal]},
        )
        for rule in ALL
        for goal in rule.goals
        if rule.kind == "allocation"
    },
    "stop on shrewd": (
        {"shrewd": [0.5]},
        "shrewd",
        {"problem": "random_outputs", "correlation": 0.5, **ASKED["pareto"]},
    ),
    "inventory_policies": (
        {"budget": [470]},
        "equal",
        {"problem": "inventory_policies", **asking(minimize="cost", subject_to="short <= 0.1")},
    ),
    "bernoulli": ({"glr": [0.1]}, "eb_tci", {"problem": "bernoulli", "means": [0.3, 0.5, 0.4]}),
    "prior": ({"eoc_bonf": [0.05]}, "ocba_ll", {"prior": True}),
}


def result(stopping, allocation, given):
    cell = make_cell(stopping, allocation=allocation, **RPI | given)
    (row,) = Simulation(cell).run(0, 200)
    return cell.curves[0].id, [int(row["n"]), int(row["incorrect"]), round(float(row["loss"]), 9)]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_name_keeps_its_results(case):
    name, numbers = result(*case)
    assert json.loads(FILE.read_text())[name] == numbers


if __name__ == "__main__":
    known = json.loads(FILE.read_text()) if FILE.exists() else {}
    merged = dict(result(*case) for case in CASES.values()) | known
    FILE.write_text(json.dumps(merged).replace("], ", "],\n ") + "\n")
