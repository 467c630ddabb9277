"""Calling a kernel from Python."""

import contextvars
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar, cast

from nsclang.errors import InputError
from nsclang.limits import cores
from nsclang.native.session import current, plain
from nsclang.native.shapes import Frame, Shape

P = ParamSpec("P")
T = TypeVar("T", bound=int | None)


def call(kernel: Callable[P, T], *args: P.args, **_: P.kwargs) -> T:
    """Run a struct's method, as machine code if the job is compiled. Arguments are positional."""
    if not current().compiled:
        return kernel(*args, **_)
    frame = Frame()
    function, shapes, slots = _encoded(frame, kernel, *args)
    with current().loading():
        from nsclang.native.loader import entry_point

        entry = entry_point(function, shapes)
    try:
        return cast(T, entry(slots))
    finally:
        frame.write_back()


def foresee(rehearsal: Callable[[], tuple[Any, ...]]) -> None:
    """If the job is about to wait for the compiler, have a kernel that it needs later compiled on another core.

    The `rehearsal` gives the arguments of that `call`. It runs in plain Python, and only their types matter.
    """
    session = current()
    if session.will_compile and session.options.max_memory is None and cores() > 1 and not _one_core():
        with plain(), suppress(InputError):
            function, shapes, _ = _encoded(Frame(rehearsal=True), *rehearsal())
            with session.loading():
                from nsclang.native import loader

                loader.foresee(function, shapes)


def _encoded(frame: Frame, method: Any, *args: object) -> tuple[Any, tuple[Shape, ...], tuple[int, ...]]:
    encoded = [frame.encode(value) for value in (method.__self__, *args)]
    if None in encoded:
        raise TypeError(f"{method.__qualname__} was given an argument that a kernel cannot take")
    shapes, slots = zip(*(pair for pair in encoded if pair), strict=True)
    return method.__func__, shapes, slots


def _one_core() -> bool:
    return os.environ.get("NSCLANG_THREADS") == "1"


def side_by_side(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """The tasks' results. A compiled job gives each a thread, so none may change what another uses."""
    session = current()
    if not session.compiled or len(tasks) < 2 or _one_core():
        return [task() for task in tasks]
    results: dict[int, T] = {}
    failures: list[BaseException] = []

    def guarded(work: Callable[..., object], *args: object) -> None:
        try:
            work(*args)
        except BaseException as failure:
            failures.append(failure)
            session.cancelled = True

    def do(index: int) -> None:
        results[index] = tasks[index]()

    threads = []
    for index in range(1, len(tasks)):
        thread = threading.Thread(target=contextvars.copy_context().run, args=(guarded, do, index))
        try:
            thread.start()
            threads.append(thread)
        except RuntimeError:  # The system has no thread to spare.
            guarded(do, index)
    guarded(do, 0)
    for thread in threads:
        while thread.is_alive():  # Even after Ctrl-C: the thread uses memory that is about to be freed.
            guarded(thread.join, 0.1)
    if failures:
        raise failures[0]
    return [results[index] for index in range(len(tasks))]
