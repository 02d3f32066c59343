"""Keywords that say what is wanted, turned into those that name a procedure."""

import dataclasses
import inspect
from typing import Any

from rands_core.basics.value_kinds import NON_NEGATIVE, POSITIVE, Flag, Number
from rands_core.errors import InputError
from rands_core.registry.cases import CASES, Cases
from rands_core.registry.catalog import Catalog
from rands_core.registry.combination import COMMON, MAX_K, Rules
from rands_core.registry.declaration import Rule, plain
from rands_core.selection.terms.designs import Designs
from rands_core.selection.terms.signatures import EOC_BONF, OCBA_LL, RuleLike

Keywords = dict[str, Any]

FEWEST = 3  # outputs of a system before a rule that estimates its variance can judge it
_PLAIN = ("cases", "generalize", "confidence", "tolerance", "budget")
_CONFIDENCE = Number(0.5, 1, below=True)


def find_rule(kind: str, rule: RuleLike) -> Rule:
    if not callable(rule):
        return Catalog().find(kind, rule)
    if not (inspect.isfunction(plain(rule)) or inspect.ismethod(rule)):
        raise InputError(
            f"{kind} must be a name or a function, not {rule!r}. A function's parameters can be "
            "given as keywords."
        )
    marked = getattr(rule, "rule", None) or Rule(kind, plain(rule))
    if marked.kind != kind:
        raise InputError(f"{marked.name} is marked as '{marked.kind}', but given as the {kind}.")
    # Beside a real simulator, a rule's time does not count: compiling it would.
    return dataclasses.replace(marked, interpreted=True, any_goal=True)


def split(given: Keywords) -> tuple[Keywords, Keywords]:
    """The other keywords and the plain ones. A user's rule keeps a parameter of such a name."""
    kinds = [kind for kind in ("goal", "allocation", "stopping") if callable(given[kind])]
    if "allocation" in kinds and given["stopping"] is given["allocation"]:
        kinds.remove("stopping")
    theirs = {key for kind in kinds for key in find_rule(kind, given[kind]).parameters}
    named = {key: given[key] for key in _PLAIN if given.get(key) is not None}
    rest = {key: value for key, value in given.items() if key not in _PLAIN}
    rest |= {key: named.pop(key) for key in theirs & named.keys()}
    return rest, named


def translate(
    given: Keywords, wishes: Keywords, designs: Designs | None
) -> tuple[Keywords, Keywords, Keywords]:
    """The procedure's keywords; the wishes that those do not express; settings for the cases."""
    if not (designs and designs.cases):
        if "generalize" in wishes:
            raise InputError("generalize is about a list of cases. Give cases, or leave it out.")
        return given | wishes, {}, {}  # which are refused with the way to say them
    count, generalize = (
        len(designs.cases),
        Flag().parse("generalize", wishes.get("generalize", False)),
    )
    _check_cases(given, count, generalize)
    given = given | _rules(given, wishes)
    kept: Keywords = {"generalize": True} if generalize else {}
    if "tolerance" in wishes:
        given |= _in_place_of(
            "delta_star", given, "tolerance", NON_NEGATIVE.parse("tolerance", wishes["tolerance"])
        )
    if "confidence" in wishes:
        given |= _in_place_of("threshold", given, "confidence", _error(given, wishes["confidence"]))
    if "budget" in wishes and given["stopping"] == "budget":
        kind = Number(1, 1e9, whole=True) if given["costs"] is None else POSITIVE
        given |= _in_place_of("threshold", given, "budget", kind.parse("budget", wishes["budget"]))
    elif "budget" in wishes:
        kept["budget"] = _cap(given, wishes["budget"])
        given["max_samples"] = min(kept["budget"], given["max_samples"] or kept["budget"])
    if given["max_samples"] is None:
        needed = given["threshold"] if given["stopping"] == "budget" and given["threshold"] else 0
        needed = max(int(POSITIVE.parse("budget", needed or 1)), given["k"] * count)
        given["max_samples"] = min(max(needed, COMMON["max_samples"].default), 10**9)
    return given, kept, {CASES: Cases(count, are_all=not generalize)}


def displaced(keywords: Keywords, changes: Keywords, rules: Rules) -> Keywords:
    """A selection's keywords, without what these changes take the place of."""
    if not (keywords.get("designs") and keywords["designs"].cases):
        return keywords
    wishes, gone = changes.keys() - rules.parameters.keys(), set[str]()
    if "confidence" in wishes:
        gone |= {"threshold", *["stopping"] * rules.has_budget}
    if "budget" in wishes:
        gone |= {"max_samples", *["threshold"] * rules.has_budget}
    if "max_samples" in changes and "budget" not in rules.parameters:
        gone |= {"budget"}  # which was a cap
    return keywords | dict.fromkeys(gone)


def _check_cases(given: Keywords, count: int, generalize: bool) -> None:
    if generalize and count < FEWEST:
        raise InputError(
            f"generalize needs at least {FEWEST} cases to judge their spread, not {count}. Add "
            "cases, or leave it out for an answer about these."
        )
    if given["prior"] is not None and not generalize:
        raise InputError(
            "A mean over all the cases is exact, so it takes no prior. Leave that out."
        )
    if given["allocation"] is OCBA_LL and (given["goal"] != "best" or given["k"] > MAX_K):
        raise InputError(
            f"With cases, the default procedure selects the best of up to {MAX_K:,} designs. For "
            "anything else, name an allocation and a stopping rule."
        )


def _rules(given: Keywords, wishes: Keywords) -> Keywords:
    allocation = "thrifty" if given["allocation"] is OCBA_LL else given["allocation"]
    stopping, rule = given["stopping"], find_rule("allocation", allocation)
    if stopping is None or stopping is EOC_BONF:
        aims = wishes.keys() & {"confidence"} or given["threshold"] is not None
        on_budget = rule.needs_budget or ("budget" in wishes and not aims)
        stopping = None if rule.stops_itself else "budget" if on_budget else "thrifty"
        if rule.needs_budget and "budget" not in wishes and given["threshold"] is None:
            raise InputError(f"{rule.name} plans for a budget. Give budget, a number of runs.")
    elif not callable(stopping):
        stopping = find_rule("stopping", stopping).name
    return {"allocation": allocation, "stopping": stopping}


def _in_place_of(key: str, given: Keywords, wish: str, value: Any) -> Keywords:
    if given[key]:
        raise InputError(f"{wish} takes the place of {key}. Give one of the two.")
    return {key: value}


def _error(given: Keywords, confidence: Any) -> float:
    kind = "allocation" if find_rule("allocation", given["allocation"]).stops_itself else "stopping"
    if (rule := find_rule(kind, given[kind])).target not in ("pics", "pbs") or rule.rising:
        raise InputError(f"{rule.name} does not stop at a confidence. Leave one of the two out.")
    try:
        return float(f"{1 - _CONFIDENCE.parse('confidence', confidence):.12g}")
    except InputError as error:
        raise InputError(f"{error} For 95%, give 0.95.") from None


def _cap(given: Keywords, budget: Any) -> int:
    if given["costs"] is not None:
        raise InputError("With costs, a budget cannot cap another target. Give max_samples.")
    if (runs := int(Number(1, 1e9, whole=True).parse("budget", budget))) < given["k"]:
        raise InputError(f"A budget of {runs} cannot try each of {given['k']} designs. Raise it.")
    return runs
