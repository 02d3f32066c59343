"""Hydra's `--cfg job`: the configuration as a run would have it."""

from typing import Any

import yaml

from rands_core.errors import InputError, unknown
from sweep.grid.compose import jobs
from sweep.grid.yaml_text import plain_path


class _Dumper(yaml.SafeDumper):
    """Numbers were read as text, and are written as they were typed: without quotes."""

    def represent_text(self, text: str) -> yaml.Node:
        tag = self.resolve(yaml.ScalarNode, text, (True, False))
        typed = tag.endswith((":int", ":float", ":bool"))
        return self.represent_scalar(tag, text) if typed else self.represent_str(text)


_Dumper.add_representer(str, _Dumper.represent_text)


def asks_to_print(given: dict[str, Any]) -> bool:
    for flag in ("--package", "--resolve"):
        if flag in given and "--cfg" not in given:
            raise InputError(f"{flag} goes with --cfg job.")
    if given.get("--cfg", "job") not in ("job", "all"):
        raise InputError(f"--cfg takes job, not '{given['--cfg']}'.")
    return "--cfg" in given


def as_yaml(given: dict[str, Any]) -> str:
    """A document for each combination of swept values."""
    package = plain_path(given.get("--package", "_global_"))
    documents = []
    for job in jobs(given):
        tree: Any = job.tree
        if plugins := job.config().plugins:
            tree["grid"]["plugins"] = list(map(str, plugins))
        for key in package.split(".") if package != "_global_" else ():
            if not isinstance(tree, dict) or key not in tree:
                raise unknown("package", key, tree if isinstance(tree, dict) else ())
            tree = tree[key]
        documents.append(tree)
    return yaml.dump_all(
        documents, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None
    )
