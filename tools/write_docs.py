"""Write the tables in docs/generated: `python -m tools.write_docs [folder of reproduce]`."""

import sys
from pathlib import Path

from sweep.commands.list import grids_by_folder
from sweep.commands.reproduce import MARKDOWN

GENERATED = Path(__file__).parents[1] / "docs" / "generated"
_NOTE = "Written by `make {}`. [Reproducing the papers](../guides/reproduce.md) explains it."


def figure_grids() -> str:
    rows = [
        f"| `{name}` | {summary} |".replace("*", r"\*")
        for paper, grids in grids_by_folder().items()
        for name, summary in grids
        if paper
    ]
    head = ["# A grid for each figure", "", _NOTE.format("docs"), ""]
    return "\n".join([*head, "| Grid | What it shows |", "| --- | --- |", *rows, ""])


def claims(results: Path) -> str:
    table = (results / MARKDOWN).read_text("utf-8")
    return f"# The published claims\n\n{_NOTE.format('claims')}\n\n{table}"


if __name__ == "__main__":
    (GENERATED / "figure-grids.md").write_text(figure_grids(), "utf-8")
    for folder in sys.argv[1:]:
        (GENERATED / "claims.md").write_text(claims(Path(folder)), "utf-8")
