"""The manual hangs together, and its tutorial on sweeps runs. test_doctests.py has the rest."""

import re
import shlex
from pathlib import Path

import pytest

from tools.write_docs import GENERATED, figure_grids

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def links(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_index_lists_every_page():
    index = DOCS / "index.md"
    assert {path for path, _ in links(index)} == set(PAGES[1:]) - {index}


def test_the_table_of_grids_is_current():
    assert (GENERATED / "figure-grids.md").read_text("utf-8") == figure_grids()


def test_the_tutorial_on_a_new_rule(start, environment, command, monkeypatch):
    """Its files are written and its commands run. What it shows is among what they print."""
    folder, printed = Path(environment["TMPDIR"]), ""
    monkeypatch.chdir(folder)
    for kind, text in BLOCK.findall((DOCS / "tutorials" / "new-rule.md").read_text("utf-8")):
        if kind in ("python", "yaml"):
            (folder / text.split()[1]).write_text(text, "utf-8")
        elif kind == "sh":
            words = shlex.split(text.removeprefix("python -m sweep"))
            printed = start(*words).finish() if "+grid" in text else command(*words)
        else:
            assert " ".join(text.split()) in " ".join(printed.split())
    figures = [path.name for path in (folder / "results" / "closest").rglob("*.pdf")]
    assert len(figures) >= 2 and any("power" in name for name in figures)
