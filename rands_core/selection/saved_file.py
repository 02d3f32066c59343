"""The file of a saved `Selection`. docs/guides/simulator.md describes the format.

It holds the keywords and what was told, and nothing of a procedure's workings: those are rebuilt
by replay, so they are free to change between releases.
"""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

from rands_core.errors import InputError

FORMAT, VERSION = "rands-selection", 1

# [system, output], [system, n, mean, sd], or [] where the procedure planned a stage.
History = list[list[Any]]


def write(path: str | os.PathLike[str], keywords: dict[str, Any], history: History) -> None:
    functions = sorted(key for key, value in keywords.items() if callable(value))
    saved = {
        "format": FORMAT,
        "version": VERSION,
        "keywords": {key: value for key, value in keywords.items() if key not in functions},
        "functions": functions,
        "history": history,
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


def read(path: str | os.PathLike[str], functions: dict[str, Any]) -> tuple[dict[str, Any], History]:
    try:
        saved = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError):
        saved = None
    ours = isinstance(saved, dict) and saved.get("format") == FORMAT
    version = saved.get("version") if ours else None
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"{path} was saved by a later release. Upgrade rands-testbed.")
    if not (version == VERSION and _is_whole(saved)):
        raise InputError(f"{path} is not a whole file from Selection.save.")
    for key in set(saved["functions"]) - functions.keys():
        raise InputError(f"{path} used a function of your own: pass it again as {key}=...")
    for key in functions.keys() - set(saved["functions"]):
        raise InputError(f"{path} holds its own {key}. Leave {key}= out.")
    return saved["keywords"] | functions, saved["history"]


def _is_whole(saved: dict[str, Any]) -> bool:
    keywords, functions, history = map(saved.get, ("keywords", "functions", "history"))
    return (
        isinstance(keywords, dict)
        and "k" in keywords
        and isinstance(functions, list)
        and all(isinstance(name, str) for name in functions)
        and isinstance(history, list)
        and all(isinstance(event, list) and len(event) in (0, 2, 4) for event in history)
        and all(isinstance(number, int | float) for event in history for number in event)
    )
