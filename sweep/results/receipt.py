"""A note of what a finished sweep's files were made from, so that they need not be made again.

It is only ever a short cut: if it is missing, damaged or out of date, the shards are merged anew.
"""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from storage import shard
from storage.errors import StoreError
from storage.folder import Folder
from storage.index import shard_names
from sweep.report.findings import Findings
from sweep.results import files
from workers.remote import code

NAME = ".receipt.json"
_OUTPUTS = (files.CURVES, files.CSV, files.PAGE)
_READERS = 4  # reading and hashing both release the GIL


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@functools.cache
def _software() -> str:
    """All that turns shards into files. A release number would miss an edit to the source."""
    root = Path(__file__).parents[2]
    patterns = ("storage/**/*.py", "sweep/**/*.py", "sweep/report/assets/*.*")
    paths = sorted(path for pattern in patterns for path in root.glob(pattern))
    sources = [_hash(path.read_bytes()) for path in paths if not path.name.startswith(".")]
    return json.dumps([sources, code(), files.versions()])


def _seal(plan: bytes, shards: Iterable[str], outputs: list[str], found: Findings) -> str:
    parts = [_software(), _hash(plan), sorted(shards), outputs, dataclasses.asdict(found)]
    return _hash(json.dumps(parts).encode())


def write(
    folder: Folder, plan: bytes, shards: list[str], written: dict[str, bytes], found: Findings
) -> None:
    """`shards` are those that were merged, and hold all of the plan."""
    outputs = [_hash(written[name]) for name in _OUTPUTS]
    note = {"seal": _seal(plan, shards, outputs, found), "outputs": outputs}
    folder.write(NAME, json.dumps(note | {"findings": dataclasses.asdict(found)}).encode())


def findings_if_current(folder: Folder, plan: bytes) -> Findings | None:
    """None unless merging would give just the files that are there.

    Every byte is read: sizes and dates do not show a flipped bit.
    """
    try:
        note = json.loads(folder.read(NAME) or b"")
        seal, outputs, found = note["seal"], note["outputs"], Findings(**note["findings"])
    except (ValueError, TypeError, KeyError):
        return None
    shards = shard_names(folder)
    if seal != _seal(plan, shards, outputs, found):
        return None
    hashes = dict(zip(_OUTPUTS, outputs, strict=True))

    def is_intact(name: str) -> bool:
        if (data := folder.read(name, wait=False)) is None:
            return False
        return _hash(data) == hashes[name] if name in hashes else shard.is_intact(name, data)

    pool = ThreadPoolExecutor(_READERS)
    try:
        return found if all(pool.map(is_intact, [*_OUTPUTS, *shards])) else None
    except StoreError:  # the long way waits for S3, or says what is wrong
        return None
    finally:
        pool.shutdown(cancel_futures=True)
