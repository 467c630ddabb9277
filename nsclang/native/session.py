"""One attempt at a job: plain or compiled, with its limits, its progress and its statistics."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from nsclang.errors import LimitError
from nsclang.native import memory
from nsclang.options import Options
from nsclang.results import StageStatistics

T = TypeVar("T")

_PATIENCE = 0.08
"""Seconds of plain Python after which loading cached machine code is the better bet."""
_PATIENCE_UNCACHED = 4.0
"""The same, when the machine code has yet to be compiled."""
_PATIENCE_CACHED = 0.5
"""A job that has run this long on machine code is not small, so the kernels that it lacks are worth compiling."""
_REPORT_INTERVAL = 0.2

_ADVICE = (
    "Try shorter delays, smaller channel capacities, a longer tick (smaller time bounds), "
    "or splitting the plant into parts that share no requirement"
)

_current: ContextVar["Session"] = ContextVar("session")
_forced: ContextVar[bool | None] = ContextVar("forced", default=None)


class _WrongModeError(Exception):
    """The job is better started again in the other mode."""


class Session:
    def __init__(self, name: str, options: Options, started: float, compiled: bool, patience: float | None) -> None:
        self.options = options
        self.compiled = compiled
        self.memory = memory.Account(options.max_memory)
        self.statistics: list[StageStatistics] = []
        self.stage = name
        self.sizes: dict[str, int] = {}
        """The latest size of each graph that has grown in this stage."""
        self.counted: list[str] = []
        """The names of all graphs, each after those that it is built from."""
        self.cancelled = False
        self._started = started
        self._reported = started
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

    def poll(self) -> None:
        """Enforce the limits and show progress. Ctrl-C takes effect here too, simply because Python is running."""
        if self.cancelled:
            raise KeyboardInterrupt
        now = time.monotonic()
        elapsed = now - self._started
        if self.options.max_seconds is not None and elapsed > self.options.max_seconds:
            raise self.limit_error(f"the limit of {self.options.max_seconds:g} s was reached", "--max-time")
        if not self.compiled and self._is_past_patience():
            raise _WrongModeError
        if now - self._reported > _REPORT_INTERVAL:
            self._reported = now
            self.memory.measure()
            self.report(self.stage, next((self.sizes[what] for what in self.counted[::-1] if what in self.sizes), 0))

    def report(self, activity: str, states: int) -> None:
        if self.options.progress is not None:
            self.options.progress(activity, states)

    def limit_error(self, cause: str, flag: str | None) -> LimitError:
        largest = sorted(self.sizes.items(), key=lambda item: -item[1])[:3]
        sizes = " with " + ", ".join(f"{size:,} {what}" for what, size in largest) if largest else ""
        return LimitError(
            f"{cause} in the stage '{self.stage}'{sizes}. {_ADVICE}{f'; or raise {flag}' if flag else ''}."
        )


def current() -> Session:
    return _current.get()


def poll() -> None:
    """For long loops in ordinary Python; kernels have a `Gauge`."""
    current().poll()


@contextmanager
def stage(name: str) -> Iterator[dict[str, int]]:
    """Name a part of the job for progress, limits and statistics. Put its counts in the dictionary."""
    session = current()
    session.stage, session.sizes = name, {}
    counts: dict[str, int] = {}
    started = time.perf_counter()
    yield counts
    seconds = time.perf_counter() - started
    session.statistics.append(StageStatistics(name, tuple(counts.items()), seconds, memory.peak()))


@contextmanager
def forced(compiled: bool) -> Iterator[None]:
    """Run every job compiled, or every job plain, as `NSCLANG_KERNELS=on` and `NSCLANG_KERNELS=off` do."""
    token = _forced.set(compiled)
    try:
        yield
    finally:
        _forced.reset(token)


@contextmanager
def plain(options: Options | None = None) -> Iterator[None]:
    """Work that stays in plain Python, even within a compiled job. Its structs can still be used afterwards."""
    token = _current.set(Session("analysis", options or Options(), time.monotonic(), compiled=False, patience=None))
    try:
        yield
    finally:
        _current.reset(token)


def run(job: Callable[[], T], options: Options | None = None, name: str = "analysis") -> T:
    """Run a job within its limits. `name` stands in messages until a stage begins. A job within a job just runs."""
    if _current.get(None) is not None:
        return job()
    options = options or Options()
    started = time.monotonic()
    choice = _forced.get()
    if choice is None:
        choice = {"on": True, "off": False}.get(os.environ.get("NSCLANG_KERNELS", ""))
    if choice is None:
        for compiled, patience in ((False, _PATIENCE), (True, _PATIENCE_CACHED), (False, _PATIENCE_UNCACHED)):
            with suppress(_WrongModeError):
                return _attempt(job, Session(name, options, started, compiled, patience))
    return _attempt(job, Session(name, options, started, choice is not False, None))


def _attempt(job: Callable[[], T], session: Session) -> T:
    token = _current.set(session)
    try:
        return job()
    except memory.OutOfMemoryError as error:
        failure = session.limit_error(
            f"the limit of {error.limit / 2**20:,.0f} MiB of memory was reached", "--max-memory"
        )
    except MemoryError:
        failure = session.limit_error("the system refused more memory", None)
    except OverflowError:
        failure = session.limit_error("the limit on the size of one graph was reached", None)
    finally:
        _current.reset(token)
    raise failure  # Outside the handlers, so that it does not keep the job's memory alive.
