"""Hydra's part of a composition: merging the files that a grid's `defaults` name."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.utils import setup_globals
from hydra.errors import MissingConfigException
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from rands_core.errors import InputError
from sweep.grid.locating import CONF, Located, yaml_file
from sweep.grid.yaml_text import as_list, as_text, read_yaml

RUN_KEYS = ("grid", "common", "seed", "out", "cluster")
_OWN = "_own_"  # the name under which Hydra gets a user's grid
_SHIPPED = "_shipped_"  # after a name: no file of the user's is meant


class _Files(ConfigSource):
    """The user's files, then the shipped ones. Hydra's own order would let the shipped ones win."""

    def __init__(self, grid: Located, config_dirs: Sequence[Path], notices: list[str]) -> None:
        super().__init__("rands", "rands://")
        self._grid, self._config_dirs, self._notices = grid, config_dirs, notices

    def __deepcopy__(self, memo: Any) -> "_Files":
        return self

    @staticmethod
    def scheme() -> str:
        return "rands"

    def available(self) -> bool:
        return True

    def places(self, config_path: str, *, beside: bool = True) -> list[Path]:
        """Where a name is looked for, in order."""
        name = config_path.removesuffix(_SHIPPED)
        if name != config_path or name == "config":
            return [CONF / name]
        group, _, rest = name.partition("/")
        places = [self._grid.folder / rest] if beside and group == "grid" and self._grid.own else []
        return [*places, *(folder / name for folder in (*self._config_dirs, CONF))]

    def is_group(self, config_path: str) -> bool:
        return any(place.is_dir() for place in self.places(config_path))

    def is_config(self, config_path: str) -> bool:
        return config_path == f"grid/{_OWN}" or bool(yaml_file(*self.places(config_path)))

    def load_config(self, config_path: str) -> ConfigResult:
        main = config_path == f"grid/{_OWN}"
        found = self._grid.own if main else yaml_file(*self.places(config_path))
        content, package = read_yaml(found) if isinstance(found, Path) else (found, None)
        origin = str(self._grid if main else found)
        content = {} if content is None and not main else as_text(content, origin)
        if not isinstance(content, dict):
            raise InputError(f"{origin} must hold keys and values, such as 'problem: mdm'.")
        if main and not content.keys() <= {*RUN_KEYS, "defaults"}:
            package = None  # whatever its header says, these are a grid's keys
        file = found if isinstance(found, Path) else None
        shipped = not main and found == yaml_file(CONF / config_path.removesuffix(_SHIPPED))
        if not (main or shipped) and yaml_file(CONF / config_path):
            name = config_path.removeprefix("grid/")
            self._notices.append(f"'{name}' is your file {found}, not the shipped one.")
        if isinstance(content.get("defaults"), list):
            content["defaults"] = [self._pin(each, file, shipped) for each in content["defaults"]]
        if file and content.get("plugins") and file.parent != self._grid.folder:
            folder = os.path.relpath(file.parent, self._grid.folder)
            content["plugins"] = [
                each if str(each).startswith(("~", "${")) else os.path.join(folder, str(each))
                for each in as_list("plugins", content["plugins"])
            ]
        return ConfigResult("rands", origin, OmegaConf.create(content), {"package": package})

    def _pin(self, entry: Any, file: Path | None, shipped: bool) -> Any:
        """A shipped file builds on shipped ones; so does a path from the root, or a file's name."""
        if not isinstance(entry, str) or entry == "_self_":
            return entry
        name, at, package = entry.partition("@")
        if name.startswith("/"):
            found = yaml_file(*self.places(name[1:], beside=False)[:-1])
        else:
            found = yaml_file(*self.places(f"grid/{name}")[:-1])
        itself = found and file and found.samefile(file)
        if shipped or itself or (name.startswith("/") and not found):
            return f"{name}{_SHIPPED}{at}{package}"
        return entry

    def list(self, config_path: str, results_filter: Any) -> list[str]:
        return []  # Hydra asks only to word an error, and ours is used instead


def merge_files(
    grid: Located, config_dirs: Sequence[Path], groups: list[str], notices: list[str]
) -> DictConfig:
    """The run's whole tree, unresolved. `groups` are overrides that choose among files.

    Hydra's public compose() would disturb a program that uses Hydra itself, so its loader is used.
    """
    files, theirs = _Files(grid, config_dirs, notices), version.getbase()
    loader = ConfigLoaderImpl(create_config_search_path(None))
    loader.repository.sources.insert(-1, files)
    setup_globals()  # ${now:...}
    version.setbase("1.3")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about where a list of defaults should put _self_
            chosen = [f"+grid={_OWN if grid.own is not None else grid.name}", *groups]
            tree = loader.load_configuration("config", chosen, RunMode.RUN)
    except MissingConfigException as error:
        name = str(error.missing_cfg_file).removesuffix(_SHIPPED)
        places = " or ".join(f"{place}.yaml" for place in files.places(name)[:-1])
        raise InputError(
            f"{grid}: '{name.removeprefix('grid/')}' is no shipped file"
            f"{f', and there is no {places}' if places else ''}."
        ) from None
    finally:
        version.VersionBase.instance().version_base = theirs
    OmegaConf.set_struct(tree, False)
    del tree["hydra"]
    return tree
