"""Tables that give each system's n, mean and spread."""

import re

from rands_core.basics.value_kinds import Number
from sweep.user_tables.columns import Columns, count, option
from sweep.user_tables.layout import FEWEST, Layout
from sweep.user_tables.numbers import is_number
from sweep.user_tables.row_each import check_one_row_each
from sweep.user_tables.words import plain, tokens

BOTH = "mean ± sd"
PLUS_MINUS = r"\s*(?:±|\+/-|\+-|\$?\\pm\$?)\s*"
HALF_WIDTH = "half-width of Student's interval"
LEVEL = re.compile(r"error \((\d\d(?:[.,]\d+)?) ?%\)$", re.IGNORECASE)  # as JMH heads it

_WORDS = {  # the first that fits a heading counts
    "standard error": "(standard|std) ?err(or)?|sem?",
    "sd": "(standard|std|st) ?dev(iation)?|sd|std|^s$",
    "variance": "variance|var",
    "mean": "mean|average|avg|x ?bar",
    "n": "((n|num|number of|no of) ?)?(runs|replications|reps|samples|folds|seeds|trials|obs)"
    "|n|count|(sample )?size",
    "cost": "^(run ?)?cost$",
}
_SPREADS = ("sd", "variance", "standard error", HALF_WIDTH)


def _role(heading: str) -> tuple[str, str]:
    """What a heading gives, and of what: ('sd', 'auc') for sd_auc."""
    text = " ".join(tokens(heading))
    if LEVEL.search(heading):
        return HALF_WIDTH, plain(text.removesuffix("error"))
    for role, words in _WORDS.items():
        rest, found = re.subn(rf"\b({words})\b", "", text, count=1)
        if found:
            return role, plain(rest)
    return "", plain(heading)


