"""All that a story needs of an engine.

A *word* is what the supervisor has seen and done, and a *position* is what it knows after that: an estimate for the
explicit engine, a state of the game for the symbolic one. Positions are numbered as they are met, from 0 at the start.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from nsclang.explanations.budget import Budget
from nsclang.model.flat import TICK, Model
from nsclang.options import Options
from nsclang.traces.run import Run
from nsclang.traces.text import Step

Word = tuple[str, ...]
Goal = Literal["marked", "tick"]
Reason = Literal["unsafe", "dead", "forced", "no answer", "stuck"]


@dataclass(frozen=True)
class Fall:
    """Why a position is lost."""

    reason: Reason
    """A requirement may have been broken; the plant may be where it can never reach the goal; moves that cannot be
    prevented lose; the tick loses, and so does all that could preempt it; or every way to the goal loses."""
    round: int
    """Its reasons fell in earlier rounds, except for commands that lead to a position that fell together with it."""
    ticks: int = 0
    """How long the supervisor can hold out, as far as the engine has seen."""
    forced: Word = ()
    goal: Goal = "marked"


class Positions(ABC):
    """The positions from one start."""

    def __init__(self, start: Run, budget: Budget) -> None:
        self.start = start
        self.walker = walker = start.walker
        self.budget = budget
        forced_kind = "observation" if walker.networked else "uncontrollable"
        self.forced = frozenset(label.name for label in walker.labels if label.kind == forced_kind)
        """What the supervisor cannot prevent."""
        self.preempting = frozenset(label.name for label in walker.labels if label.forcible) - walker.hidden
        """What it can make happen before the next tick."""

    @abstractmethod
    def names(self, position: int) -> list[str]:
        """What the supervisor can see or do next, but for commands that are forbidden or known to be pointless."""

    @abstractmethod
    def after(self, position: int, name: str) -> int: ...

    def along(self, word: Iterable[str], position: int = 0) -> int:
        for name in word:
            position = self.after(position, name)
        return position


class Account(Positions):
    """An engine's reasons for losing one position, and all that those reasons lead to."""

    goals: Sequence[Goal] = ()
    """Those that had a part in the loss."""

    @abstractmethod
    def loses(self, position: int) -> bool: ...

    @abstractmethod
    def fall(self, position: int) -> Fall:
        """For a position that loses."""

    def holds_out(self, position: int, name: str) -> int:
        """For how many ticks, after this answer to the tick."""
        return self.fall(self.after(position, name)).ticks + (name == TICK)

    @abstractmethod
    def run(self, word: Word, trunk: Run | None) -> Run:
        """A run of the real plant that shows the word and ends as its position falls: on from `trunk`, if one does."""

    @abstractmethod
    def direct_way(self, position: int) -> Word:
        """From where it is stuck, a short way to the goal as far as its first losing step. Empty if there is none."""

    def exits(self, position: int) -> Iterator[Word]:
        """Other such ways, as far as they are cheap to find."""
        return iter(())

    def is_gamble(self, position: int, name: str) -> bool:
        """Whether, for all that the supervisor knows, the event would break a requirement right now."""
        return False


class Source(ABC):
    """An engine at work on one model, and the supervisor that it has found, if any. A start is an empty run."""

    def __init__(self, model: Model, options: Options, budget: Budget) -> None:
        self.model, self.options, self.budget = model, options, budget

    @abstractmethod
    def lost_start(self) -> Run | None:
        """The first that the supervisor does not take."""

    @abstractmethod
    def replay(self, steps: Sequence[Step]) -> Run: ...

    @abstractmethod
    def account(self, start: Run, word: Word) -> Account | None:
        """None unless the position after the word loses."""

    @abstractmethod
    def direct(self, start: Run) -> Account | None:
        """For every position of a supervisor that sees each event and acts at once. None if it cannot be had."""

    @abstractmethod
    def offered(self, start: Run, word: Word) -> list[str]:
        """The `names` after the word."""

    @abstractmethod
    def allowed(self, start: Run, word: Word) -> list[str] | None:
        """What the supervisor allows after a word that it allows. None if it does not take the start."""

    @abstractmethod
    def withheld(self, name: str) -> tuple[Run, Word] | Literal["allowed", "out of reach"]:
        """Of the points at which the supervisor withholds a move that the plant could use, a most favourable one."""
