"""Losing runs, read off an engine's reasons.

A *line* is one play: the plant and the network make the moves that the reasons name, and the supervisor holds out as
long as it can. The reasons only know what the supervisor sees, the line's word; a run is then found that shows it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from nsclang.explanations.account import Account, Word
from nsclang.model.flat import TICK
from nsclang.traces.run import Run
from nsclang.traces.states import breach_in

Ending = Literal["broken", "marked", "tick"]
"""A requirement is broken, or this goal is out of reach."""

_MOST_STATES = 2000
"""How far to look for a tick beyond a block."""


@dataclass(frozen=True)
class Fork:
    """A choice that the supervisor did not make."""

    kind: Literal["answer", "circle", "exit", "stay"]
    """Another answer to the tick; one that only leads back; another way towards the goal; or no way at all."""
    position: int
    """How much of the word comes before it."""
    detour: Word = ()
    """What the supervisor sees and does instead, up to the choice itself."""


@dataclass(frozen=True)
class Aim:
    """What a reader would try."""

    moves: Mapping[str, int]
    """Each with how often its event should occur."""
    outcome: str
    """A move is not made if the line would then end otherwise."""


_NO_AIM = Aim({}, "")


@dataclass(frozen=True)
class Line:
    run: Run
    word: Word
    ending: Ending
    forks: tuple[Fork, ...] = ()
    answers: frozenset[int] = frozenset()
    """The positions in the word at which the supervisor has to answer the tick."""
    look_alike: bool = False
    """Whether it shares only the supervisor's view, not the run, with the run that it branches from."""

    @cached_property
    def outcome(self) -> str:
        if broken := breach_in(self.run):
            return f"breaks {broken.requirement.name}"
        return "ends in a block" if self.ending == "marked" else "ends in a time-lock"


def step_at(run: Run, position: int) -> int:
    """The step of a run that shows this position of its word; past the word's end, the run's length."""
    seen = [index for index, name in enumerate(run.names) if name not in run.walker.hidden]
    return seen[position] if position < len(seen) else len(run)


def view(run: Run) -> Word:
    return tuple(name for name in run.names if name not in run.walker.hidden)


class Lines:
    def __init__(self, account: Account) -> None:
        self.account = account
        self.walker = account.walker

    def play(self, word: Word, trunk: Run | None = None, aim: Aim = _NO_AIM, way: Word = ()) -> Line:
        """Go on from a word whose position is lost, in a run that starts with `trunk` if one does.

        Among choices that hold out equally long, the supervisor takes one that serves its `aim`. Given a `way`, which
        is a whole word, it follows that.
        """
        account = self.account
        position, forks, answers = account.along(word), [], set()
        visited = {account.along(word[:-1])} if word else set()
        while True:
            fall = account.fall(position)
            visited.add(position)
            onward = fall.forced
            if fall.reason == "no answer":
                choices = [TICK, *filter(account.preempting.__contains__, account.names(position))]
                fresh = [name for name in choices if name == TICK or account.after(position, name) not in visited]
                on_the_way = [name for name in fresh if way[: len(word) + 1] == (*word, name)]
                onward = (on_the_way[0] if on_the_way else self._best(word, position, fresh, aim),)
                answers.add(len(word))
                others = (name for name in choices if name != onward[0])
                forks += [Fork("answer" if name in fresh else "circle", len(word), (name,)) for name in others]
            elif fall.reason == "stuck" and (onward := account.direct_way(position)):
                forks.append(Fork("stay", len(word)))
                forks += [Fork("exit", len(word), way) for way in account.exits(position) if way != onward]
            if not onward:
                line = self._ended(word, trunk)
                forks = [fork for fork in forks if fork.position < len(view(line.run))]
                line = replace(line, forks=tuple(forks), answers=frozenset(answers))
                return replace(line, ending="tick") if self._stops_time(line) else line
            word, position = word + onward, account.along(onward, position)

    def branch(self, line: Line, fork: Fork) -> Line:
        """How the other choice loses. Not for a circle, which never ends."""
        word, trunk = line.word[: fork.position], line.run.prefix(step_at(line.run, fork.position))
        return self._ended(word, trunk) if fork.kind == "stay" else self.play(word + fork.detour, trunk)

    def _ended(self, word: Word, trunk: Run | None) -> Line:
        run = self.account.run(word, trunk)
        broken = self.walker.is_illegal(run.states[-1])
        ending: Ending = "broken" if broken else self.account.fall(self.account.along(word)).goal
        return Line(run, word, ending, look_alike=trunk is not None and run.prefix(len(trunk)) != trunk)

    def _stops_time(self, line: Line) -> bool:
        """Whether a block is a time-lock too, which says more."""
        if line.ending != "marked" or "tick" not in self.account.goals:
            return False
        queue = [line.run.states[-1]]
        seen = set(queue)
        for state in queue:
            row = self.walker.sensible_row(state)
            if TICK in row or len(queue) > _MOST_STATES:
                return False
            new = {to for targets in row.values() for to in targets if not self.walker.is_illegal(to)} - seen
            seen |= new
            queue += sorted(new)
        return True

    def _best(self, word: Word, position: int, choices: list[str], aim: Aim) -> str:
        account = self.account
        ticks = {TICK: account.holds_out(position, TICK)}
        could_be_longer = ticks[TICK] < account.fall(position).ticks
        ticks |= {name: account.holds_out(position, name) for name in choices if could_be_longer or name in aim.moves}
        best = [name for name in choices if ticks.get(name) == max(ticks.values())]
        this_tick = word[len(word) - word[::-1].index(TICK) :] if TICK in word else word
        for name in best:
            sensible = name in aim.moves and name not in this_tick and not account.is_gamble(position, name)
            if sensible and self._is_missed(word, name, aim) and self.play((*word, name)).outcome == aim.outcome:
                return name
        return best[0] if TICK in best else max(best, key=lambda name: self._ticks_by_waiting(position, name))

    def _is_missed(self, word: Word, name: str, aim: Aim) -> bool:
        """Whether it takes this move to make its event occur as often as is wanted."""
        event, times = name.removesuffix("!"), aim.moves[name]
        if word.count(name) < times:
            return True
        return word.count(f"{event}?") < times and self.play(word).run.names.count(event) < times

    def _ticks_by_waiting(self, position: int, name: str) -> int:
        """After this move. Of several that hold out equally long, most only put off the one that matters."""
        account = self.account
        position = account.after(position, name)
        if account.fall(position).reason != "no answer":
            return -1
        return account.fall(account.after(position, TICK)).ticks