class _Statistics:
    """The columns that hold statistics, by role and by the output that they are of."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self.roles = {i: _role(columns.table.names[i]) for i in columns.kept}
        self._found: dict[tuple[str, str], list[int]] = {}
        for i, key in self.roles.items():
            self._found.setdefault(key, []).append(i)
            if _is_plus_minus(columns, i):
                self.roles[i] = BOTH, key[1]

    def find(self, role: str, of: str) -> int | None:
        found = self._found.get((role, of), [])
        if role == "n" and len(found) > 1:  # size may also be a parameter
            order = ["n", "count", "runs", "replications", "reps", "samples"]
            headings = {plain(self._columns.name(i)): i for i in found}
            found = [headings[h] for h in order if h in headings][:1] or found
        if len(found) > 1:
            raise self._columns.error(
                f"which of {self._columns.listed(found)} holds the {role}? Add ignore=COLUMN for "
                "the others."
            )
        return found[0] if found else None

    def spread(self, mean: int) -> dict[str, int]:
        role, of = self.roles[mean]
        if role == BOTH:
            return {}
        of = of if role == "mean" else plain(self._columns.name(mean))
        for spread in _SPREADS:
            if (i := self.find(spread, of)) is not None and i != mean:
                return {spread: i}
        bare = self.roles.get(mean + 1) == ("sd", "") and plain(self._columns.name(mean + 1)) != "s"
        return {"sd": mean + 1} if bare and ("mean", "") not in self._found else {}

    def n(self, mean: int) -> int | None:
        own = self.find("n", self.roles[mean][1])
        return self.find("n", "") if own is None else own

    def _has_shorter_twin(self, i: int) -> bool:
        """'F1 std' belongs to 'F1', and not to 'F1 (all features)'."""
        twins = self._found.get(self.roles[i], []) if not self.roles[i][0] else []
        return any(len(self._columns.name(j)) < len(self._columns.name(i)) for j in twins)

    def means(self) -> list[int]:
        """The one that the user names, or that is headed just so, or all that have a spread."""
        columns, value = self._columns, self._columns.request.value
        found = [
            i
            for i, (role, _) in self.roles.items()
            if role == BOTH or (role not in _SPREADS and columns[i].is_numeric and self.spread(i))
        ]
        found = [i for i in found if not self._has_shorter_twin(i)]
        if not value:
            return self._found.get(("mean", "")) or found
        by_output = [i for i in found if self.roles[i] == ("mean", plain(value))]
        if by_output and value not in columns.table.names:
            return by_output
        return [i for i in columns.named(value) if i in self.roles]


def _is_plus_minus(columns: Columns, i: int) -> bool:
    cells = columns[i].sample[:9]
    return 2 * sum(bool(re.search(rf"[\d%]{PLUS_MINUS}[\d.]", cell)) for cell in cells) > len(cells)


def is_summary(columns: Columns, *, complete: bool) -> bool:
    """With `complete`, only if it has a column n too."""
    request, statistics = columns.request, _Statistics(columns)
    means = statistics.means()
    if not means or request.replication:
        return False
    mean = means[0]
    role, of = statistics.roles[mean]
    if request.n or role == BOTH:
        return True
    counted = statistics.n(mean) is not None
    if (role, of) == ("mean", "") and not request.value:
        return counted or not complete
    if complete or not statistics.spread(mean) or (columns.headed("value") and not request.value):
        return False
    if any(columns.kind(i) == "replication" and columns.varies(i) for i in columns.kept):
        return False  # each replication has statistics of its own
    names = columns.name_columns(means) if request.value and not counted else []
    return not names or FEWEST * count(columns.groups(names)) > len(columns.table)


def summary_layout(columns: Columns) -> Layout:
    statistics, given = _Statistics(columns), columns.request.n
    means = statistics.means()
    if not means:
        raise columns.error("it has no column 'mean'. A summary needs n, mean and sd.")
    mean, role = means[0], statistics.roles[means[0]][0]
    n = _given_n(columns, given) if given else None
    counts = None if n else next(iter(columns.named(given)), statistics.n(mean))
    roles = {} if counts is None else {"n": counts}
    roles |= {BOTH: mean} if role == BOTH else {"mean": mean, **statistics.spread(mean)}
    if (cost := statistics.find("cost", "")) is not None and cost != mean:
        roles["cost"] = cost
    _check_complete(columns, means, roles, n)
    taken = [i for i, (role, of) in statistics.roles.items() if role in (BOTH, "mean", *_SPREADS)]
    taken = [i for i in taken if not columns.is_text(i) or _is_plus_minus(columns, i)]
    taken += roles.values()
    names = columns.name_columns(taken, a_row_each=True)
    names = names or [i for i in columns.kept if columns.kind(i) == "parameter"]
    names = names or [i for i in columns.kept[:1] if i not in taken]
    if "n" in roles and not given and plain(columns.name(roles["n"])) == "size":
        _check_size_is_n(columns, roles["n"], names)
    check_one_row_each(columns, names, taken)
    return Layout("summary", list(roles.values()), names, roles=roles, n=n)


def _given_n(columns: Columns, text: str) -> int | None:
    """None if it names a column."""
    return int(Number(FEWEST, 1e9, whole=True).parse("n", text)) if is_number(text) else None


def _check_complete(
    columns: Columns, means: list[int], roles: dict[str, int], n: int | None
) -> None:
    heading, fixes = columns.name(means[0]), []
    if BOTH in roles and re.search(r"\b(sem?|ci|std\W*err\w*)\b", heading, re.IGNORECASE):
        raise columns.error(f"'{heading}' is not {BOTH}. Give columns n, mean, and sd or se.")
    if not {BOTH, *_SPREADS} & set(roles):
        names = columns.name_columns(means, a_row_each=True)
        fix = "Add one"
        if not names:
            fix += f"; or {columns.ignoring(*means)}, if each other column is a system"
        elif FEWEST * count(columns.groups(names)) <= len(columns.table):
            fix += f"; or {option('value', heading)}, if each row is a replication"
        raise columns.error(f"it has no column 'sd'. A summary needs n, mean and sd. {fix}.")
    if not n and "n" not in roles:
        fixes.append("n=COUNT, the number of replications behind each mean")
    if len(means) > 1:
        fixes.append(" or ".join(option("value", name) for name in columns.names(means[:20])))
    if fixes:
        what = f"it is a summary, with '{BOTH}' in" if BOTH in roles else "it is a summary of"
        needs = "" if n or "n" in roles else ", and needs n"
        raise columns.error(f"{what} {columns.listed(means)}{needs}. Add {'; and '.join(fixes)}.")


def _check_size_is_n(columns: Columns, size: int, names: list[int]) -> None:
    """It is pandas' word for n, but also a common parameter."""
    if columns.varies(size) and (not names or count(columns.groups(names)) < len(columns.table)):
        design = option("system", *columns.names([*names, size]))
        raise columns.error(
            f"column '{columns.name(size)}' may be part of the design. If so, add {design} and "
            "n=COUNT; if it counts the replications, rename it n."
        )
