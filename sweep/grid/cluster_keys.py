"""Where a run computes: the keys under `cluster`."""

from dataclasses import dataclass
from typing import Any

from rands_core.basics.value_kinds import POSITIVE, Number
from rands_core.errors import InputError

CLUSTER_KEYS = ("cluster.address", "cluster.cpus", "cluster.wait", "cluster.timeout")


@dataclass(frozen=True)
class Cluster:
    address: str | None
    cpus: int | None
    wait: float
    timeout: float


def parse_cluster(address: Any, cpus: Any, wait: Any, timeout: Any) -> Cluster:
    address = None if address == "local" else address
    if address and cpus:
        raise InputError("cluster.cpus sizes a local Ray: leave it out with cluster.address.")
    if address and address != "auto":
        host, _, port = str(address).rpartition(":")
        if not (host and port.isdecimal() and int(port) < 2**16) or "://" in host:
            raise InputError(f"cluster.address must be auto or host:port, not '{address}'.")
    return Cluster(
        address,
        None if cpus is None else int(Number(1, 4096, whole=True).parse("cluster.cpus", cpus)),
        POSITIVE.parse("cluster.wait", wait),
        POSITIVE.parse("cluster.timeout", timeout),
    )
