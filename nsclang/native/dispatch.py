"""Calling a kernel from Python."""

import contextvars
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from nsclang.native.session import current
from nsclang.native.shapes import Frame

P = ParamSpec("P")
T = TypeVar("T", bound=int | None)


def call(kernel: Callable[P, T], *args: P.args, **_: P.kwargs) -> T:
    """Run a struct's method, as machine code if the job is compiled. Arguments are positional."""
    if not current().compiled:
        return kernel(*args, **_)
    from nsclang.native.loader import entry_point

    method: Any = kernel
    frame = Frame()
    encoded = [frame.encode(value) for value in (method.__self__, *args)]
    if None in encoded:
        raise TypeError(f"{method.__qualname__} was given an argument that a kernel cannot take")
    shapes, slots = zip(*(pair for pair in encoded if pair), strict=True)
    entry = entry_point(method.__func__, shapes)
    try:
        return cast(T, entry(slots))
    finally:
        frame.write_back()


def call_both(first: Callable[[], None], second: Callable[[], None]) -> None:
    """Do two pieces of work, on two cores if the job is compiled. Neither may change what the other uses."""
    session = current()
    if not session.compiled:
        first()
        second()
        return
    failures: list[BaseException] = []

    def guarded(work: Callable[[], None]) -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)
            session.cancelled = True

    thread = threading.Thread(target=contextvars.copy_context().run, args=(guarded, second))
    thread.start()
    guarded(first)
    while thread.is_alive():
        guarded(lambda: thread.join(0.1))
    if failures:
        raise failures[0]
