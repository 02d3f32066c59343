"""One driver at a time on a results folder. A dead driver holds nothing.

The driver holds a lease, which it renews. It takes the system's lock too, which refuses a rival
at once; but on shared file systems that may fail, or hold on one node only.
"""

import contextlib
import errno
import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from storage.errors import BadLocation, StoreError
from storage.folder import Folder

_DRIVER = ".driver.json"
RENEW_SECONDS = 2.0
LEASE_SECONDS = 10.0
SETTLE_SECONDS = 0.1


class _Lease(NamedTuple):
    host: str
    pid: int
    renewed: float
    processes: str
    run: str


def _process_table() -> str:
    """What a process id is relative to. Two containers or machines may share a host name."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return ""


def _sign(folder: Folder, run: str, *, wait: bool = True) -> None:
    lease = _Lease(socket.gethostname(), os.getpid(), time.time(), _process_table(), run)
    folder.write(_DRIVER, json.dumps(lease._asdict()).encode(), wait=wait)


def _lease(folder: Folder, *, wait: bool = True) -> _Lease | None:
    try:
        who = json.loads(folder.read(_DRIVER, wait=wait) or "{}")
        held = str(who["host"]), int(who["pid"]), float(who["renewed"])
        return _Lease(*held, who.get("processes", _process_table()), who.get("run", ""))
    except (ValueError, TypeError, KeyError, OverflowError):
        return None


def _is_dead(lease: _Lease) -> bool:
    """Only a process on this machine can be known to be dead at once."""
    here = (lease.host, lease.processes) == (socket.gethostname(), _process_table())
    if here and os.name == "posix":
        try:
            os.kill(lease.pid, 0)  # signal 0 only asks whether it exists
        except (ProcessLookupError, OverflowError):
            return True
        except PermissionError:
            pass
    return False


def driver(folder: Folder) -> str | None:
    """The driver that is running on this folder, if there is one."""
    lease = _lease(folder)
    if lease and time.time() - lease.renewed < LEASE_SECONDS and not _is_dead(lease):
        return _name(lease)
    return None


def _name(lease: _Lease) -> str:
    return f"process {lease.pid} on {lease.host}"


def _refusal(folder: Folder, rival: str | None) -> StoreError:
    return StoreError(
        f"Another sweep ({rival or 'just starting'}) is running on {folder.name}. "
        "Wait for it or stop it, or choose another out."
    )


def _lock(folder: Folder, held: contextlib.ExitStack) -> None:
    try:
        path = os.path.join(folder.root, ".lock")
        held.enter_context(FileLock(path, timeout=0, fallback_to_soft=False))
    except Timeout:
        raise _refusal(folder, driver(folder)) from None
    except OSError as error:
        # File systems say in many ways that they have no locks: ENOSYS, ENOLCK, 524, ...
        if error.errno in (errno.EACCES, errno.EROFS) or not os.access(folder.root, os.W_OK):
            raise BadLocation(
                f"Cannot write in {folder.name}: {error.strerror}. Choose another out."
            ) from None


def _take_lease(folder: Folder, run: str) -> None:
    """See whether the last driver still renews, whatever its clock; if not, sign."""
    looked = time.monotonic()
    lease, deadline = _lease(folder), time.monotonic() + LEASE_SECONDS
    while lease and not _is_dead(lease) and time.monotonic() < deadline:
        time.sleep(RENEW_SECONDS / 4)
        looked = time.monotonic()
        if (now := _lease(folder)) and now != lease:
            raise _refusal(folder, _name(now))
        lease = now
    _sign(folder, run)
    # A rival who looked when we did takes about as long to sign, and the last to sign goes on.
    time.sleep(min(SETTLE_SECONDS + 2 * (time.monotonic() - looked), RENEW_SECONDS))
    _check(folder, run, wait=True)


def _check(folder: Folder, run: str, *, wait: bool) -> None:
    """Once the lease is another's, we write nothing more in the folder."""
    if (lease := _lease(folder, wait=wait)) and lease.run != run:
        folder.lost = _refusal(folder, _name(lease))
        raise folder.lost


@contextlib.contextmanager
def exclusive(folder: Folder) -> Iterator[None]:
    """Hold the folder for one run, creating it if need be."""
    folder.create()
    folder.lost = None
    run, done = uuid.uuid4().hex, threading.Event()

    def renew() -> None:
        while not done.wait(RENEW_SECONDS):
            with contextlib.suppress(StoreError):  # the writer reports what is wrong
                _check(folder, run, wait=False)
                _sign(folder, run, wait=False)
        with contextlib.suppress(StoreError):
            _check(folder, run, wait=False)
            folder.delete(_DRIVER)

    with contextlib.ExitStack() as held:
        if folder.is_local:
            _lock(folder, held)
        _take_lease(folder, run)
        folder.clear_unfinished()
        thread = threading.Thread(target=renew, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
