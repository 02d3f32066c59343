"""Shards on their way to the store. While S3 fails, they wait on this machine's disk."""

import contextlib
import hashlib
import os
import time

from storage import s3, shard
from storage.errors import StoreError
from storage.folder import Folder


class Outbox:
    """It starts with what an earlier run could not send to this folder."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._outage = folder, s3.Outage()
        self._disk = None if folder.is_local else _place_for(folder)
        self._waiting: dict[str, bytes] = {}  # in memory too, as the disk may be read-only
        self._kept: set[str] = set()
        if self._disk:
            with contextlib.suppress(StoreError):
                for name in self._disk.files(shard.SUBFOLDER):
                    if data := self._disk.read(name):
                        self._waiting[name] = data
                        self._kept.add(name)

    def put(self, name: str, data: bytes) -> None:
        self._waiting[name] = data

    def empty(self) -> None:
        """Wait until all is in the store."""
        while not self.send():
            time.sleep(s3.PAUSE_SECONDS)

    def send(self) -> bool:
        """Whether all is in the store. An outage is an error only once it has lasted too long."""
        try:
            for name, data in list(self._waiting.items()):
                self._folder.write(name, data, wait=False)
                self._outage.end()
                del self._waiting[name]
                if self._disk and name in self._kept:
                    self._disk.delete(name)
        except s3.Unavailable as error:
            self._outage.bear(error)
        finally:
            self.keep()
        return not self._waiting

    def keep(self) -> None:
        if not self._disk:
            return
        with contextlib.suppress(StoreError):
            for name in self._waiting.keys() - self._kept:
                self._disk.create()
                self._disk.write(name, self._waiting[name])
                self._kept.add(name)


def _place_for(folder: Folder) -> Folder:
    state = os.environ.get("XDG_STATE_HOME") or "~/.local/state"
    name = hashlib.sha256(os.fsencode(folder.name)).hexdigest()[:16]
    return Folder(os.path.join(state, "rands-testbed", "unsent", name))
