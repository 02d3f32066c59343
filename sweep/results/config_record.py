"""config.yaml: the grid as it was resolved, from which more of its work can be done."""

import contextlib
import json
from collections.abc import Container
from pathlib import Path
from typing import Any

import yaml

from rands_core.basics.value_kinds import Text
from rands_core.errors import InputError
from rands_core.macroreps.cells import RESULTS_VERSION
from storage import shard
from storage.folder import Folder
from sweep.grid.cluster_keys import Cluster
from sweep.grid.compose import Config
from sweep.grid.expand import Grid, expand
from sweep.grid.plugin_note import PluginNote
from sweep.grid.yaml_text import as_text, plain_key
from sweep.results import files, outdated
from sweep.results.plan_table import plan_table
from workers.remote import code


def _typed(value: Any, texts: Container[str]) -> Any:
    """A user's file is read as text, but other programs expect numbers in the record."""
    if isinstance(value, dict):
        return {
            k: each if plain_key(k) in texts else _typed(each, texts) for k, each in value.items()
        }
    if isinstance(value, list):
        return [_typed(each, texts) for each in value]
    with contextlib.suppress(ValueError, TypeError):
        return json.loads(value)
    return value


def describe(config: Config, grid: Grid) -> bytes:
    """It holds no location but a table's, so the folder can move."""
    rules = {rule for each in grid.planned for rule in each.rules.present if rule.source}
    parameters = (each for rule in rules for each in rule.parameters.items())
    texts = {plain_key(key) for key, each in parameters if isinstance(each.kind, Text)}
    record = {
        "name": config.name,
        "seed": config.seed,
        "grid": {
            "plugins": [path.name for path in config.plugins],
            "parts": _typed(config.parts, texts),
        },
        "versions": {
            **files.versions(),
            "code": code(),
            "results": RESULTS_VERSION,
            "format": shard.FORMAT_VERSION,
            "plugins": dict(sorted((rule.name, rule.version) for rule in rules)),
        },
    }
    return yaml.safe_dump(
        record, sort_keys=False, allow_unicode=True, default_flow_style=None
    ).encode()


def recorded_grid(folder: Folder, cluster: Cluster, plugins: list[Path]) -> tuple[Config, Grid]:
    """The grid of a folder's plan. Without `plugins`, they are taken from where they were."""
    again = "Run the sweep's own command again first."
    try:
        record = yaml.safe_load(folder.read(files.CONFIG) or b"")
        name, seed, grid = str(record["name"]), int(record["seed"]), record["grid"]
        parts, names = [_as_read(dict(part)) for part in grid["parts"]], list(grid["plugins"])
    except (yaml.YAMLError, TypeError, ValueError, KeyError):
        raise InputError(f"{folder.name}/{files.CONFIG} is missing or damaged. {again}") from None
    plugins = plugins or _found(names, PluginNote(folder).paths)
    config = Config(name, parts, plugins, seed, folder.location, cluster)
    expanded = expand(config)
    plans = plan_table(config, expanded), files.read_plan(folder)
    if len(set(map(outdated.stamp_when_done, plans))) > 1:
        raise InputError(
            f"The curves of {folder.name} are not those that its grid gives now: a table, a "
            f"plug-in, a file that one loads, or a rule of this program has changed. {again}"
        )
    return config, expanded


def _as_read(value: Any) -> Any:
    if isinstance(value, dict):  # its keys are as the grid's reader left them
        return {key: _as_read(each) for key, each in value.items()}
    return as_text(value, "config.yaml")


def _found(names: list[str], paths: list[str]) -> list[Path]:
    """Where they were, or else in the current folder."""
    found = [Path(p if Path(p).is_file() else Path(p).name) for p in paths or map(str, names)]
    for path in found:
        if not path.is_file():
            raise InputError(f"Cannot find the sweep's plug-in {path}. Name it with plugins=FILE.")
    return found
