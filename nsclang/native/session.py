"""One attempt at a job, plain or compiled, and the choice between the two."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.notices import insist
from nsclang.diagnostics.types import Diagnostic
from nsclang.errors import LimitError
from nsclang.limits import first_run
from nsclang.limits.session import Session, entered, run_in, running
from nsclang.options import Options

T = TypeVar("T")

_PATIENCE = 0.08
"""Seconds of plain Python after which loading cached machine code is the better bet."""
_PATIENCE_UNCACHED = 2.0
"""The same, when the machine code has yet to be compiled. It is for all the jobs of a process together."""
_PATIENCE_CACHED = 0.5
"""A job that has run this long on machine code is not small, so the kernels that it lacks are worth compiling."""

_forced: ContextVar[bool | None] = ContextVar("forced", default=None)
_failures: list[str] = []
"""Once kernels have failed, this process does not try them again."""


class _WrongModeError(Exception):
    """The job is better started again in the other mode."""


class _NoKernelsError(Exception):
    """There is no machine code to be had, for the reason in the cause."""


class Attempt(Session):
    """It goes on from where the whole job stands, and may be thrown away."""

    def __init__(self, whole: Session, compiled: bool, patience: float | None) -> None:
        super().__init__(whole.stage, whole.options)
        self.started, self.advice, self.statistics = whole.started, whole.advice, list(whole.statistics)
        self.compiled = compiled
        self.will_compile = compiled and patience is None
        """Whatever kernel it lacks."""
        self._patience = patience
        self._thread = threading.current_thread()
        self._first_moment = time.thread_time()

    def _is_past_patience(self) -> bool:
        return self._patience is not None and time.thread_time() - self._first_moment > self._patience

    def before_compiling(self) -> None:
        """A job that may yet turn out small goes back to plain Python instead of waiting for Numba."""
        if self._patience is not None and threading.current_thread() is self._thread and not self._is_past_patience():
            raise _WrongModeError
        self._patience = None
        self.report("compiling kernels, needed only once", 0)

    @contextmanager
    def loading(self) -> Iterator[None]:
        """For getting machine code, which can fail in as many ways as Numba and LLVM can."""
        try:
            yield
        except (_WrongModeError, LimitError, MemoryError):
            raise
        except Exception as error:
            self.poll()  # Numba wraps what is raised within it, a limit too.
            self.memory.measure()
            raise _NoKernelsError from error

    def poll(self) -> None:
        super().poll()
        if not self.compiled and self._is_past_patience():
            raise _WrongModeError


def current() -> Attempt:
    session = running()
    if not isinstance(session, Attempt):
        raise LookupError("structs and kernels can be used only within `native.run`")
    return session


@contextmanager
def forced(compiled: bool) -> Iterator[None]:
    """Run every job compiled, or every job plain, as `NSCLANG_KERNELS` does; but a kernel that fails is an error."""
    token = _forced.set(compiled)
    try:
        yield
    finally:
        _forced.reset(token)


def plain(options: Options | None = None) -> AbstractContextManager[None]:
    """Work that stays in plain Python, even within a compiled job. Its structs can still be used afterwards."""
    return entered(Attempt(Session("analysis", options or Options()), compiled=False, patience=None))


def run(job: Callable[[], T], options: Options | None = None, name: str = "analysis") -> T:
    """`limits.run` for a job with kernels. Within another job, it shares that one's limits, advice and statistics."""
    outer = running()
    if isinstance(outer, Attempt):
        return job()
    whole = outer or Session(name, options or Options())

    def attempt(compiled: bool, patience: float | None) -> T:
        session = Attempt(whole, compiled, patience)
        session.stage = name
        result = run_in(session, job)
        whole.statistics[:] = session.statistics
        return result

    if (mode := _forced.get()) is not None:
        return attempt(mode, None)
    setting = "off" if _failures else os.environ.get("NSCLANG_KERNELS")
    try:
        if setting not in ("on", "off"):
            for compiled, patience in ((False, _PATIENCE), (True, _PATIENCE_CACHED)):
                with suppress(_WrongModeError):
                    return attempt(compiled, patience)
            patience = max(_PATIENCE_UNCACHED - first_run.seconds(), _PATIENCE_CACHED)
            with suppress(_WrongModeError), first_run.compiling(put_off=True):
                return attempt(False, patience)
        return attempt(setting != "off", None)
    except _NoKernelsError as error:
        _do_without(error.__cause__)
    return attempt(False, None)


def _do_without(cause: BaseException | None) -> None:
    reason = str(cause).strip().partition("\n")[0] or type(cause).__name__
    _failures.append(reason)
    message = f"the kernels cannot be compiled ({reason}), so the work goes on in plain Python"
    hint = "the result is the same, but a large model takes far longer; NSCLANG_KERNELS=off silences this"
    insist(Diagnostic(Code.NO_KERNELS, message, hint=hint))
