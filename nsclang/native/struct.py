"""The building blocks that kernels see, as plain Python. `lowering` gives each its machine code."""

from collections.abc import Callable

MIX_FACTOR = 0x9E3779B97F4A7C15


class Struct:
    """An object whose methods can be kernels.

    Kernels see the attributes that hold an `int`, a `bool`, a `Vector`, a `Hook` or another struct, and may assign to
    the first two kinds. Machine code is specialised on the classes of the structs within, so methods can be overridden.
    """


class Hook:
    """A way for a kernel to call back into Python. An exception ends the kernel and reaches its caller."""

    def __init__(self, function: Callable[[int], None]) -> None:
        self._function = function

    def call(self, value: int) -> None:
        self._function(value)


def mix(value: int) -> int:
    """Scramble a 64-bit integer to a non-negative one. Kernels may not overflow in any other way."""
    value &= 0xFFFFFFFFFFFFFFFF
    value = ((value ^ (value >> 32)) * MIX_FACTOR) & 0xFFFFFFFFFFFFFFFF
    return (value ^ (value >> 29)) & 0x7FFFFFFFFFFFFFFF
