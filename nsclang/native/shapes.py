"""Structs as machine code sees them: a table of 64-bit slots, described by a shape."""

import ctypes
from dataclasses import dataclass
from typing import Any

from nsclang.native.struct import Hook, Struct
from nsclang.native.vectors import MachineVector, PlainVector

PYTHON_FUNCTIONS = (
    "PyEval_SaveThread",
    "PyEval_RestoreThread",
    "PyGILState_Ensure",
    "PyGILState_Release",
    "PyObject_CallMethod",
    "Py_DecRef",
)
"""All that machine code may ask of the process, besides the C library's block copies."""


@dataclass(frozen=True)
class StructShape:
    cls: type
    fields: tuple[tuple[str, "Shape"], ...]

    def classes(self) -> set[type]:
        """Every class whose methods a kernel on this shape could reach."""
        inner = (shape.classes() for _, shape in self.fields if isinstance(shape, StructShape))
        return {cls for cls in self.cls.__mro__ if issubclass(cls, Struct)}.union(*inner)


Shape = StructShape | str
"""The strings are "int", "bool", "hook" and the element types of vectors."""


class Frame:
    """The slot tables for one call. A struct that is reached twice gets one table."""

    def __init__(self, rehearsal: bool = False) -> None:
        """In a `rehearsal` only the shapes count, so plain vectors can stand in. Machine code must never get one."""
        self._rehearsal = rehearsal
        self._tables: dict[int, tuple[Struct, StructShape, Any]] = {}

    def encode(self, value: object) -> tuple[Shape, int] | None:
        """The shape and the slot for a value, or None for one that kernels cannot see."""
        if isinstance(value, int):
            return ("bool" if isinstance(value, bool) else "int"), value
        if isinstance(value, MachineVector):
            return value.element, ctypes.addressof(value.header)
        if self._rehearsal and isinstance(value, PlainVector):
            return f"int{8 * value.itemsize}", 0
        if isinstance(value, Hook):
            return "hook", id(value)
        if not isinstance(value, Struct):
            return None
        if id(value) not in self._tables:
            seen = {name: pair for name, field in sorted(vars(value).items()) if (pair := self.encode(field))}
            shape = StructShape(type(value), tuple((name, pair[0]) for name, pair in seen.items()))
            self._tables[id(value)] = value, shape, (ctypes.c_int64 * len(seen))(*(pair[1] for pair in seen.values()))
        _, shape, table = self._tables[id(value)]
        return shape, ctypes.addressof(table)

    def write_back(self) -> None:
        """Copy what the kernel assigned to the Python objects."""
        for struct, shape, table in self._tables.values():
            for (name, kind), slot in zip(shape.fields, table, strict=True):
                if kind in ("int", "bool"):
                    setattr(struct, name, bool(slot) if kind == "bool" else slot)
