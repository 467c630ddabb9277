"""The kernels' link to the limits, the progress display and Ctrl-C."""

from nsclang.native.session import current
from nsclang.native.struct import Hook, Struct


class Gauge(Struct):
    """Every long loop spends on a gauge, which returns to Python every few milliseconds."""

    def __init__(self, what: str = "") -> None:
        """`what` names the things that `count` counts, such as "estimates"."""
        session = current()
        session.counted.append(what)
        limit = session.options.max_states

        def look_up(size: int) -> None:
            if size:
                session.sizes[what] = size
            if limit is not None and size > limit:
                raise session.limit_error(f"the limit of {limit:,} states was reached", "--max-states")
            session.poll()

        self.period = 1 << (18 if session.compiled else 10)
        self.credit = self.period
        self.size = 0
        self.limit = 1 << 62 if limit is None else min(limit, 1 << 62)
        self.hook = Hook(look_up)

    def spend(self, work: int) -> None:
        """Account for about `work` simple steps."""
        self.credit -= work
        if self.credit < 0:
            self.credit = self.period
            self.hook.call(self.size)

    def count(self) -> None:
        """Account for one more state."""
        self.size += 1
        if self.size > self.limit:
            self.credit = 0
        self.spend(4)
