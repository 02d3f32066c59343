"""The ways in which functions are compiled.

None uses fast-math: every operation is then rounded as IEEE 754 says, on any CPU.
"""

import contextlib
import secrets
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from filelock import FileLock
from numba.extending import register_jitable

from rands_core.jit.cache import cache_folder, kernel_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def inline(function: Function) -> Function:
    """A piece of a kernel. It is plain Python when called from Python."""
    return register_jitable(error_model="numpy", forceinline=True)(function)


def checked(function: Function) -> Function:
    """A user's function, for compiled code to call. A slip in an index must not corrupt memory."""
    return register_jitable(error_model="numpy", boundscheck=True)(function)


def kernel(function: Function, *calls: Callable[..., Any]) -> Function:
    """Compiled on first use and cached on disk, whoever calls it.

    calls: any functions of this package that it calls, and that its module does not import.
    """
    folder = kernel_folder(*(each.__module__ for each in (function, *calls)))
    # Left unset, forceinline would be inherited from whichever caller is compiled first.
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, forceinline=False)(function)
    # Numba reads this setting when caching is enabled; the user's own functions keep theirs.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = theirs
    # Numba numbers its files in turn, so two processes that save at once can give two signatures
    # one file. A lock would not do: on shared file systems it may fail, or hold on one node only.
    files = dispatcher._cache._cache_file
    numbered = files._data_name
    files._data_name = lambda _: numbered(secrets.randbits(63))
    return dispatcher


def compile_once(dispatcher: Any, signature: Any, *, vectorise: bool = False) -> Any:
    """Compile a kernel, or wait for another process on this machine that is doing so.

    Loops over systems are short: vectorising them costs more than it saves.
    """
    with contextlib.ExitStack() as held:
        # One lock for all, since kernels share callees. Without locks, each compiles for itself.
        with contextlib.suppress(OSError):
            held.enter_context(FileLock(cache_folder() / "compile.lock", fallback_to_soft=False))
        theirs, numba.config.LOOP_VECTORIZE = numba.config.LOOP_VECTORIZE, int(vectorise)
        try:
            dispatcher.compile(signature)
        finally:
            numba.config.LOOP_VECTORIZE = theirs
    return dispatcher.overloads[tuple(getattr(signature, "args", signature))]


def ready(dispatcher: Any, *arguments: Any) -> Any:
    """A kernel with long loops, compiled for arguments like these."""
    signature = tuple(map(numba.typeof, arguments))
    if signature not in dispatcher.overloads:
        compile_once(dispatcher, signature, vectorise=True)
    return dispatcher
