"""Running the real command line, in surroundings from which Ray reaches nothing outside."""

import contextlib
import os
import secrets
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil
import pyarrow.parquet as pq

ROOT = Path(__file__).parents[2]
PATIENCE = 300  # seconds; enough for a first compile on a busy machine

# Six cells, four of them on the problem in gated.py.
GATED = (
    "+grid=smoke",
    "grid.allocation=[equal,ocba_ll]",
    "grid.stopping={budget:[18,36],eoc_bonf:[0.1,0.03]}",
    f"grid.plugins={Path(__file__).with_name('gated.py')}",
    "grid.problem=[mdm,gated]",
    "grid.gap=[0.5,1]",
    "grid.eta=null",
    "grid.alpha=null",
    "grid.macroreps=4000",
)


def make_environment(scratch):
    """A HOME, token and temporary folder of the tests' own. Only compiled code is shared."""
    for name in ("home", "gate"):
        (scratch / name).mkdir()
    (scratch / "home" / "ray_bootstrap_config.yaml").write_text("{}")  # else Ray asks the clouds
    foreign = ("RAY_", "AWS_", "XDG_STATE", "FORCE_COLOR", "TTY_", "COLUMNS")
    return {key: value for key, value in os.environ.items() if not key.startswith(foreign)} | {
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"),
        "HOME": str(scratch / "home"),
        "TMPDIR": str(scratch),
        "PYTHONPATH": str(ROOT),
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "RANDS_TEST_GATE": str(scratch / "gate"),
    }


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.1)
    return found


class Sweep:
    """`python -m sweep`, in a process group of its own. Of a key given twice, the last counts.

    With `script`, that text is run instead, as a user's program.
    """

    def __init__(self, environment, *arguments, script=None, prefix=(), stderr=subprocess.STDOUT):
        descriptor, self._log = tempfile.mkstemp(dir=environment["TMPDIR"])
        words = {str(word).partition("=")[0]: str(word) for word in arguments}.values()
        self.process = subprocess.Popen(
            [*prefix, sys.executable, *(("-c", script) if script else ("-m", "sweep")), *words],
            env=environment,
            cwd=environment["TMPDIR"],
            stdin=subprocess.DEVNULL,
            stdout=descriptor,
            stderr=stderr,
            start_new_session=True,
        )
        os.close(descriptor)

    @property
    def output(self):
        return Path(self._log).read_text()

    def wait_for(self, condition, what):
        """For something that must happen while it runs."""

        def check():
            ended = self.process.poll() is not None
            found = condition()
            assert found or not ended, f"it ended before {what}:\n{self.output}"
            return found

        return wait_for(check, what)

    def wait_for_text(self, text):
        self.wait_for(lambda: text in self.output, repr(text))

    def finish(self, status=0):
        assert self.process.wait(PATIENCE) == status, self.output
        assert "Traceback" not in self.output
        return self.output

    def kill(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class Gate:
    """The tests' side of gated.py."""

    def __init__(self, folder):
        self._folder = Path(folder)

    def set(self, name):
        (self._folder / name).touch()

    def clear(self, pattern="*"):
        for path in self._folder.glob(pattern):
            with contextlib.suppress(FileNotFoundError):
                path.unlink()

    def held(self, node="*"):
        """The process ids of the workers that have been held."""
        return [int(path.name.rpartition("-")[2]) for path in self._folder.glob(f"held-{node}-*")]


def family(process):
    """A process and all that it has started."""
    root = psutil.Process(process.pid)
    return [root, *root.children(recursive=True)]


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def curves(out):
    return pq.read_table(Path(out, "curves.parquet"))


def shards(out):
    return sorted(Path(out, "shards").rglob("*.parquet"))


def stored_rows(out):
    return [row for path in shards(out) for row in pq.read_table(path).to_pylist()]


def assert_same_curves(out, expected):
    """Bit for bit; and no macro-replication is stored twice, as it would be if it was redone."""
    assert curves(out).to_pylist() == expected.to_pylist()
    stored = Counter()
    for row in stored_rows(out):
        for threshold in row["threshold"]:
            stored[row["curve"], threshold] += row["stop"] - row["start"]
    for row in expected.to_pylist():
        assert stored[row["curve"], row["threshold"]] == row["macroreps"]
