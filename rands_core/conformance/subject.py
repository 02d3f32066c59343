"""A rule under test, with the partners and settings that make a whole procedure of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.macroreps.cell_runner import Simulation, catalog_of
from rands_core.macroreps.cells import Cell, make_curve
from rands_core.registry.combination import Rules
from rands_core.registry.declaration import Rule, Settings

SEED = 1
SAMPLES_EACH = 20  # in a budget
_USUAL = {
    "problem": "explicit",
    "means": [0, 0.5, 0.3],
    "variances": [1, 2, 1],
    "goal": "best",
    "allocation": "ocba_ll",
    "stopping": "budget",
    "k": 3,
    "delta_star": 0.3,
    "max_samples": 5000,
}


class End(NamedTuple):
    """Of a macro-replication. The next one overwrites the state."""

    state: State
    wrong: bool
    censored: bool


@dataclass(frozen=True)
class Subject:
    """given: its parameters, its threshold, and any partners other than the usual ones."""

    rule: Rule
    given: Settings = field(default_factory=dict)

    @property
    def is_procedure(self) -> bool:
        return self.rule.kind in ("allocation", "stopping") and self.rule.family == "selection"

    def settings(self, **changes: Any) -> tuple[Rules, dict[str, Any]]:
        """changes: keys of a grid. Those that do not apply to these rules are left out."""
        rule, kinds = self.rule, ("allocation", "stopping")
        names = dict.fromkeys(kinds if rule.stops_itself else (rule.kind,), rule.name)
        # A user's parameter may have the name of one of the usual problem's.
        usual = {key: value for key, value in _USUAL.items() if key not in rule.parameters}
        given = {"delta_star": _USUAL["delta_star"], **usual, **self.given, **changes, **names}
        rules = Rules.named(catalog_of((rule.source,) if rule.source else ()), given)
        if conflict := rules.conflict():
            raise InputError(f"{conflict}.")
        known = rules.parameters
        parsed = {key: known[key].kind.parse(key, given[key]) for key in given if key in known}
        settings = rules.complete(parsed)
        threshold = given["threshold"] if "threshold" in given else _threshold(rules, settings)
        settings["threshold"] = rules.threshold_kind(settings).parse("threshold", threshold)
        return rules, settings

    def simulation(self, **changes: Any) -> Simulation:
        rules, settings = self.settings(**changes)
        curve = make_curve(rules, settings, SEED, [settings.pop("threshold")])
        return Simulation(Cell((curve,), SEED, (self.rule.source,) if self.rule.source else ()))

    def ends(self, macroreps: int, **changes: Any) -> Iterator[End]:
        simulation = self.simulation(**changes)
        for macrorep in range(macroreps):
            (tally,) = simulation.run(macrorep, macrorep + 1)
            yield End(simulation.state, bool(tally["incorrect"]), bool(tally["censored"]))

    def keywords(self, **changes: Any) -> dict[str, Any]:
        """The same procedure, for `select_best`."""
        rules, settings = self.settings(**changes)
        both = {"allocation": rules.allocation, "stopping": rules.stopping}
        keys = ("threshold", "max_samples", "costs", *self.rule.parameters)
        return {
            **{kind: rule.function if rule.source else rule.name for kind, rule in both.items()},
            **{key: settings[key] for key in keys},
            "seed": SEED,
        }


def _threshold(rules: Rules, settings: Settings) -> float:
    rule = rules.stopping
    if rules.has_budget:
        return SAMPLES_EACH * sum(settings["costs"] or [settings["k"]])
    if rule.target == "eoc":
        return 0.01
    if rule.target or (rule.stops_itself and rule.thresholds.high <= 1):
        return 0.05
    raise InputError(
        f"{rule.name} needs threshold: set it to one that suits outputs of standard deviation 1."
    )
