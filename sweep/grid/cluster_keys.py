"""Where a run computes: the keys under `cluster`."""

from dataclasses import dataclass
from typing import Any

from rands_core.basics.value_kinds import POSITIVE, Number
from rands_core.errors import InputError
from workers.cluster import host_and_port

CLUSTER_KEYS = ("cluster.address", "cluster.cpus", "cluster.wait", "cluster.timeout")


@dataclass(frozen=True)
class Cluster:
    address: str | None
    cpus: int | None
    wait: float
    timeout: float


def parse_cluster(address: Any, cpus: Any, wait: Any, timeout: Any) -> Cluster:
    address = str(address) if address else None
    if address and address not in ("auto", "local") and not host_and_port(address):
        raise InputError(f"cluster.address must be auto or host:port, or local, not '{address}'.")
    return Cluster(
        address,
        None if cpus is None else int(Number(1, 4096, whole=True).parse("cluster.cpus", cpus)),
        POSITIVE.parse("cluster.wait", wait),
        POSITIVE.parse("cluster.timeout", timeout),
    )
