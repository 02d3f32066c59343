"""Claims about the slippage and monotone decreasing means configurations, all at δ = 0.5."""

from collections.abc import Iterator
from typing import Any

from sweep.claims.claim import (
    ALIKE,
    FEWER,
    MEETS,
    MORE,
    OVER_DELIVERS,
    Check,
    Claim,
    Group,
    Published,
    above,
    near,
    number,
    ordering,
)
from sweep.claims.quantity import Line, Quantity, budgets, targets

_MDM = {"problem": "mdm", "k": 10, "delta": 0.5}
_TWO = {"problem": "sc", "k": 2, "delta": 0.5}
_NAMES = {"eoc_bonf": "EOC", "pgs_slep": "PCS", "budget": "budget"}
_ALLOCATIONS = {"equal": "Equal", "ocba": "OCBA", "ocba_ll": "OCBA_LL", "ll": "LL", "ll1": "LL1"}
_THRESHOLDS = {
    "eoc_bonf": targets(0.5, 0.0004, 24),
    "pgs_slep": targets(0.3, 0.001, 20),
    "wald": targets(0.5, 0.001, 20),
    "knpp": targets(0.5, 0.001, 12),
}


def _line(problem: dict[str, Any], allocation: str, stopping: str, **keys: Any) -> Line:
    if stopping in ("knpp", "wald"):
        keys = {"delta_star": 0.5, "pbs_delta": 0} | keys
    largest = problem["k"] * (70 if allocation == "equal" or problem["k"] == 2 else 30)
    thresholds = budgets(largest) if stopping == "budget" else _THRESHOLDS[stopping]
    if (problem["k"], stopping) == (2, "pgs_slep"):  # with two systems it under-delivers
        thresholds = targets(0.3, 0.00005, 30)
    return Line(problem | keys, allocation, stopping, thresholds)


def _mdm(allocation: str, stopping: str) -> Quantity:
    return _line(_MDM, allocation, stopping).samples("pics", 0.005)


def _stopping_rules() -> Iterator[Claim]:
    for allocation, values in (("ll", (115, 125, 172)), ("ll1", (162, 190, 195))):
        name = _ALLOCATIONS[allocation]
        checks = [
            Check(f"{name}({_NAMES[stopping]})", near(value), _mdm(allocation, stopping))
            for stopping, value in zip(_NAMES, values, strict=True)
        ]
        yield number("2007, fig. 4", f"The samples of {name} under three stopping rules", *checks)
    checks = []
    for allocation in ("equal", "ocba", "ocba_ll", "ll"):
        name = _ALLOCATIONS[allocation]
        eoc, pcs, budget = (_mdm(allocation, stopping) for stopping in _NAMES)
        checks.append(Check(f"{name}: EOC / PCS", FEWER, eoc / pcs))
        checks.append(Check(f"{name}: PCS / budget", FEWER, pcs / budget))
    yield ordering("fig. 2.11", "Stopping by EOC beats PCS, which beats a budget", *checks)
    knpp, best, twin = _mdm("knpp", "knpp"), _mdm("ll", "eoc_bonf"), _mdm("ocba_ll", "eoc_bonf")
    yield ordering(
        "fig. 2.11",
        "LL and OCBA_LL are equally efficient",
        Check("OCBA_LL(EOC) / LL(EOC)", ALIKE, twin / best),
        reading="The thesis finds no significant difference. A paired interval does show a small "
        "one, so this asks only that they be alike.",
    )
    yield ordering(
        "fig. 2.11",
        "KN++ beats a budget, and loses to stopping by EOC",
        Check("KN++ / LL(budget)", FEWER, knpp / _mdm("ll", "budget")),
        Check("LL(EOC) / KN++", FEWER, best / knpp),
    )
    yield ordering(
        "fig. 2.11",
        "Wald's is the worst stopping rule on MDM",
        Check("Equal: Wald / budget", MORE, _mdm("equal", "wald") / _mdm("equal", "budget")),
        refutation="Here Wald's rule is about as efficient as EOC_Bonf. The thesis's equation "
        "2.16 has a max where its equation 2.15 implies a min; this uses the min.",
    )


def _two(stopping: str, pics: float = 0.005, allocation: str = "equal", **keys: Any) -> Quantity:
    allocation = "knpp" if stopping == "knpp" else allocation
    return _line(_TWO, allocation, stopping, **keys).samples("pics", pics)


