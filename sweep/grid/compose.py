"""Composing a run's configuration with Hydra, from conf/, a grid and the command line."""

import copy
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rands_core.basics.value_kinds import Number
from rands_core.errors import InputError, unknown
from sweep.grid.cluster_keys import CLUSTER_KEYS, Cluster, parse_cluster
from sweep.grid.yaml_text import read_yaml

# conf/ is inside this package in a wheel, and beside it in a checkout.
_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

KEYS = ("grid", "grid.", "out", "seed", *CLUSTER_KEYS)
_OWN = "_own"  # the name under which Hydra gets a user's file
_RIVALS = {"gamma": "delta_star", "delta_star": "gamma"}  # two ways to set δ*


@dataclass(frozen=True)
class Config:
    name: str
    parts: list[dict[str, Any]]  # each a whole grid, without parts of its own
    plugins: list[Path]
    seed: int
    out: str
    cluster: Cluster


def shipped_grids() -> dict[str, str]:
    """Each shipped grid's name, and the comment that its file starts with."""
    paths = sorted((CONF / "grid").rglob("*.yaml"), key=lambda path: (len(path.parts), path))
    return {
        path.relative_to(CONF / "grid").with_suffix("").as_posix(): (
            path.read_text("utf-8").partition("\n")[0].removeprefix("# ")
        )
        for path in paths
    }


def compose(given: dict[str, Any]) -> Config:
    """The configuration for parsed command-line arguments."""
    if "grid" not in given:
        raise InputError("Name a grid, as in +grid=quickstart. `python -m sweep list` shows them.")
    name, path = _locate(given["grid"])
    tree = _with_hydra(name, path)
    grid = tree["grid"]
    overrides = {key[5:]: value for key, value in given.items() if key.startswith("grid.")}
    plugins = grid.pop("plugins", None)
    folder = path.parent if path and "plugins" not in overrides else Path()
    plugins = overrides.pop("plugins", plugins) or []
    parts = _flatten({}, grid)
    for key, value in overrides.items():
        _override(parts, key, value)
    cluster = {key: given.get(f"cluster.{key}", value) for key, value in tree["cluster"].items()}
    return Config(
        name=name,
        parts=parts,
        plugins=[folder / Path(str(each)).expanduser() for each in as_list("plugins", plugins, 0)],
        seed=int(Number(0, 2**63 - 1, whole=True).parse("seed", given.get("seed", tree["seed"]))),
        out=given.get("out") or f"results/{name}",
        cluster=parse_cluster(**cluster),
    )


def as_list(key: str, value: Any, least: int = 1) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if len(values) < least or None in values:
        raise InputError(f"{key} is empty. Give it a value, or leave it out.")
    return values


def _locate(text: str) -> tuple[str, Path | None]:
    """A shipped grid's name; or a name for the results, and the user's file."""
    if text.lower() in (shipped := shipped_grids()):
        return text.lower(), None
    path = Path(text).expanduser()
    for candidate in (path, Path(f"{path}.yaml"), Path(f"{path}.yml")):
        try:
            if candidate.is_file():
                return candidate.stem, candidate
        except OSError as error:
            raise InputError(f"Cannot read {text}: {error.strerror}.") from None
    if path.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"There is no grid file {text} (looked from {Path.cwd()}).")
    suggestion = str(unknown("grid", text, shipped)).partition(" Choose from")[0]
    raise InputError(f"{suggestion} `python -m sweep list` shows the grids; or give a file's path.")


def _with_hydra(name: str, path: Path | None) -> dict[str, Any]:
    import hydra
    from hydra.core.config_store import ConfigStore
    from hydra.errors import HydraException
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    own = read_yaml(path) if path else {}
    if not isinstance(own, dict):
        raise InputError(f"{path} must hold keys and values, such as 'problem: mdm'.")
    try:
        ConfigStore.instance().store(_OWN, own, group="grid")
        with warnings.catch_warnings(), hydra.initialize_config_dir(str(CONF), version_base="1.3"):
            warnings.simplefilter("ignore")  # about where a list of defaults should put _self_
            config = hydra.compose("config", [f"+grid={_OWN if path else name}"])
        tree: Any = OmegaConf.to_container(config, resolve=True)
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        cause = str(error).strip().partition("\n")[0].replace(f"In 'grid/{_OWN}': ", "")
        raise InputError(f"{path or name}: {cause}.") from None
    return tree


def _inherit(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    displaced = {_RIVALS.get(key) for key in own}
    return {key: value for key, value in base.items() if key not in displaced} | own


def _flatten(base: dict[str, Any], part: Any) -> list[dict[str, Any]]:
    """A part takes the keys around it, unless it sets them itself."""
    if not isinstance(part, dict):
        raise InputError(f"Each entry of parts must hold keys and values, not '{part}'.")
    own = _inherit(base, {key: value for key, value in part.items() if key != "parts"})
    if "parts" not in part:
        return [copy.deepcopy(own)]
    return [flat for child in as_list("parts", part["parts"]) for flat in _flatten(own, child)]


def _override(parts: list[dict[str, Any]], dotted: str, value: Any) -> None:
    """The command line wins in every part. A stopping rule changes in the parts that have it."""
    *path, last = dotted.split(".")
    holders: list[Any] = parts
    for key in path:
        holders = [each[key] for each in holders if isinstance(each.get(key), dict)]
        if not holders:
            raise InputError(f"grid.{dotted}: this grid has no keys under '{key}' to change.")
    if path:
        holders = [each for each in holders if last in each] or holders
    for holder in holders:
        holder.pop(last, None)
        if value is not None:
            holder.pop(_RIVALS.get(last), None)
            holder[last] = copy.deepcopy(value)
