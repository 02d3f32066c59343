import os
import subprocess
import sys

import numba
import pytest
from filelock import FileLock
from sweeps import ROOT

from rands_core.jit.compile import compile_once, kernel


@kernel
def double(x):
    return 2 * x


@kernel
def triple(x):
    return 3 * x


@pytest.mark.parametrize(("wanted", "left"), [(double, True), (triple, False)])
def test_a_kernel_that_another_is_compiling_can_be_left_to_it_and_holds_up_no_other(wanted, left):
    with FileLock(f"{double._cache._cache_file._index_path}.lock"):
        assert (compile_once(wanted, (numba.int64,), wait=False) is None) == left
    assert bool(wanted.overloads) != left


KERNEL = """
from rands_core.jit.compile import kernel

@kernel
def add_one(x):
    return x + 1
"""
# The limit on a file's size stands in for a full disk.
FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"


def test_a_full_disk_or_a_damaged_cache_costs_only_the_compiling(tmp_path):
    (tmp_path / "adding.py").write_text(KERNEL)
    cache = tmp_path / "cache"

    def hits(first="pass"):
        use = "from adding import add_one as f; print(f(1), len(f.stats.cache_hits))"
        variables = {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(ROOT)}
        variables["XDG_CACHE_HOME"] = variables["TMPDIR"] = variables["HOME"] = str(cache)
        command = [sys.executable, "-B", "-c", f"{first}; {use}"]
        output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | variables)
        value, found = map(int, output.split())
        assert value == 2
        return found

    assert (hits(FULL), hits(), hits()) == (0, 0, 1)
    for suffix in ("nbi", "nbc"):
        for path in cache.rglob(f"*.{suffix}"):
            path.write_bytes(b"")
        assert hits() == 0
    assert hits() == 1