def _two_systems() -> Iterator[Claim]:
    eoc, pcs, wald = _two("eoc_bonf"), _two("pgs_slep"), _two("wald")
    yield ordering(
        "fig. 2.3",
        "With two systems too, EOC beats PCS, which beats a budget",
        Check("EOC / PCS", FEWER, eoc / pcs),
        Check("PCS / budget", FEWER, pcs / _two("budget")),
    )
    yield ordering(
        "fig. 2.3",
        "Wald's test is the most efficient for two systems",
        Check("Wald / EOC", FEWER, wald / eoc),
        Check("Wald / KN++", FEWER, wald / _two("knpp")),
    )
    yield ordering(
        "fig. 2.3",
        "KN++ loses to EOC at a high PICS, and wins at a very low one",
        *(
            Check(f"KN++ / EOC, at PICS {at}", published, _two("knpp", at) / _two("eoc_bonf", at))
            for at, published in ((0.1, MORE), (0.002, FEWER))
        ),
        reading="'Very low' is taken as 0.002. At 0.005, the level of the other claims, the two "
        "are level.",
    )
    yield ordering(
        "fig. 2.5",
        "Under EOC, a larger n0 costs samples at a high PICS and saves them at a low one",
        *(
            Check(
                f"n0 = 10 / n0 = 4, at PICS {at}",
                published,
                _two("eoc_bonf", at, n0=10) / _two("eoc_bonf", at, n0=4),
            )
            for at, published in ((0.1, MORE), (0.005, FEWER))
        ),
    )
    yield ordering(
        "fig. 2.5",
        "KN++ is insensitive to n0",
        Check("n0 = 10 / n0 = 4", ALIKE, _two("knpp", n0=10) / _two("knpp", n0=4)),
    )

    def to_welch(text: str, published: Published, approximation: str, *kinds: str) -> Check:
        keys: dict[str, Any] = {f"{kind}_approximation": approximation for kind in kinds}
        ratio = _two("pgs_slep", allocation="ocba", **keys) / _two("pgs_slep", allocation="ocba")
        return Check(f"OCBA(PCS): {text} / Welch's t", published, ratio)

    yield ordering(
        "fig. 2.36",
        "The normal approximation does no harm in the allocation, but does in the stopping rule",
        to_welch("normal allocation", ALIKE, "gaussian", "allocation"),
        to_welch("normal stopping", MORE, "gaussian", "stopping"),
    )
    yield ordering(
        "fig. 2.37",
        "Wilson and Pritsker's degrees of freedom are no better than Welch's",
        to_welch("theirs", MORE, "wilson_pritsker", "allocation", "stopping"),
    )


def _number_of_systems() -> Iterator[Claim]:
    def slippage(k: int, allocation: str) -> Quantity:
        stopping = "knpp" if allocation == "knpp" else "eoc_bonf"
        keys = {"problem": "sc", "k": k, "delta": 0.5, "delta_star": 0.5, "pbs_delta": 0}
        thresholds = targets(0.1, 0.004, 8) if allocation == "knpp" else targets(0.1, 0.002)
        return Line(keys, allocation, stopping, thresholds).samples("pics", 0.02)

    for source, allocation, name in (("2.21", "equal", "Equal(EOC)"), ("2.22", "knpp", "KN++")):
        ratios = {k: slippage(k, allocation) / slippage(k, "ocba") for k in (2, 5, 10)}
        checks = [
            Check(
                f"SC, PICS 0.02: their ratio at k = {a} / at k = {b}", MORE, ratios[a] / ratios[b]
            )
            for a, b in ((5, 2), (10, 5))
        ]
        yield ordering(f"fig. {source}", f"{name} falls behind OCBA(EOC) as k grows", *checks)
    for k, value, text in ((2, 0.95, "5% fewer"), (20, 1.6, "60% more")):
        small, asymptotic = (
            _line(_MDM | {"k": k}, allocation, "eoc_bonf").samples("pics", 0.003)
            for allocation in ("ll1", "ll")
        )
        check = Check("MDM, PICS 0.003: LL1(EOC) / LL(EOC)", near(value), small / asymptotic)
        yield number("2007, fig. 5", f"LL1 needs {text} samples than LL at k = {k}", check)


def _targets() -> Iterator[Claim]:
    def check(problem: dict[str, Any], rule: str, delta_star: float, published: Published) -> Check:
        keys = problem | {"delta_star": delta_star, "pbs_delta": 0}
        line = Line(keys, "knpp" if rule == "knpp" else "equal", rule, 0.05)
        text = f"{problem['problem'].upper()}, k = {problem['k']}, δ* = {delta_star}"
        return Check(text, published, line.delivery("pics"))

    yield ordering(
        "fig. 2.7",
        "On SC, KN++ meets its target at δ* = δ, and over-delivers at a small δ*",
        check(_TWO, "knpp", 0.5, MEETS),
        check(_TWO, "knpp", 0.2, OVER_DELIVERS),
    )
    yield ordering(
        "fig. 2.7",
        "Equal(PGS) under-delivers from δ* = 0.3 on",
        *(check(_TWO, "pgs_slep", delta_star, above(1)) for delta_star in (0.3, 0.4)),
        reading="Any excess over the target counts here, though other claims meet their target "
        "within a factor of two.",
    )
    yield ordering(
        "fig. 2.12",
        "On MDM, KN++ over-delivers even at δ* = δ",
        check(_MDM, "knpp", 0.5, OVER_DELIVERS),
    )


GROUPS = [
    Group(
        "stopping",
        "Samples to reach PICS 0.005 (MDM, k = 10, δ = 0.5; δ* = δ for KN++ and Wald)",
        list(_stopping_rules()),
    ),
    Group(
        "two_systems",
        "Samples to reach PICS 0.005 (SC, k = 2, δ = 0.5; Equal; δ* = δ for KN++ and Wald)",
        list(_two_systems()),
    ),
    Group("k", "Samples as the number of systems grows (δ = 0.5)", list(_number_of_systems())),
    Group("targets", "PICS as a multiple of its target, α* = 0.05 (δ = 0.5)", list(_targets())),
]
