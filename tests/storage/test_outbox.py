"""S3 that fails for a while, or for good."""

import threading

import pytest
from faulty_s3 import BROKEN, DENIED, uri
from stores import record, totals

from storage import s3, writer
from storage.errors import BadLocation, StoreError
from storage.folder import Folder
from storage.lock import exclusive
from storage.outbox import Outbox


@pytest.fixture
def server(s3_server, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    monkeypatch.setattr(s3, "PAUSE_SECONDS", 0.05)
    return s3_server


@pytest.fixture
def folder(server, tmp_path):
    folder = Folder(uri(server.port, f"bucket/{tmp_path.name}"))
    folder.create()
    return folder


def flush(output, *starts):
    for start in starts:
        output.add([record(start, start + 1)])
        output.flush()


def test_an_outage_is_named_once_and_loses_nothing(server, folder, monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(writer, "COMPACT_SHARDS", 3)
    output = writer.Writer(folder)
    flush(output, 0)
    server.fault = BROKEN
    flush(output, 1, 2, 3)
    assert len(list(tmp_path.rglob("*.parquet"))) == 3
    server.fault = None
    flush(output, 4)
    assert totals(folder, 5)["n"].tolist() == [10, 20]
    assert not list(tmp_path.rglob("*.parquet"))
    began, ended = caplog.messages
    assert "BackendIsDown" in began and "10 min" in began and "again" in ended


def test_reading_and_writing_wait_for_its_end(server, folder):
    for action in (lambda: folder.write("a/b", b"x"), lambda: folder.move("a/b", "a/c")):
        server.fault = BROKEN
        threading.Timer(0.2, setattr, [server, "fault", None]).start()
        action()
    server.fault = BROKEN
    threading.Timer(0.2, setattr, [server, "fault", None]).start()
    assert folder.read("a/c") == b"x"


@pytest.mark.parametrize(("fault", "advice"), [(BROKEN, "when S3 is back"), (DENIED, "rights")])
def test_what_a_run_could_not_send_the_next_does(fault, advice, server, folder, monkeypatch):
    monkeypatch.setattr(s3, "PATIENCE_SECONDS", 0.0)
    output, server.fault = writer.Writer(folder), fault
    with pytest.raises(StoreError, match=advice) as raised:
        with output:
            output.add([record(0, 5)])
        output.finish()
    assert "space" not in str(raised.value)
    server.fault = None
    Outbox(folder).empty()
    assert totals(folder, 5)["n"].tolist() == [10, 20]


def test_rights_to_one_prefix_are_enough(server):
    server.prefix = "ours"
    folder = Folder(uri(server.port, "bucket/ours"))
    with exclusive(folder):
        assert folder.read("absent") is None and folder.files("shards") == []
        flush(writer.Writer(folder), 0, 1, 2)
        assert totals(folder, 3)["n"].tolist() == [3, 6]
        folder.move(folder.files("shards")[0], "damaged/one")
    assert len(folder.files("")) == 3
    with pytest.raises(BadLocation, match=r"ACCESS_DENIED.*rights"):
        Folder(uri(server.port, "bucket/theirs")).create()
