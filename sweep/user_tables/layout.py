"""The role of every column of a table."""

from dataclasses import dataclass, field

from sweep.user_tables.columns import Columns, count

LAYOUTS = {
    "wide": "a column for each system",
    "rows": "a row for each system",
    "long": "a row for each replication",
    "summary": "a summary of each system",
}
FEWEST = 3  # replications; with fewer, the expected opportunity cost is infinite


@dataclass(frozen=True)
class Layout:
    kind: str
    outputs: list[int]  # the columns to read as numbers
    names: list[int] = field(default_factory=list)  # of the systems, unless each has a column
    replication: list[int] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)  # of a summary's columns
    n: int | None = None  # of a summary without that column

    def describe(self, columns: Columns) -> list[str]:
        """Lines that account for every column and row."""
        table = columns.table
        roles = {"systems": columns.listed(self.names) or "numbered by row"}
        if self.kind == "wide":
            roles["systems"] = columns.listed(self.outputs)
        elif self.kind == "summary":
            roles |= {"n": f"{self.n}, as given"} if self.n else {}
            roles |= {role: columns.listed([i]) for role, i in self.roles.items()}
        else:
            roles["output" if self.kind == "long" else "replications"] = columns.listed(
                self.outputs
            )
        if self.replication:
            roles["replication"] = columns.listed(self.replication)
        used = {*self.outputs, *self.names, *self.replication}
        reasons: dict[str, list[int]] = {}
        for i in sorted({*columns.kept, *columns.spent} - used):
            reasons.setdefault(columns.spent.get(i) or self._why_left_out(columns, i), []).append(i)
        left = [f"{columns.listed(found)} ({reason})" for reason, found in reasons.items()]
        return [
            f"Read {len(table):,} rows as {LAYOUTS[self.kind]} (layout={self.kind})",
            *(f"  {role}: {text}" for role, text in roles.items()),
            *(f"  left out: {text}" for text in (*left, *table.notes)),
        ]

    def _why_left_out(self, columns: Columns, i: int) -> str:
        if not columns.varies(i):
            return "the same in every row" if len(columns[i].sample) else "empty"
        if columns.is_index(i):
            return "numbers the rows"
        if self.kind == "long" and len(columns[i].levels) < len(columns.table) / 2:
            systems = columns.groups(self.names)
            if count(columns.groups([i], systems)) == count(systems):
                return "the same within each system"
        return "not used"
