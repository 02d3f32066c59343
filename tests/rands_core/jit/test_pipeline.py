"""The short cuts through Numba's private parts: that they are taken, and only by us."""

import gc
import json
import math
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core import codegen

from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, uncached


def ours(function):
    function.__module__ = "rands_core.jit"
    return function


@inline
@ours
def clip(x, top=10):
    return min(abs(x), top)


@uncached
@ours
def checked_half(x, unused):
    seldom()
    if x < 0:
        raise ValueError("negative")
    return clip(x) / 2


def test_only_the_function_that_python_calls_becomes_machine_code(monkeypatch):
    uncached(lambda: 0)()  # Numba's own start
    assembled, assemble = [], codegen.JITCodeLibrary._finalize_specific
    monkeypatch.setattr(
        codegen.JITCodeLibrary,
        "_finalize_specific",
        lambda library: (assembled.append(library.name), assemble(library)),
    )
    whole = uncached(ours(lambda x: checked_half(x, 0) + clip(-x, top=3) + max(x, 1)))
    assert whole(40) == 5 + 3 + 40
    assert assembled == [whole.py_func.__qualname__]
    with pytest.raises(ValueError, match="negative"):
        whole(-1)
    assert gc.isenabled()


def test_a_user_can_call_a_piece_of_which_a_kernel_has_its_own_copy():
    piece = inline(ours(lambda x: checked_half(x, 1.0)))
    assert uncached(ours(lambda: piece(6.0)))() == 3
    assert numba.njit(lambda x: piece(x))(8.0) == 4
    assert numba.njit(lambda x: checked_half(x, 1.0))(2.0) == 1


def test_a_users_options_and_ours_do_not_mix():
    inverse = inline(ours(lambda x: 1.0 / x))
    unsure = inline(ours(lambda x: math.isnan(x)))
    assert numba.njit(lambda x: unsure(x), fastmath=True)(math.nan)
    assert numba.njit(lambda x: inverse(x))(0.0) == math.inf
    with pytest.raises(ZeroDivisionError):
        numba.njit(lambda x: inverse(x) + 1.0 / x)(0.0)


def test_a_users_overloads_are_compiled_as_numba_would(capsys):
    """Printing an array needs an environment, which a piece has not."""
    show = numba.extending.register_jitable(lambda x: print(np.full(2, x)))
    uncached(ours(lambda x: show(x)))(7)
    assert capsys.readouterr().out == "[7 7]\n"


def test_blas_is_loaded_only_when_a_user_needs_it(environment):
    script = """
import json, sys, numba, numpy as np
from rands_core.jit.compile import uncached
uncached(lambda: 0)()
early = "scipy.linalg" in sys.modules
print(json.dumps([early, numba.njit(lambda x: np.correlate(x, x)[0] + x @ x)(np.arange(3.0))]))
"""
    output = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert json.loads(output) == [False, 10]
