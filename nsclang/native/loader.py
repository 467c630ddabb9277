"""Machine code from the cache into the process. Numba itself is imported only to compile what is not there."""

import ctypes
import inspect
import sys
import threading
from collections.abc import Callable, Sequence
from functools import cache as memoised
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from nsclang.limits import first_run
from nsclang.native import ahead, cache
from nsclang.native.session import current
from nsclang.native.shapes import PYTHON_FUNCTIONS, Shape, StructShape

Entry = Callable[[Sequence[int]], int | None]

_lock = threading.RLock()


def entry_point(function: Callable[..., Any], shapes: tuple[Shape, ...]) -> Entry:
    """A kernel specialised for its arguments' shapes, as a function of their slots."""
    with _lock:
        return _load(function, shapes)


def foresee(function: Callable[..., Any], shapes: tuple[Shape, ...]) -> None:
    with _lock:
        if cache.load(name := _name(function, shapes)) is None:
            ahead.begin(name, (function, shapes))


def store(function: Callable[..., Any], shapes: tuple[Shape, ...]) -> bytes:
    """Compiles a kernel into the cache."""
    from nsclang.native.compiler import object_code

    name = _name(function, shapes)
    code = object_code(function, shapes, f"nsclang_{name}", _target_machine())
    cache.store(name, code)
    return code


def _name(function: Callable[..., Any], shapes: tuple[Shape, ...]) -> str:
    classes = {cls for shape in shapes if isinstance(shape, StructShape) for cls in shape.classes()}
    platform = (llvmlite.__version__, sys.implementation.cache_tag, llvm.get_process_triple(), _processor())
    description = repr((function.__module__, function.__qualname__, shapes, platform))
    return cache.key(description, frozenset(Path(inspect.getfile(cls)) for cls in classes))


@memoised
def _load(function: Callable[..., Any], shapes: tuple[Shape, ...]) -> Entry:
    name = _name(function, shapes)
    symbol, code = f"nsclang_{name}", cache.load(name)
    if code is None:
        current().before_compiling()
        with first_run.compiling():
            ahead.wait_for(name)
            code = cache.load(name) or store(function, shapes)
        current().poll()
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    machine = ctypes.PYFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)(engine.get_function_address(symbol))
    returns = inspect.get_annotations(function, eval_str=True)["return"]

    def entry(slots: Sequence[int]) -> int | None:
        table = (ctypes.c_int64 * len(slots))(*slots)
        if machine(table):  # An exception from a hook has been raised by now.
            raise RuntimeError(f"the kernel {function.__qualname__} failed")
        return None if returns is None else returns(table[0])

    return entry


@memoised
def _processor() -> tuple[str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


def _target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    processor, features = _processor()
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(processor, features, opt=2, reloc=relocation, codemodel="jitdefault", jit=True)


@memoised
def _engine() -> Any:
    for name in PYTHON_FUNCTIONS:
        llvm.add_symbol(name, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value)
    machine = _target_machine()
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
