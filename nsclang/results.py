"""What synthesis and verification hand back."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from nsclang.automata.automaton import Automaton
from nsclang.diagnostics.types import Diagnostic
from nsclang.model.flat import Model
from nsclang.options import Options

Property = Literal["safe", "accepts observations", "controllable", "nonblocking", "time-lock free"]


@dataclass(frozen=True)
class Failure:
    """A property that does not hold, and a shortest run of the closed loop to a state that shows it."""

    property: Property
    trace: tuple[str, ...]
    """Event names: `tick`, `x`, `x!` and `x?`."""
    message: str
    """What is wrong at the end of the trace."""


@dataclass(frozen=True)
class Verdict:
    """The outcome of verification."""

    checked: tuple[Property, ...]
    failures: tuple[Failure, ...]
    states: int
    """Of the closed loop."""
    transitions: int
    unused_events: tuple[str, ...] = ()
    """The plant's controllable events that never occur in the closed loop."""
    withholds_tick: NDArray[np.bool_] | None = field(default=None, compare=False, repr=False)
    """Not public. For each state of a synthesised supervisor, whether it holds back a tick that the plant could do."""

    @property
    def ok(self) -> bool:
        return not self.failures


@dataclass(frozen=True)
class StageStatistics:
    """The cost of one stage."""

    stage: str
    counts: tuple[tuple[str, int], ...]
    """Such as ("states", 25), ("estimates", 259) and ("pairs", 801)."""
    seconds: float
    peak_memory: int
    """Of the whole process so far, in bytes."""


@dataclass(frozen=True)
class Synthesis:
    """A supervisor that has passed verification."""

    model: Model
    """With its default capacities filled in."""
    options: Options
    supervisor: Automaton
    verdict: Verdict
    warnings: tuple[Diagnostic, ...]
    """Found by exploring the model; those found by reading it are in `model.warnings`."""
    statistics: tuple[StageStatistics, ...]
