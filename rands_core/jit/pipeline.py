"""A quicker way through Numba, for this package's functions only.

Numba gives every function a Python wrapper, optimises it and turns it into machine code, and then
does the last two again in each caller. Here a function that compiled code calls is a *piece*,
which stops at LLVM's IR. Only the *whole* that is called from outside becomes machine code.

This rests on Numba's private parts, which is why its minor version is pinned.
"""

import contextlib
import functools
import gc
import inspect
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler, errors, registry, types, typing
from numba.core.typing.templates import AbstractTemplate

OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # Left unset, these would be inherited from whichever caller is compiled first.
    "fastmath": False,
    "forceinline": False,
    "_nrt": True,
}


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _PieceLibrary(_Library):
    _shared_module: Any

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """With all that it calls."""
        if self._shared_module is None:
            module = self._final_module.clone()
            for library in dict.fromkeys(self._linking_libraries):
                module.link_in(library._get_module_for_linking(), preserve=True)
            module.get_function(self.symbol).linkage = "linkonce_odr"
            self._shared_module = module
        return self._shared_module


class _WholeLibrary(_Library):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                # LLVM may now change its arguments, so no later module must find it by its name.
                function.linkage, function.name = "internal", f"{function.name}.own"
        super()._optimize_final_module()


class _PieceCompiler(compiler.Compiler):
    library: Any = _PieceLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with _without_collection():
            return super().compile_extra(function)


class WholeCompiler(_PieceCompiler):
    library = _WholeLibrary


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """Compiling makes millions of objects, and Python would search them for cycles many times."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def piece_type(function: Callable[..., Any], *, forceinline: bool) -> Any:
    """Numba's type for a function that is compiled as a piece, once for each type of arguments."""

    @functools.cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        target, flags = registry.cpu_target, compiler.Flags()
        target.options.parse_as_flags(flags, OPTIONS | {"forceinline": forceinline})
        flags.no_compile = flags.no_cpython_wrapper = True
        contexts = target.typing_context, target.target_context
        try:
            code = _PieceCompiler(*contexts, None, arguments, None, flags, {}).compile_extra(
                function
            )
        except errors.TypingError as error:
            return error  # kept, as every caller on the way up tries twice
        code.library.symbol = code.fndesc.mangled_name
        target.target_context.insert_user_function(code.library, code.fndesc, [code.library])
        return code

    class Piece(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            parameters = inspect.signature(function)
            folded = typing.fold_arguments(
                parameters,
                arguments,
                keywords,
                lambda _at, _parameter, kind: kind,
                lambda _at, _parameter, default: types.Omitted(default),
                lambda _at, _parameter, kinds: types.StarArgTuple(kinds),
            )
            if isinstance(code := compiled(tuple(folded)), Exception):
                raise code
            return code.signature.replace(pysig=parameters)

        def get_impl_key(self, signature: Any) -> Any:
            return compiled(signature.args).library

    return types.Function(Piece)
