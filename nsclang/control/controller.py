"""The deterministic controller as tables: the one input of every code template.

Events are numbered from 1 in the order of the model. Each transition has a *symbol*: 0 for `tick`, `e` for seeing event
`e`, and `n + e` for commanding it, where `n` is the number of events. Each state has a *plan*.

After every input, each target does the same:

1. Unless finishing, it sends requested commands for as long as one is allowed, and each at most once. Of several, the
   one that has waited longest goes first. A command is allowed if it has a transition to a state that is not avoided.
2. It sends the command that the state's plan names, until it comes to a state whose plan names none. There it rests.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from nsclang.diagnostics.types import Diagnostic

Flags = NDArray[np.bool_]
Numbers = NDArray[np.int32]

TICK_SYMBOL = 0
AVOIDED = 0
"""The plan of the states that the supervisor allows but the controller must not enter."""

Finishing = Literal["stays", "returns", "unproven"]


@dataclass(frozen=True)
class Signal:
    """A plant event, as the controller knows it."""

    name: str
    controllable: bool
    observable: bool
    paced: bool = False
    """Sent on request at most once a tick, because sending it after every input could keep time from passing."""


@dataclass(frozen=True, order=True)
class Plan:
    """What the controller does of its own accord in a state."""

    idle: int = 0
    """The event that it must command, or 0 to rest."""
    finish: int = 0
    """The same while finishing."""
    finished: bool = False
    """The plant is in a marked state, and stays in marked states for as long as the controller is finishing."""
    forcing: tuple[int, ...] = ()
    """If it rests here, the plant must be made to do one of these events before the next tick."""


@dataclass(frozen=True, eq=False)
class Tables:
    """The transitions of state `s` are at `first[s]:first[s + 1]`."""

    first: NDArray[np.int64]
    symbol: Numbers
    target: Numbers
    plan: Numbers
    """For each state, a position in `plans`."""
    plans: tuple[Plan, ...]
    initial: int

    @property
    def states(self) -> int:
        return len(self.plan)

    @property
    def transitions(self) -> int:
        return len(self.target)

    def sources(self) -> Numbers:
        return np.repeat(np.arange(self.states, dtype=np.int32), np.diff(self.first))

    def row(self, state: int) -> dict[int, int]:
        """The target for each symbol that has one."""
        span = slice(self.first[state], self.first[state + 1])
        return dict(zip(self.symbol[span].tolist(), self.target[span].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Controller:
    """A controller that has passed the checks on its own closed loop."""

    name: str
    constants: tuple[tuple[str, int], ...]
    timed: bool
    networked: bool
    events: tuple[Signal, ...]
    tables: Tables
    marked: Flags | None
    """The supervisor's marked states, if the tables hold the whole supervisor."""
    reduced: bool
    fixed_requests: frozenset[str] | None
    longest_burst: int
    """No input is answered with more commands than this."""
    finishing: Finishing
    """What is proven: the plant can always reach marked states that it `stays` in, or `returns` to them."""
    starved: tuple[str, ...]
    """Events known never to be commanded while all are requested, or all of `fixed_requests`."""
    warnings: tuple[Diagnostic, ...]

    @property
    def columns(self) -> dict[str, Numbers | NDArray[np.int64]]:
        """Every table of the generated code. `forcing` has a flag for each plan and event, if any is ever set."""
        tables, plans = self.tables, self.tables.plans
        forcing = np.zeros((len(plans), len(self.events)), dtype=np.int32)
        for position, plan in enumerate(plans):
            forcing[position, [event - 1 for event in plan.forcing]] = 1
        return {
            "first": tables.first,
            "symbol": tables.symbol,
            "target": tables.target,
            "plan": tables.plan,
            "idle": np.array([plan.idle for plan in plans], dtype=np.int32),
            "finish": np.array([plan.finish for plan in plans], dtype=np.int32),
            "finished": np.array([plan.finished for plan in plans], dtype=np.int32),
            "forcing": forcing.ravel() if forcing.any() else forcing.ravel()[:0],
        }

    @property
    def table_bytes(self) -> int:
        """The size of the tables in C and on a PLC."""
        return sum(len(column) * entry_bytes(int(column.max(initial=0))) for column in self.columns.values())


def entry_bytes(maximum: int) -> int:
    """The width of the smallest unsigned type that holds a value."""
    return 1 if maximum < 1 << 8 else 2 if maximum < 1 << 16 else 4
