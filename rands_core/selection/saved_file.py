"""The file of a saved `Selection`. docs/reference/select-best.md has the format.

It holds the keywords and what was told, and nothing of a procedure's workings: those are rebuilt
by replay, so they are free to change between releases.
"""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

from rands_core.errors import InputError
from rands_core.selection.checkpoint import OPENING as CHECKPOINT_OPENING
from rands_core.selection.designs import parse_designs
from rands_core.selection.history import Event

FORMAT, VERSION = "rands-selection", 2

# What version 2 adds: the dropped designs, and the runs that are asked for or await their turn.
Runs = dict[str, list[Any]]
NO_RUNS: Runs = {"dropped": [], "planned": [], "answers": []}


def write(
    path: str | os.PathLike[str], keywords: dict[str, Any], history: list[Event], runs: Runs
) -> None:
    functions = sorted(key for key, value in keywords.items() if callable(value))
    designs = keywords.get("designs")
    saved = {
        "format": FORMAT,
        "version": VERSION,
        "keywords": {key: keywords[key] for key in keywords if key not in (*functions, "designs")},
        "functions": functions,
        "designs": designs.fingerprint() if designs else None,
        "history": history,
        **runs,
    }
    temporary = Path(f"{os.fspath(path)}.{os.getpid()}.unfinished")
    try:
        with open(temporary, "w", encoding="utf-8") as file:
            print(json.dumps(saved), file=file, flush=True)
            os.fsync(file.fileno())
        os.replace(temporary, path)
    except OSError as error:  # the caller knows nothing of the temporary file
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def read(
    path: str | os.PathLike[str], given: dict[str, Any]
) -> tuple[dict[str, Any], list[Event], Runs]:
    """given: what the file cannot hold, which is the designs and any rules that are functions."""
    data = Path(path).read_bytes()
    if data.startswith(CHECKPOINT_OPENING):
        raise InputError(f"{path} is a checkpoint. Give it to select_best as checkpoint=.")
    try:
        saved = json.loads(data)
    except (ValueError, RecursionError):
        saved = None
    ours = isinstance(saved, dict) and saved.get("format") == FORMAT
    version = saved.get("version") if ours else None
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"{path} was saved by a later release. Upgrade rands-testbed.")
    if version == 1:
        saved |= NO_RUNS | {"designs": None}
    if not (version in (1, VERSION) and _is_whole(saved)):
        raise InputError(f"{path} is not a whole file from Selection.save.")
    functions = dict(given)
    if saved["designs"]:
        if "designs" not in given:
            raise InputError(f"{path} does not hold the designs: pass them again as designs=...")
        given = given | {"designs": parse_designs(functions.pop("designs"))}
        if given["designs"].fingerprint() != saved["designs"]:
            raise InputError(f"{path} was saved with other designs, or these in another order.")
    for key in set(saved["functions"]) - functions.keys():
        raise InputError(f"{path} used a function of your own: pass it again as {key}=...")
    for key in functions.keys() - set(saved["functions"]):
        raise InputError(f"{path} holds its own {key}. Leave {key}= out.")
    return saved["keywords"] | given, saved["history"], {key: saved[key] for key in NO_RUNS}


def _is_whole(saved: dict[str, Any]) -> bool:
    def rows(key: str, *kinds: Any) -> bool:
        return isinstance(saved.get(key), list) and all(
            isinstance(row, list) and len(row) == len(kinds) and all(map(isinstance, row, kinds))
            for row in saved[key]
        )

    keywords, functions, history = map(saved.get, ("keywords", "functions", "history"))
    return (
        isinstance(keywords, dict)
        and "k" in keywords
        and "designs" in saved
        and isinstance(functions, list)
        and all(isinstance(name, str) for name in functions)
        and isinstance(history, list)
        and all(isinstance(event, list) and len(event) in (0, 2, 4) for event in history)
        and all(isinstance(number, int | float) for event in history for number in event)
        and rows("dropped", int, str, list)
        and rows("planned", int, int)
        and rows("answers", int, int, int | float | str)
    )
