"""The Ray that a sweep starts for itself."""

import contextlib
import ipaddress
import os
import pty
import re
import shutil
import subprocess
import threading

import psutil
import pytest
from sweeps import GATED, assert_same_curves, curves, family, is_running, wait_for


def is_loopback(text):
    address = ipaddress.ip_address(text)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def addresses_used(trace):
    """Older releases of Ray find a free port by binding 0.0.0.0, without listening there."""
    named, probes = [], {}
    for process, call, socket, rest in re.findall(r"^(\d+) +(\w+)\((\d+)(.*)", trace, re.M):
        found = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', rest)
        earlier = probes.pop((process, socket), [])
        if call == "bind" and found == ["0.0.0.0"]:
            probes[process, socket] = found
        else:
            named += found + earlier * (call == "listen")
    return named


@pytest.mark.slow
def test_one_cpu_gives_the_curves_of_two_with_a_bar_on_a_terminal(
    undisturbed, start, gate, tmp_path
):
    (ours, theirs), screen = pty.openpty(), bytearray()

    def watch():
        with contextlib.suppress(OSError):  # which is how a terminal ends
            while data := os.read(ours, 4096):
                screen.extend(data)

    gate.set("hold")
    arguments = (*GATED, f"out={tmp_path}", "cluster.cpus=1")
    sweep = start(*arguments, stderr=theirs, variables={"TERM": "xterm", "PYTHONUTF8": "1"})
    os.close(theirs)
    threading.Thread(target=watch, daemon=True).start()
    bar = re.compile(r"━.*\d% done in \d+ s, about \d+ \w+ left")
    sweep.wait_for(lambda: gate.held() and bar.search(screen.decode(errors="ignore")), "a bar")

    sockets = [each for process in family(sweep.process) for each in process.net_connections()]
    assert {"LISTEN", "ESTABLISHED"} <= {each.status for each in sockets}
    assert all(is_loopback(end.ip) for each in sockets for end in (each.laddr, each.raddr) if end)
    processes = family(sweep.process)
    commands = [" ".join(each.cmdline()[:3]) for each in processes]
    assert not [each for each in commands if re.search("monitor|agent", each, re.I)]

    gate.clear()
    assert "% done" not in sweep.finish()
    wait_for(lambda: not any(map(is_running, processes)), "the local Ray to end")
    assert_same_curves(tmp_path, undisturbed.curves)


def test_progress_is_plain_lines_without_a_terminal(undisturbed):
    assert re.search(r"^[\d.]+% done in \d+ \w+, about \d+ \w+ left$", undisturbed.output, re.M)
    assert not {"\x1b", "\r", "━"} & set(undisturbed.output)
    assert f"Explore: {undisturbed.out}/report.html" in undisturbed.output


def test_sigterm_while_it_starts_is_an_interruption(start, tmp_path):
    sweep = start("+grid=smoke", "grid.macroreps=1e9", f"out={tmp_path}", "cluster.cpus=1")

    def starting():
        with contextlib.suppress(psutil.NoSuchProcess):
            return any(each.name() == "gcs_server" for each in family(sweep.process))

    sweep.wait_for(starting, "Ray began to start")
    sweep.process.terminate()
    assert "Interrupted" in sweep.finish(130)


def test_it_listens_and_connects_on_loopback_only(undisturbed, start, tmp_path):
    """Every address that any process names, traced where there is no route out."""
    isolated = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"']
    trace, home = tmp_path / "trace", tmp_path / "home"
    calls = "trace=bind,listen,connect,sendto,sendmsg,sendmmsg"
    prefix = [*isolated, "-", "strace", "-f", "--seccomp-bpf", "-s0", "-e", calls, "-o", trace]
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"])
    if not shutil.which("unshare") or subprocess.call([*prefix, "true"], env={"PATH": path}):
        pytest.skip("needs strace, ip, and the right to make a network namespace")

    home.mkdir()  # empty, as a user's is: the product alone must keep Ray in
    variables = {"HOME": str(home), "PATH": path, "RAY_AUTH_TOKEN": None}
    alone = ("grid.problem=mdm", "grid.allocation=ocba_ll", "grid.stopping={eoc_bonf:[0.03]}")
    grid = ("+grid=smoke", *alone, "grid.macroreps=4000", f"out={tmp_path / 'out'}")
    start(*grid, "cluster.cpus=1", prefix=prefix, variables=variables).finish()

    named = addresses_used(trace.read_text())
    assert len(named) > 10
    assert [address for address in set(named) if not is_loopback(address)] == []
    assert not list(home.iterdir())

    # The same run shows that a cell alone gives what it gave in a larger grid.
    (row,) = curves(tmp_path / "out").to_pylist()
    assert any(row.items() <= other.items() for other in undisturbed.curves.to_pylist())
