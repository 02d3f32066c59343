"""A real Ray cluster on loopback, whose nodes can be added, killed and frozen.

The nodes belong to a host process, this file run as a script, so that Ray's settings and signal
handlers stay out of the tests' own process.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil

# A killed node is noticed in seconds, and a live one would have to be silent for half a minute.
HEALTH = {
    "health_check_initial_delay_ms": 0,
    "health_check_period_ms": 500,
    "health_check_timeout_ms": 10_000,
    "health_check_failure_threshold": 3,
}


class Cluster:
    """It starts as a head without CPUs."""

    def __init__(self, environment):
        self._environment = environment
        self._start()

    def _start(self):
        environment = self._environment
        self._host = subprocess.Popen(
            [sys.executable, __file__],
            env=environment,
            cwd=environment["TMPDIR"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self._roots = {}
        self.add("head", 0)

    def add(self, name, cpus, **environment):
        print(json.dumps([name, cpus, environment]), file=self._host.stdin, flush=True)
        self.address, pids = json.loads(self._host.stdout.readline())
        self._roots[name] = [psutil.Process(pid) for pid in pids]

    def keep(self, **cpus):
        """Make these nodes the only ones beside the head."""
        for name in self._roots.keys() - {"head", *cpus}:
            self.kill(name)
        for name in cpus.keys() - self._roots.keys():
            self.add(name, cpus[name])

    def _signal(self, name, number):
        family = list(self._roots[name])
        for root in self._roots[name]:
            with contextlib.suppress(psutil.NoSuchProcess):
                family += root.children(recursive=True)
        for process in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def freeze(self, name):
        self._signal(name, signal.SIGSTOP)

    def kill(self, name):
        self._signal(name, signal.SIGKILL)
        del self._roots[name]

    def restart(self):
        self.close()
        self._start()

    def close(self):
        for name in list(self._roots):
            self.kill(name)
        self._host.kill()
        self._host.communicate()


def _serve():
    from ray import cluster_utils

    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    cluster, base = cluster_utils.Cluster(), dict(os.environ)
    for number, line in enumerate(sys.stdin, 1):
        name, cpus, environment = json.loads(line)
        os.environ.update(base | {"RANDS_TEST_NODE": name} | environment)
        head = {"include_dashboard": False, "no_monitor": True, "_system_config": HEALTH}
        node = cluster.add_node(
            node_name=name,
            node_ip_address=f"127.0.0.{number if sys.platform == 'linux' else 1}",
            num_cpus=cpus,
            object_store_memory=100 * 2**20,
            include_log_monitor=False,
            **({} if cluster.head_node else head),
        )
        # An older Ray's driver attaches itself to any node with the address in this file.
        if (noted := Path(node.get_session_dir_path(), "node_ip_address.json")).exists():
            noted.write_text('{"node_ip_address": "127.0.0.1"}')
        pids = [info.process.pid for infos in node.all_processes.values() for info in infos]
        print(json.dumps([cluster.address, pids]), file=answers, flush=True)


if __name__ == "__main__":
    from workers.containment import import_ray

    with import_ray(loopback=True):
        _serve()
