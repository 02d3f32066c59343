"""Imports run one way, as the tables in docs/architecture.md say."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("rands_core", "storage", "workers", "sweep")
ROW = re.compile(r"^\| (`.*?`) \|", re.MULTILINE)
# Highest first. Layers in one row of the tables may not import each other.
ROWS = [
    [name.removesuffix(".py").strip("/").replace("/", ".") for name in re.findall("`(.*?)`", cell)]
    for cell in ROW.findall((ROOT / "docs" / "architecture.md").read_text("utf-8"))
]
RANK = {layer: rank for rank, row in enumerate(ROWS) for layer in row}
OUTSIDE = {
    "rands_core": {"ray", "hydra", "omegaconf", "pyarrow"},
    "storage": {"ray", "hydra", "omegaconf", "numba", "rands_core"},
    "workers": {"hydra", "omegaconf", "pyarrow", "storage"},
    "sweep": {"ray"},
}
# A package's own __init__.py only forwards its public names.
MODULES = [
    path.relative_to(ROOT)
    for package in PACKAGES
    for path in sorted((ROOT / package).rglob("*.py"))
    if not (path.parent.name in PACKAGES and path.stem in ("__init__", "__main__"))
]


def layer(module):
    found = [name for name in RANK if f"{module}.".startswith(f"{name}.")]
    return max(found, key=len, default=None)


def imports(path):
    for node in ast.walk(ast.parse((ROOT / path).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "the kernels' cache follows absolute imports only"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("path", MODULES, ids=Path.as_posix)
def test_a_module_imports_only_from_below(path):
    own = layer(".".join(path.with_suffix("").parts))
    assert own, "give its folder a row in docs/architecture.md"
    for name in imports(path):
        package, other = name.partition(".")[0], layer(name)
        assert package not in OUTSIDE[path.parts[0]], name
        if other and other != own:
            assert RANK[other] > RANK[own], f"{own} may not import {name}"
        elif not other and package in PACKAGES:  # a public name, from outside its package
            assert package == "rands_core" != path.parts[0], name


def test_no_modules_import_each_other():
    """Imports for types and inside functions count too."""
    names = {".".join(path.with_suffix("").parts): path for path in MODULES}
    graph = {
        name: {each for i in imports(path) for each in (i, i.rpartition(".")[0]) if each in names}
        - {name}  # a task that travels by value imports the module that made it
        for name, path in names.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(names)


def test_each_folder_has_its_tests():
    for path in MODULES:
        if path.stem == "__init__" and path.parent.name != "frugal_model":
            assert any((ROOT / "tests" / path.parent).rglob("test_*.py")), path.parent


def test_tests_lie_in_the_folders_of_what_they_test():
    for package in PACKAGES:
        for path in (ROOT / "tests" / package).rglob("test_*.py"):
            assert (ROOT / path.parent.relative_to(ROOT / "tests")).is_dir(), path
