"""Joining a cluster that is not there, or that does not let us in."""

import socket

import pytest

from workers.cluster import ClusterError, connect


@pytest.fixture(autouse=True)
def no_cluster_here(monkeypatch, tmp_path):
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    monkeypatch.setenv("RAY_TMPDIR", str(tmp_path))
    # Ray also looks through the machine's processes, where it would find clusters of others.
    monkeypatch.setattr("ray._private.services._find_address_from_flag", lambda flag: set())


def join(address):
    return connect(address, None)


def test_auto_without_a_cluster():
    with pytest.raises(ClusterError, match="found no Ray cluster"), join("auto"):
        pass


def test_a_head_that_does_not_answer():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ClusterError, match=f"No Ray head answers at {address}"), join(address):
            pass


def test_an_address_for_ray_client(monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", "ray://127.0.0.1:10001")
    with pytest.raises(ClusterError, match="must be auto or host:port"), join("auto"):
        pass


@pytest.mark.parametrize("token", ["another", None])
def test_a_wrong_or_missing_token(token, start, shared_cluster, tmp_path):
    where = (f"out={tmp_path}", f"cluster.address={shared_cluster.address}")
    output = start("+grid=smoke", *where, variables={"RAY_AUTH_TOKEN": token}).finish(1)
    assert "RAY_AUTH_TOKEN" in output.splitlines()[-1]
