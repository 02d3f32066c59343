import errno
import fcntl
import json
import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sweeps import wait_for

from storage import lock
from storage.errors import BadLocation, StoreError
from storage.folder import Folder


@pytest.fixture(params=["works", "holds on one node", errno.ENOSYS, errno.ENOLCK, 524])
def any_flock(request, monkeypatch):
    def flock(*_):
        if isinstance(request.param, int):
            raise OSError(request.param, os.strerror(request.param))

    if request.param != "works":
        monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.1)


def test_one_driver_at_a_time(folder, any_flock):
    for _ in range(2):
        with lock.exclusive(folder):
            refusal = rf"Another sweep \(process {os.getpid()} on "
            with pytest.raises(StoreError, match=refusal), lock.exclusive(Folder(folder.root)):
                pass
            assert lock.driver(folder)
        assert lock.driver(folder) is None


def test_of_drivers_that_start_together_one_goes_on(folder, any_flock):
    together, ended = threading.Barrier(4), []

    def drive(own):
        together.wait()
        try:
            with lock.exclusive(own):
                wait_for(lambda: own.lost or len(ended) == 3, "the others to give way")
                own.write("plan", b"")
        except StoreError as error:
            ended.append(str(error))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(drive, [Folder(folder.root) for _ in range(4)]))
    assert ["Another sweep" in each for each in ended] == [True] * 3


def test_a_driver_whose_lease_was_taken_writes_no_more(folder, monkeypatch):
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.05)
    rival = json.dumps({"host": "elsewhere", "pid": 1, "renewed": 0, "run": "other"}).encode()
    with lock.exclusive(folder):
        wait_for(lambda: Folder(folder.root).write(".driver.json", rival) or folder.lost, "a loss")
        with pytest.raises(StoreError, match="process 1 on elsewhere"):
            folder.write("curves.csv", b"")
    assert folder.read(".driver.json") == rival


def test_a_container_with_our_host_name_has_other_process_ids(folder):
    who = {"host": socket.gethostname(), "pid": 2**30, "renewed": 1e12}
    folder.write(".driver.json", json.dumps(who).encode())
    assert lock.driver(folder) is None
    folder.write(".driver.json", json.dumps(who | {"processes": "other"}).encode())
    assert lock.driver(folder)


@pytest.mark.parametrize("renewed", [0, 1e12])
def test_a_dead_driver_elsewhere_blocks_nobody_whatever_its_clock(renewed, folder, monkeypatch):
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.1)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.3)
    who = {"host": "elsewhere", "pid": os.getpid(), "renewed": renewed}
    folder.write(".driver.json", json.dumps(who).encode())
    with lock.exclusive(folder):
        assert b"elsewhere" not in folder.read(".driver.json")


@pytest.mark.parametrize("contents", [b"", b"\xff{", b"[]", b'{"pid": "x"}'])
def test_a_garbled_signature_is_no_driver(contents, folder):
    folder.write(".driver.json", contents)
    assert lock.driver(folder) is None


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_read_only_folder_is_bad_input(tmp_path):
    tmp_path.chmod(0o500)
    with pytest.raises(BadLocation, match="Cannot write in"), lock.exclusive(Folder(str(tmp_path))):
        pass
