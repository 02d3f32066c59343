"""Finding the grid that a user names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rands_core.errors import InputError, unknown

# conf/ is inside this package in a wheel, and beside it in a checkout.
_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


@dataclass(frozen=True)
class Located:
    name: str  # of its results
    own: Path | Mapping[str, Any] | None  # None for a shipped grid

    @property
    def folder(self) -> Path:
        """What the names in the grid are relative to."""
        return self.own.parent if isinstance(self.own, Path) else Path()

    def __str__(self) -> str:
        return str(self.own) if isinstance(self.own, Path) else self.name


def shipped_grids() -> dict[str, str]:
    """Each shipped grid's name, and the comment that its file starts with."""
    paths = sorted((CONF / "grid").rglob("*.yaml"), key=lambda path: (len(path.parts), path))
    return {
        path.relative_to(CONF / "grid").with_suffix("").as_posix(): (
            path.read_text("utf-8").partition("\n")[0].removeprefix("# ")
        )
        for path in paths
    }


def yaml_file(*paths: Path) -> Path | None:
    """The first of these files that exists. A path may leave out the ending."""
    for path in paths:
        for candidate in (path, Path(f"{path}.yaml"), Path(f"{path}.yml")):
            try:
                if candidate.is_file():
                    return candidate
            except OSError as error:
                raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return None


def locate(grid: Any, config_dirs: Sequence[Path], notices: list[str]) -> Located:
    if isinstance(grid, Mapping):
        return Located("grid", grid)
    if not isinstance(grid, str | Path):
        raise InputError(f"A grid is a name, a file's path or a dict, not {type(grid).__name__}.")
    path, shipped = Path(grid).expanduser(), shipped_grids()
    if isinstance(grid, str):
        places = (folder / group / grid for folder in config_dirs for group in ("grid", ""))
        if not path.is_absolute() and (found := yaml_file(*places)):
            return Located(grid.removesuffix(found.suffix), found)
        if grid.lower() in shipped:
            if found := yaml_file(path):
                notices.append(f"{grid} is the shipped grid. For your file, write +grid={found}.")
            return Located(grid.lower(), None)
    if found := yaml_file(path):
        return Located(found.stem, found)
    if path.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"There is no grid file {grid} (looked from {Path.cwd()}).")
    suggestion = str(unknown("grid", grid, shipped)).partition(" Choose from")[0]
    raise InputError(f"{suggestion} `python -m sweep list` shows the grids; or give a file's path.")
