"""Calling a rule by its address, so that one compiled loop serves every rule.

Each rule is reached through an entry function (state, call, i) -> float. For a compiled rule
that is machine code; for a plain Python rule it is a ctypes callback with the same signature.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic

from rands_core.jit.struct import Struct, field

_GENERATOR_FIELDS = ("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double")


class Call(Struct):
    """A rule, bound to the values of its parameters."""

    entry = field(np.int64)  # zero for no rule
    argument_count = field(np.int64)
    arguments = field(np.float64, "argument_count")
    slot = field(np.int64)  # of its memory
    generator_size = field(np.int64)
    generator = field(np.int64, "generator_size")  # the addresses in _GENERATOR_FIELDS


def generator_addresses(generator: np.random.Generator) -> list[int]:
    c = generator.bit_generator.ctypes
    pointers = (c.next_uint64, c.next_uint32, c.next_double)
    return [c.state_address, *(ctypes.cast(p, ctypes.c_void_p).value or 0 for p in pointers)]


@intrinsic
def generator_at(_: Any, addresses: Any) -> Any:
    """The NumPy generator at these addresses, without the cost of counting references to it."""
    kind = types.NumPyRandomGeneratorType("NumPyRandomGeneratorType")

    def codegen(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data = context.make_array(addresses)(context, builder, values[0]).data
        bit_kind = types.NumPyRandomBitGeneratorType("bit_generator")
        bits = cgutils.create_struct_proxy(bit_kind)(context, builder)
        for word, name in enumerate(_GENERATOR_FIELDS):
            setattr(bits, name, builder.load(cgutils.gep(builder, data, word)))
        generator = cgutils.create_struct_proxy(kind)(context, builder)
        generator.bit_generator = bits._getvalue()
        return generator._getvalue()

    return kind(addresses), codegen


def unpacker(kinds: tuple[Any, ...]) -> Any:
    """An intrinsic that turns an array of floats into a tuple of these Numba types.

    A string in place of a type stands for itself, whatever the array holds there.
    """

    @intrinsic
    def unpack(_: Any, array: Any) -> Any:
        def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = context.make_array(array)(context, builder, values[0]).data

            def item(i: int, kind: Any) -> Any:
                if isinstance(kind, str):
                    return context.get_constant_generic(builder, types.unicode_type, kind)
                number = builder.load(cgutils.gep(builder, data, i))
                return context.cast(builder, number, array.dtype, kind)

            items = [item(i, kind) for i, kind in enumerate(kinds)]
            return context.make_tuple(builder, signature.return_type, items)

        found = [types.unicode_type if isinstance(kind, str) else kind for kind in kinds]
        return types.Tuple(found)(array), codegen

    return unpack


@intrinsic
def enter(_: Any, entry: Any, state: Any, call: Any, i: Any) -> Any:
    """Call the entry function at an address, and pass on any exception."""
    kinds = (state, call, types.int64)

    def codegen(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        convention = context.call_conv
        pointer = convention.get_function_type(types.float64, kinds).as_pointer()
        status, result = convention.call_function(
            builder, builder.inttoptr(values[0], pointer), types.float64, kinds, values[1:]
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.float64(types.int64, *kinds), codegen


@intrinsic
def seldom(_: Any) -> Any:
    """Marks the kernel that calls this as rarely run, to keep it out of its callers' loops."""

    def codegen(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("cold")
        return context.get_dummy_value()

    return types.none(), codegen


class Callback:
    """An entry function that runs Python. An exception ends the compiled loop, and is kept here."""

    # Numba's calling convention: a status, with the result and any exception behind pointers.
    _TYPE = ctypes.CFUNCTYPE(
        ctypes.c_int32, ctypes.POINTER(ctypes.c_double), *[ctypes.c_void_p] * 3, ctypes.c_int64
    )

    def __init__(self, function: Callable[[int], float]) -> None:
        self.raised: BaseException | None = None

        def run(result: Any, _exception: int, _state: int, _call: int, i: int) -> int:
            try:
                result[0] = function(i)
            except BaseException as error:
                self.raised = error
                return -1
            return 0

        self._pointer = self._TYPE(run)
        self.address = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0
