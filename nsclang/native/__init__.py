"""Runs ordinary Python classes either as they are or compiled by Numba.

A *kernel* is a method of a `Struct` that uses only integers, booleans, `range`, `min`, `max`, `mix`, `Vector`s, `Hook`s
and the fields and methods of other structs. It allocates nothing but by growing a vector.

    class Total(Struct):
        def __init__(self, values: NDArray[np.int32]) -> None:
            self.values = vector("int32", values)

        def add_up(self) -> int:
            total = 0
            for i in range(len(self.values)):
                total += self.values[i]
            return total

    run(lambda: call(Total(values).add_up))

`run` tries the job in plain Python, and starts it again on machine code if it turns out to be long. So a job must build
its own structs and have no other effect.
"""

from nsclang.limits import poll, stage
from nsclang.native.dispatch import call, foresee, side_by_side
from nsclang.native.gauge import Gauge
from nsclang.native.session import forced, plain, run
from nsclang.native.struct import Hook, Struct, mix
from nsclang.native.vectors import Vector, vector

__all__ = [
    "Gauge",
    "Hook",
    "Struct",
    "Vector",
    "call",
    "forced",
    "foresee",
    "mix",
    "plain",
    "poll",
    "run",
    "side_by_side",
    "stage",
    "vector",
]
