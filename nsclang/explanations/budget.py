"""How much an explanation may cost. Work is counted, not timed, so the same model gets the same story."""

import time
from dataclasses import replace

from nsclang.errors import LimitError
from nsclang.limits import memory
from nsclang.options import Options

BRIEF = 6_000_000
"""For `compile`. A unit is somewhat less than a microsecond."""
THOROUGH = 100_000_000

USUAL_SECONDS = 6.0
"""Enough for the story of a small plant. It gets them, however short the time: half a story is none."""

_BETWEEN_LOOKS = 20_000
_OUT_OF_TIME = "the search for a story ran out of time"


def cause_of(limit: LimitError) -> str:
    """What was reached, without the advice that the engine adds. The seconds of a share would only puzzle."""
    if "--max-time" in str(limit):
        return _OUT_OF_TIME
    return str(limit).partition(" in the stage ")[0].rstrip(".")


class Clock:
    """What is left of the time that some options allow."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._started = time.monotonic()

    def left(self) -> float | None:
        limit = self.options.max_seconds
        return None if limit is None else max(0.0, limit - (time.monotonic() - self._started))

    def share(self, part: float = 1.0, at_least: float = 0) -> Options:
        """The options for a job that may take this part of what is left, or so many seconds if that is more."""
        left = self.left()
        return replace(self.options, max_seconds=left and round(min(max(left * part, at_least), left), 2))


class Budget:
    def __init__(self, work: int, options: Options) -> None:
        self.whole = self.work = work
        self.options = options
        self.estimates = 0
        self._clock = Clock(options)
        self._memory = memory.Account(options.max_memory)
        self._until_look = _BETWEEN_LOOKS

    def limits(self) -> Options:
        """For a job of an engine's."""
        return self._clock.share()

    def renew(self, work: int | None = None) -> None:
        self.work = self.whole if work is None else work

    def spend(self, work: int) -> None:
        self.work -= work
        self._until_look -= work
        if self.work < 0:
            raise LimitError("the search for a story was given up")
        if self._until_look < 0:
            self._look()
            self._until_look = _BETWEEN_LOOKS

    def count_estimate(self) -> None:
        self.estimates += 1
        if self.options.max_states is not None and self.estimates > self.options.max_states:
            raise LimitError(f"the search for a story reached the limit of {self.options.max_states:,} states")

    def _look(self) -> None:
        if self._clock.left() == 0:
            raise LimitError(_OUT_OF_TIME)
        try:
            self._memory.measure()
        except memory.OutOfMemoryError:
            raise LimitError("the search for a story reached the limit on memory") from None
        if self.options.progress is not None:
            self.options.progress("looking for the story", self.estimates)
