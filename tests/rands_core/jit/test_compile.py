import numba
import pytest
from filelock import FileLock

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
