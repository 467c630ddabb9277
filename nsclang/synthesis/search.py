"""Decides who wins from a state while visiting little more than one strategy, after Liu and Smolka's local algorithm.

A visited state is presumed won. It *watches* the states that this presumption rests on: the target of each move that is
forced on the supervisor, and one *answer* to the tick, which is the tick itself or a move that preempts it. When a
watched state is lost, the watcher is lost too, or tries its next answer.

A state found lost is certainly lost. One that survives is safe, but may yet block or stall: that is for `Arena` to say.
"""

from typing import Generic, TypeVar

from nsclang.automata.graph import ILLEGAL, Rows
from nsclang.native import Struct, Vector, vector
from nsclang.synthesis.roles import FORCED_ON, PREEMPTS, TICKS

NOWHERE = -1
"""The successor of a move that is not worth making, or is known to lose."""

_UNSEEN, _PRESUMED, _LOST = range(3)


class Game(Struct):
    """What the search needs of a graph."""

    rows: Rows

    def edges(self, state: int) -> range:
        raise NotImplementedError

    def successor(self, state: int, edge: int) -> int:
        raise NotImplementedError

    def is_hopeless(self, state: int) -> bool:
        """Whether the state is known to be lost without expanding it."""
        raise NotImplementedError

    def rests(self, state: int) -> bool:
        """Whether the tick needs no answer."""
        raise NotImplementedError


G = TypeVar("G", bound=Game)


class Search(Struct, Generic[G]):
    def __init__(self, game: G, roles: Vector) -> None:
        self.game = game
        self.roles = roles
        self.status = vector("int8")
        self.cursor = vector("int32")
        """How far a state has got in two passes over its row: one for forced moves, and one for an answer."""
        self.first_watch = vector("int32")
        self.watcher = vector("int32")
        """A state that is lost along with the watched one, or the complement of one that needs another answer."""
        self.next_watch = vector("int32")
        self.stack = vector("int32")
        self.fallen = vector("int32")

    def wins(self, state: int) -> bool:
        if state >= len(self.status) or self.status[state] == _UNSEEN:
            self.open(state)
            while len(self.stack):
                top = self.stack.pop()
                if self.status[top] != _LOST:
                    self.advance(top)
                self.game.rows.gauge.spend(4)
        return self.status[state] != _LOST

    def is_lost(self, state: int) -> bool:
        return state < len(self.status) and self.status[state] == _LOST

    def open(self, state: int) -> None:
        if state >= len(self.status):
            states = self.game.rows.states()
            self.status.resize(states, _UNSEEN)
            self.cursor.resize(states, 0)
            self.first_watch.resize(states, -1)
        if self.game.rows.flags[state] & ILLEGAL or self.game.is_hopeless(state):
            self.status[state] = _LOST
        else:
            self.status[state] = _PRESUMED
            self.stack.append(state)

    def advance(self, state: int) -> None:
        """Make the next presumption about a state, or find it lost."""
        edges = self.game.edges(state)
        label = self.game.rows.label
        if self.cursor[state] == 0 and self.is_overrun(state):
            self.lose(state)
            return
        while self.cursor[state] < len(edges):
            edge = edges.start + self.cursor[state]
            self.cursor[state] += 1
            if self.roles[label[edge]] & FORCED_ON:
                self.stack.append(state)
                if not self.rely(state, self.game.successor(state, edge)):
                    self.lose(state)
                return
        if self.game.rests(state):
            return
        while self.cursor[state] < 2 * len(edges):
            edge = edges.start + self.cursor[state] - len(edges)
            self.cursor[state] += 1
            if self.roles[label[edge]] & (TICKS | PREEMPTS):
                target = self.game.successor(state, edge)
                # A command that changes nothing is no answer. Longer circles of commands are rare, and left to `Arena`.
                if (target != state or self.roles[label[edge]] & TICKS) and self.rely(~state, target):
                    return
        self.lose(state)

    def is_overrun(self, state: int) -> bool:
        """Whether a forced move is already known to lose, in which case the others need no search."""
        for edge in self.game.edges(state):
            if self.roles[self.game.rows.label[edge]] & FORCED_ON and self.is_lost(self.game.successor(state, edge)):
                return True
        return False

    def rely(self, watcher: int, target: int) -> bool:
        """Watch a target, unless it is lost."""
        if target == NOWHERE:
            return False
        if target >= len(self.status) or self.status[target] == _UNSEEN:
            self.open(target)
        if self.status[target] == _LOST:
            return False
        self.next_watch.append(self.first_watch[target])
        self.first_watch[target] = len(self.watcher)
        self.watcher.append(watcher)
        return True

    def lose(self, state: int) -> None:
        self.status[state] = _LOST
        self.fallen.append(state)
        while len(self.fallen):
            watch = self.first_watch[self.fallen.pop()]
            while watch >= 0:
                watcher = self.watcher[watch]
                if watcher < 0:
                    self.stack.append(~watcher)
                elif self.status[watcher] != _LOST:
                    self.status[watcher] = _LOST
                    self.fallen.append(watcher)
                watch = self.next_watch[watch]
