"""What the lack of compiled kernels has cost this process. It is paid once on a machine, whatever the model."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from nsclang.errors import LimitError
from nsclang.limits import memory

_TO_BLAME = 0.2
"""The share of a limit from which the next run, with its kernels ready, may well stay within it."""

_finished: list[tuple[float, float, int]] = []
"""The start, the end and the growth in memory of each compilation."""
_under_way: list[tuple[float, int | None]] = []
"""The start of the one that is running, and the memory then."""


@contextmanager
def compiling(put_off: bool = False) -> Iterator[None]:
    """If it is `put_off`, the job runs slowly in plain Python meanwhile, and the memory that it takes is its own."""
    started, used = time.monotonic(), None if put_off else memory.resident()
    _under_way.append((started, used))
    try:
        yield
    finally:
        _finished.append((started, time.monotonic(), _growth(used)))
        _under_way.clear()


def seconds(since: float = -inf) -> float:
    """Of all that has not ended before this moment."""
    finished = sum(end - start for start, end, _ in _finished if end > since)
    return finished + sum(time.monotonic() - start for start, _ in _under_way)


def is_to_blame(limit: float) -> bool:
    """For a limit on time that has just been reached."""
    return seconds(time.monotonic() - limit) > _TO_BLAME * limit


def blame_for_time(cause: str, limit: float) -> LimitError | None:
    return _error(cause, f"{seconds(time.monotonic() - limit):.1f} s", "--max-time") if is_to_blame(limit) else None


def blame_for_memory(cause: str, limit: int) -> LimitError | None:
    size = sum(growth for _, _, growth in _finished) + sum(_growth(used) for _, used in _under_way)
    return _error(cause, f"{size / 2**20:,.0f} MiB", "--max-memory") if size > _TO_BLAME * limit else None


def _growth(since: int | None) -> int:
    return 0 if since is None else memory.resident() - since


def _error(cause: str, cost: str, flag: str) -> LimitError:
    return LimitError(
        f"{cause}, but {cost} of it went on compiling kernels, or on doing without them. They are compiled only once"
        f" on a machine, whatever the model: run once with a higher {flag}, and later runs will not pay for it."
    )
