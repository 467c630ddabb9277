"""Losing runs, read off the reasons that the game has recorded.

A *line* is one play: the plant and the network make the moves that the reasons name, and the supervisor holds out as
long as it can. The game only knows what the supervisor sees, the line's *word*; a run is then found that shows it.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from nsclang.explain.estimates import Goal
from nsclang.explain.game import Fall, Game
from nsclang.explain.haste import Haste
from nsclang.explain.liveness import Pair, moves
from nsclang.model.flat import TICK
from nsclang.traces.replay import match
from nsclang.traces.run import Run
from nsclang.traces.states import breach_in
from nsclang.traces.text import Step

Word = tuple[str, ...]
Ending = Literal["broken", "marked", "tick"]
"""A requirement is broken, or this goal is out of reach."""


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
    def __init__(self, game: Game, work: int) -> None:
        self.game = game
        self.fall = Haste(game, work).fall
        self.graph = game.estimates
        self.walker = game.walker

    def play(self, word: Word, trunk: Run | None = None, wanted: Collection[str] = (), outcome: str = "") -> Line:
        """Go on from a word whose estimate has fallen, in a run that starts with `trunk` if one does.

        Among choices that hold out equally long, the supervisor takes a `wanted` one that keeps the `outcome`.
        """
        estimate, forks, answers = self.graph.along(word), [], set()
        visited = {self.graph.along(word[:-1])} if word else set()
        while True:
            fall = self.fall(estimate)
            visited.add(estimate)
            onward: Word = (fall.name,) if fall.name else ()
            if fall.reason == "no answer":
                choices = [TICK, *filter(self.graph.preempting.__contains__, self.graph.names(estimate))]
                fresh = [name for name in choices if name == TICK or self.graph.after(estimate, name) not in visited]
                onward = (self._best(word, estimate, fresh, wanted, outcome),)
                answers.add(len(word))
                others = (name for name in choices if name != onward[0])
                forks += [Fork("answer" if name in fresh else "circle", len(word), (name,)) for name in others]
            elif fall.reason == "stuck" and (onward := self._direct_way(estimate, fall)):
                forks.append(Fork("stay", len(word)))
                forks += [Fork("exit", len(word), way) for way in self._exits(estimate, fall) if way != onward]
            if not onward:
                line = replace(self._ended(word, fall, trunk), forks=tuple(forks), answers=frozenset(answers))
                return replace(line, ending="tick") if self._stops_time(line) else line
            word, estimate = word + onward, self.graph.along(onward, estimate)

    def branch(self, line: Line, fork: Fork) -> Line:
        """How the other choice loses. Not for a circle, which never ends."""
        word, trunk = line.word[: fork.position], line.run.prefix(step_at(line.run, fork.position))
        if fork.kind == "stay":
            return self._ended(word, self.game.falls[self.graph.along(word)], trunk)
        return self.play(word + fork.detour, trunk)

    def _stops_time(self, line: Line) -> bool:
        """Whether a block is a time-lock too, which says more."""
        return line.ending == "marked" and "tick" in self.game.goals and not self._path(line.run.states[-1], "tick")

    def _best(self, word: Word, estimate: int, choices: list[str], wanted: Collection[str], outcome: str) -> str:
        ticks = {name: self.fall(self.graph.after(estimate, name)).ticks + (name == TICK) for name in choices}
        best = [name for name in choices if ticks[name] == max(ticks.values())]
        this_tick = word[len(word) - word[::-1].index(TICK) :] if TICK in word else word
        for name in best:
            sensible = name in wanted and name not in this_tick and not self._is_gamble(estimate, name)
            if sensible and self.play((*word, name)).outcome == outcome:
                return name
        return best[0]

    def _is_gamble(self, estimate: int, name: str) -> bool:
        """Whether, for all that the supervisor knows, the event would break a requirement right now."""
        walker = self.walker
        rows = (walker.plant_row(walker.plant_state(state)) for state in self.graph.members[estimate])
        return any(walker.plant_is_illegal(target) for row in rows for target in row.get(name.removesuffix("!"), ()))

    def _ended(self, word: Word, fall: Fall, trunk: Run | None) -> Line:
        ending: Ending = "broken" if fall.reason == "unsafe" else fall.goal
        ends = {min(fall.states)} if fall.reason == "stuck" else fall.states
        starts = [Run(self.walker)] if trunk is None else [trunk, Run(self.walker)]
        for start in starts:
            run = match(start, [Step(name) for name in word[len(view(start)) :]], True, ends.__contains__)
            if isinstance(run, Run):
                return Line(run, word, ending, look_alike=start is not starts[0])
        raise AssertionError("every state of an estimate has a run")

    def _direct_way(self, estimate: int, fall: Fall) -> Word:
        """A shortest way to the goal, as far as its first losing step. Empty if there is no way at all."""
        word: list[str] = []
        for name in self._path(min(fall.states), fall.goal):
            if name not in self.walker.hidden:
                word.append(name)
                estimate = self.graph.after(estimate, name)
                if self._fell_before(estimate, fall):
                    break
        return tuple(word)

    def _path(self, origin: int, goal: Goal) -> Sequence[str]:
        paths: dict[int, Word] = {origin: ()}
        queue = [origin]
        for state in queue:
            self.graph.budget.spend(10)
            row = self.walker.sensible_row(state)
            if goal == "marked" and self.walker.is_marked(state):
                return paths[state]
            if goal == "tick" and TICK in row:
                return (*paths[state], TICK)
            for name, targets in row.items():
                for target in targets:
                    if target not in paths and not self.walker.is_illegal(target):
                        paths[target] = (*paths[state], name)
                        queue.append(target)
        return ()

    def _exits(self, estimate: int, fall: Fall) -> Iterator[Word]:
        """For each move that could lead on to the goal but loses, the way to where it holds out longest."""
        words: dict[Pair, Word] = {(estimate, min(fall.states)): ()}
        queue = list(words)
        best: dict[str, tuple[int, Word]] = {}
        for pair in queue:
            for name, target in moves(self.graph, pair):
                word = words[pair] + (name,) * (name not in self.walker.hidden)
                if not self._fell_before(target[0], fall):
                    queue += [target] * (target not in words)
                    words.setdefault(target, word)
                elif not self.graph.is_dead(target[1], fall.goal) or name == fall.goal or not self.walker.networked:
                    ticks = self.game.falls[target[0]].ticks
                    best[name] = max(best.get(name, (-1, ())), (ticks, word), key=lambda way: way[0])
        return (word for _, word in best.values())

    def _fell_before(self, estimate: int, fall: Fall) -> bool:
        return estimate in self.game.falls and self.game.falls[estimate].round < fall.round
