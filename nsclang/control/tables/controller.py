"""The controller as tables.

Each transition has a *symbol*: 0 for `tick`, `e` for seeing event `e`, and `n + e` for commanding it, where `n` is the
number of events. Each state has a *plan*.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nsclang.control.controller import Controller, entry_bytes
from nsclang.control.policy import SENDABLE
from nsclang.diagnostics.wording import counted
from nsclang.model.starts import Settings

Flags = NDArray[np.bool_]
Numbers = NDArray[np.int32]

TICK_SYMBOL = 0
AVOIDED = 0
"""The plan of the states that the supervisor allows but the controller must not enter."""

USELESS = SENDABLE
"""In a plan's stances this bit is the other way round, so that a command without a transition needs no entry."""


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
    """If it rests here, no tick may come for as long as the plant can do one of these events."""
    stances: bytes = b""
    """For each event, from the first; or empty if all are 0."""


@dataclass(frozen=True, eq=False)
class Tables:
    """The transitions of state `s` are at `first[s]:first[s + 1]`."""

    first: NDArray[np.int64]
    symbol: Numbers
    target: Numbers
    plan: Numbers
    """For each state, a position in `plans`."""
    plans: tuple[Plan, ...]
    origins: tuple[int, ...]
    """The state for each start."""

    @property
    def initial(self) -> int:
        return self.origins[0]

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


@dataclass(frozen=True, eq=False, repr=False)
class TableController(Controller):
    tables: Tables
    template_tables: Tables
    """For a user's template, which need not heed stances, and may then visit more states than fixed requests keep."""
    starts: tuple[Settings, ...]
    """Those that the controller accepts, in the order of the tables' `origins`."""
    marked: Flags | None
    """The supervisor's marked states, if the tables hold the whole supervisor."""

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
    def turn_columns(self) -> dict[str, Numbers]:
        """The tables for taking turns. Those that would say nothing are left out."""
        plans, size = self.tables.plans, len(self.events)
        columns = {name: np.array(values, dtype=np.int32) for name, values in self.turns.columns(size).items()}
        if any(plan.stances for plan in plans):
            stances = b"".join(plan.stances or bytes(size) for plan in plans)
            columns["stance"] = np.frombuffer(stances, dtype=np.uint8).astype(np.int32)
        return columns

    @property
    def start_column(self) -> Numbers:
        """For each start: each choice's distance from its lowest value, and then the state. Empty without choices."""
        rows = (
            [*(choice.number(start[choice.name]) - choice.low for choice in self.choices), state]
            for start, state in zip(self.starts, self.tables.origins, strict=True)
        )
        return np.array(list(rows) if self.choices else [], dtype=np.int32).ravel()

    @property
    def table_bytes(self) -> int:
        columns = [*self.columns.values(), *self.turn_columns.values(), self.start_column]
        return sum(len(column) * entry_bytes(int(column.max(initial=0))) for column in columns)

    @property
    def forced(self) -> tuple[int, ...]:
        return tuple(sorted({event for plan in self.tables.plans for event in plan.forcing}))

    @property
    def symbols(self) -> frozenset[int]:
        return frozenset(np.flatnonzero(np.bincount(self.tables.symbol)).tolist())

    def _size(self) -> str:
        return counted(self.tables.states, "state")
