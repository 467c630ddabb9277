"""A kernel to a self-contained object file, by way of Numba."""

import gc
import hashlib
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import config, types

from nsclang.native.frontend import compiled
from nsclang.native.lowering import POINTER, WORD, ObjectType, VectorType, declare, from_slot
from nsclang.native.primitives import HookMethods, VectorMethods
from nsclang.native.shapes import PYTHON_FUNCTIONS, Shape, StructShape


def object_code(function: Callable[..., Any], shapes: tuple[Shape, ...], symbol: str, machine: Any) -> bytes:
    """The object defines `int32 symbol(int64 *slots)`, which leaves its result in the first slot."""
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    depth, collects = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(depth + 2000)  # Numba types each callee from within its caller, some 40 frames deeper.
    gc.disable()  # Numba makes millions of objects and keeps most. Searching them took a third of its time.
    try:
        kernel = compiled(function, tuple(map(_numba_type, shapes)))
    finally:
        sys.setrecursionlimit(depth)
        if collects:
            gc.enable()
    module = llvm.parse_assembly(str(_entry_module(kernel, symbol)))
    kernel.library.link_into(module)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False  # The loops are short.
    tuning.inlining_threshold = 450
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    for value in (*module.functions, *module.global_variables):
        if value.is_declaration and not value.name.startswith("llvm.") and value.name not in PYTHON_FUNCTIONS:
            raise TypeError(f"{function.__qualname__} is not a kernel: it needs {value.name}")
    return bytes(machine.emit_object(module))


@cache
def _numba_type(shape: Shape) -> Any:
    if isinstance(shape, StructShape):
        name = f"{shape.cls.__name__}_{hashlib.sha256(repr(shape).encode()).hexdigest()[:16]}"
        return ObjectType(name, shape.cls, {field: _numba_type(inner) for field, inner in shape.fields})
    if shape == "hook":
        return ObjectType("hook", HookMethods, {})
    return {"int": types.int64, "bool": types.boolean}.get(shape) or VectorType(shape, VectorMethods)


def _entry_module(kernel: Any, symbol: str) -> Any:
    """Unpacks the slots, and lets other threads run meanwhile."""
    context, signature = kernel.target_context, kernel.signature
    module = context.create_module(symbol)
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [WORD.as_pointer()]), symbol)
    builder = ir.IRBuilder(entry.append_basic_block())
    slots = entry.args[0]
    arguments = [
        from_slot(builder, builder.load(builder.gep(slots, [WORD(position)])), kind)
        for position, kind in enumerate(signature.args)
    ]
    thread = builder.call(declare(module, "PyEval_SaveThread", POINTER, []), [])
    status, result = context.call_internal_no_propagate(builder, kernel.fndesc, signature, arguments)
    builder.call(declare(module, "PyEval_RestoreThread", ir.VoidType(), [POINTER]), [thread])
    if signature.return_type != types.none:
        builder.store(context.cast(builder, result, signature.return_type, types.int64), slots)
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return module
