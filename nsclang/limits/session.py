"""A running job, with its limits, its progress and its statistics."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from nsclang.errors import LimitError
from nsclang.limits import first_run, memory
from nsclang.options import Options

T = TypeVar("T")

_REPORT_INTERVAL = 0.2

_current: ContextVar["Session"] = ContextVar("session")


@dataclass(frozen=True)
class StageStatistics:
    """The cost of one stage."""

    stage: str
    counts: tuple[tuple[str, int], ...]
    """Such as ("states", 25), ("estimates", 259) and ("pairs", 801)."""
    seconds: float
    peak_memory: int
    """Of the whole process so far, in bytes."""


class Session:
    def __init__(self, name: str, options: Options) -> None:
        self.options = options
        self.memory = memory.Account(options.max_memory)
        self.statistics: list[StageStatistics] = []
        self.stage = name
        self.advice = ""
        """What would make this job smaller: a sentence without its full stop."""
        self.sizes: dict[str, int] = {}
        """The latest size of each thing that has grown in this stage."""
        self.counted: list[str] = []
        """The names of all that is counted, each after those that it is built from."""
        self.cancelled = False
        self.started = self._reported = time.monotonic()

    def poll(self) -> None:
        """Enforce the limits and show progress. Ctrl-C takes effect here too, simply because Python is running."""
        if self.cancelled:
            raise KeyboardInterrupt
        now = time.monotonic()
        if self.options.max_seconds is not None and now - self.started > self.options.max_seconds:
            raise self.time_error(self.options.max_seconds)
        if now - self._reported > _REPORT_INTERVAL:
            self._reported = now
            self.memory.measure()
            self.report(self.stage, next((self.sizes[what] for what in self.counted[::-1] if what in self.sizes), 0))

    def report(self, activity: str, states: int) -> None:
        if self.options.progress is not None:
            self.options.progress(activity, states)

    def time_error(self, seconds: float) -> LimitError:
        cause = f"the limit of {seconds:g} s was reached"
        return first_run.blame_for_time(cause, seconds) or self.limit_error(cause, "--max-time")

    def memory_error(self, limit: int | None) -> LimitError:
        """With no limit, it is the machine that has no more."""
        if limit is None:
            return self.limit_error("other programs have taken the rest of the machine's memory", None)
        cause = f"the limit of {limit / 2**20:,.0f} MiB of memory was reached"
        return first_run.blame_for_memory(cause, limit) or self.limit_error(cause, "--max-memory")

    def limit_error(self, cause: str, flag: str | None) -> LimitError:
        """`flag` is the one that raises the limit."""
        largest = sorted(self.sizes.items(), key=lambda item: -item[1])[:3]
        sizes = " with " + ", ".join(f"{size:,} {what}" for what, size in largest) if largest else ""
        remedy = self.advice
        if flag:
            remedy = f"{remedy}; or raise {flag}" if remedy else f"Raise {flag}"
        return LimitError(f"{cause} in the stage '{self.stage}'{sizes}.{f' {remedy}.' if remedy else ''}")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def current() -> Session:
    return _current.get()


def running() -> Session | None:
    """The current session, if there is one."""
    return _current.get(None)


def poll() -> None:
    """Call this every few milliseconds of a long loop."""
    current().poll()


def count(what: str, size: int) -> None:
    """Poll, and say how many of something there are so far, for the progress line and for messages."""
    session = current()
    if what not in session.counted:
        session.counted.append(what)
    session.sizes[what] = size
    session.poll()


def advise(advice: str) -> None:
    """Say what to try if the running job reaches a limit: a sentence without its full stop."""
    current().advice = advice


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


def run(job: Callable[[], T], options: Options | None = None, name: str = "analysis") -> T:
    """Run a job within its limits. `name` stands in messages until a stage begins. A job within a job just runs."""
    return job() if running() else run_in(Session(name, options or Options()), job)


@contextmanager
def entered(session: Session) -> Iterator[None]:
    token = _current.set(session)
    try:
        yield
    finally:
        _current.reset(token)


def run_in(session: Session, job: Callable[[], T]) -> T:
    try:
        with entered(session):
            return job()
    except memory.OutOfMemoryError as error:
        failure = session.memory_error(error.limit)
    except MemoryError:
        failure = session.limit_error("the system refused more memory", None)
    except OverflowError:
        failure = session.limit_error("the limit on the size of one graph was reached", None)
    raise failure  # Outside the handlers, so that it does not keep the job's memory alive.
