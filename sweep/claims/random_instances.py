"""Claims about random problem instances: selecting the best, and one generation of a search."""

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
    near,
    number,
    ordering,
)
from sweep.claims.quantity import Line, Quantity, budgets, targets

_RPI1 = {"problem": "rpi1", "k": 5, "eta": 1, "alpha": 100}
_RPI2 = _RPI1 | {"problem": "rpi2", "a": 1}
_THRESHOLDS = {
    "budget": budgets(560),
    "eoc_bonf": targets(0.1, 0.002),
    "pgs_slep": targets(0.2, 0.004),
    "pcs_slep": targets(0.5, 0.02),
    "knpp": targets(0.5, 0.01, 8),
}


def _line(allocation: str, stopping: str, threshold: float | None = None, **keys: Any) -> Line:
    keys = _RPI1 | {"delta_star": 0.2} | keys
    return Line(keys, allocation, stopping, threshold or _THRESHOLDS[stopping])


def _good(allocation: str, stopping: str, **keys: Any) -> Quantity:
    return _line(allocation, stopping, **keys).samples("pbs", 0.01)


def _numbers() -> Iterator[Claim]:
    checks = [
        Check(text, near(value), line.samples("eoc", 0.01))
        for text, value, line in (
            ("Equal(budget)", 291, _line("equal", "budget")),
            ("OCBA_LL(budget)", 164, _line("ocba_ll", "budget")),
            ("OCBA_LL(EOC)", 94, _line("ocba_ll", "eoc_bonf")),
            ("OCBA_LL(EOC) with the prior", 79, _line("ocba_ll", "eoc_bonf", prior=True)),
        )
    ]
    yield number("fig. 2.19", "The samples to EOC 0.01, with each improvement in turn", *checks)
    bayesian = _line("ocba_ll", "pgs_slep", 0.01, delta_star=0.4)
    knpp = _line("knpp", "knpp", 0.01, delta_star=0.4)
    yield number(
        "fig. 2.27",
        "The samples at δ* = 0.4 and α* = 0.01",
        Check("OCBA_LL(PGS)", near(57), bayesian.at("mean_n")),
        Check("KN++", near(161), knpp.at("mean_n")),
    )


def _orderings() -> Iterator[Claim]:
    yield ordering(
        "fig. 2.18",
        "KN++ over-delivers, and OCBA_LL(PGS) meets its target",
        Check("PBS / α*: KN++", OVER_DELIVERS, _line("knpp", "knpp", 0.01).delivery("pbs")),
        Check("PBS / α*: OCBA_LL", MEETS, _line("ocba_ll", "pgs_slep", 0.01).delivery("pbs")),
    )
    yield ordering(
        "section 2.5",
        "Stopping by EOC meets its target",
        Check("EOC / β*: OCBA_LL", MEETS, _line("ocba_ll", "eoc_bonf", 0.01).delivery("eoc")),
    )
    ll, zero_one, equal = (_good(name, "budget") for name in ("ll", "zero_one", "equal"))
    yield ordering(
        "fig. 2.14",
        "Under a budget, LL and OCBA_LL are alike, 0-1 is worse, and Equal is worst",
        Check("OCBA_LL / LL", ALIKE, _good("ocba_ll", "budget") / ll),
        Check("LL / 0-1", FEWER, ll / zero_one),
        Check("0-1 / Equal", FEWER, zero_one / equal),
    )
    eoc = _good("equal", "eoc_bonf")
    yield ordering(
        "fig. 2.15",
        "Stopping by PGS beats EOC, which beats a budget",
        Check("Equal: PGS / EOC", FEWER, _good("equal", "pgs_slep") / eoc),
        Check("Equal: EOC / budget", FEWER, eoc / equal),
    )
    best = _good("ocba_delta", "pgs_slep")
    for source, text, name, rival in (
        ("2.17", "OCBA_δ*(PGS) beats KN++", "KN++", _good("knpp", "knpp")),
        ("2.35", "PGS beats PCS_δ*", "OCBA_δ*(PCS_δ*)", _good("ocba_delta", "pcs_slep")),
        ("2.35", "OCBA_δ* beats OCBA_max", "OCBA_max(PGS)", _good("ocba_max", "pgs_slep")),
    ):
        yield ordering(f"fig. {source}", text, Check(f"OCBA_δ*(PGS) / {name}", FEWER, best / rival))
    many_good = _good("ocba_ll", "pgs_slep", **_RPI2) / _good("knpp", "knpp", **_RPI2)
    yield ordering(
        "fig. 2.20",
        "Among many good systems, KN++ beats OCBA_LL(PGS)",
        Check("RPI2, a = 1: OCBA_LL(PGS) / KN++", MORE, many_good),
    )


def _generations() -> Iterator[Claim]:
    def keys(**goal: Any) -> dict[str, Any]:
        return _RPI2 | {"k": 10, "delta_star": 0.2} | goal

    def adaptive(effort: float = 1, **goal: Any) -> Quantity:
        line = Line(keys(**goal), "ocba_delta", "pgs_slep", targets(0.2, 0.008), effort)
        return line.samples("pbs", 0.02)

    def equal(largest: int, **goal: Any) -> Quantity:
        return Line(keys(**goal), "equal", "budget", budgets(largest)).samples("pbs", 0.02)

    comma, steady = adaptive(goal="top", survivors=5), adaptive(goal="steady_state")
    for name, (fixed, by_equal), (flexible, by_ocba) in (
        ("a (5,10) strategy", (1160, equal(1500, goal="top", survivors=5)), (385, comma)),
        ("a steady-state algorithm", (845, equal(1100, goal="steady_state")), (240, steady)),
    ):
        yield number(
            "fig. 3.7",
            f"The samples for a generation of {name}",
            Check("Equal(budget)", near(fixed), by_equal),
            Check("OCBA_δ*(PGG)", near(flexible), by_ocba),
        )
    ranking = adaptive(0.1, goal="ranking")
    yield ordering(
        "fig. 3.6",
        "A generation takes fewer samples than a complete ranking",
        Check("(5,10) / ranking", FEWER, comma / ranking),
        Check("steady state / ranking", FEWER, steady / ranking),
    )
    yield ordering(
        "fig. 3.6",
        "A steady-state generation takes fewer samples than finding the best",
        Check("steady state / the best", FEWER, steady / adaptive()),
    )


GROUPS = [
    Group(
        "random",
        "RPI1 (k = 5, η = 1, α = 100; δ* = 0.2): targets of 0.01; ratios of samples to PBS 0.01",
        [*_numbers(), *_orderings()],
    ),
    Group(
        "generations",
        "Samples to reach 2% bad generations (RPI2, a = 1, k = 10, η = 1, α = 100; δ* = 0.2)",
        list(_generations()),
    ),
]
