"""The ways in which functions are compiled.

None uses fast-math: every operation is then rounded as IEEE 754 says, on any CPU.
"""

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
    dispatcher._cache.save_overload = _in_turn(dispatcher._cache.save_overload)
    return dispatcher


def _in_turn(save: Callable[..., None]) -> Callable[..., None]:
    """Two processes that save to Numba's cache at once can give two signatures one file."""

    def locked(*arguments: Any) -> None:
        with FileLock(cache_folder() / "save.lock"):
            save(*arguments)

    return locked


def compile_once(dispatcher: Any, signature: Any, *, vectorise: bool = False) -> Any:
    """Compile a kernel, or wait for another process on this machine that is doing so.

    Loops over systems are short: vectorising them costs more than it saves.
    """
    # One lock for all, since kernels share callees.
    with FileLock(cache_folder() / "compile.lock"):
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
