"""The supervisor's game with its moves sorted as the derivation needs them, and the same for a part of the plant."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle

from nsclang.control.effort import OutOfWorkError
from nsclang.model.searches import reachable
from nsclang.symbolic.relations import Relation
from nsclang.symbolic.saturation import UNLIMITED, Saturation
from nsclang.symbolic.space import COPIES, NEXT, NOW, Set, Space

_NODES_IN_A_STEP = 50
"""What looking through a diagram costs, which `Space.work` does not count unless new nodes come of it."""
_FEWEST_ROUNDS = 4

Guards = dict[int, Set]
"""By event, in the order of declaration."""


@dataclass(frozen=True)
class Board:
    space: Space
    commands: Mapping[int, Relation]
    news: Mapping[int, Relation]
    """The events that the controller is told of."""
    ticks: tuple[Relation, ...]
    unbounded: frozenset[int]
    """The news that need never come."""
    deadline: int = UNLIMITED
    """In the space's units of work."""

    @property
    def lazy_news(self) -> list[Relation]:
        return [relation for event, relation in self.news.items() if event not in self.unbounded]

    @property
    def hopes(self) -> list[Relation]:
        return [relation for event, relation in self.news.items() if event in self.unbounded]

    @property
    def inputs(self) -> list[Relation]:
        return [*self.news.values(), *self.ticks]

    def allowing(self, work: int) -> "Board":
        return replace(self, deadline=min(self.deadline, self.space.work + work))

    def cost(self, states: Set) -> int:
        """Of one operation on these."""
        return 1 + states.node_count() // _NODES_IN_A_STEP

    def check(self) -> None:
        self.space.poll()
        if self.space.work > self.deadline:
            raise OutOfWorkError

    def closure(self, relations: Iterable[Relation], backward: bool = True) -> "Closure":
        return Closure(self, Saturation(self.space, relations, backward))

    def before(self, relations: Iterable[Relation], states: Set) -> Set:
        self.check()
        return self.space.any([relation.before(states) for relation in relations])

    def spread(self, states: Set, relations: Sequence[Relation]) -> Set:
        """All that these can lead to. Where each move comes only once or twice, this is quicker than a closure."""
        idle, cost = 0, self.cost(states)
        if self.space.work + cost * len(relations) * _FEWEST_ROUNDS > self.deadline:
            raise OutOfWorkError
        for relation in cycle(relations):
            self.space.steps += cost
            self.check()
            grown = states | relation.after(states)
            states, idle = grown, idle + 1 if grown == states else 0
            if idle == len(relations):
                break
        return states

    def sending(self, guards: Mapping[int, Set]) -> list[Relation]:
        """Each command, where its guard holds."""
        return [self.commands[event].gated(guard) for event, guard in guards.items() if guard.satisfiable()]

    def first_of(self, guards: Mapping[int, Set], states: Set) -> tuple[Guards, Set]:
        """Of some states, those in which each guard is the first to hold; and those in which none does."""
        chosen = {}
        for event, guard in guards.items():
            self.check()
            chosen[event], states = guard & states, states & ~guard
        return chosen, states


@dataclass(frozen=True)
class Closure:
    board: Board
    saturation: Saturation

    def of(self, states: Set, within: Set) -> Set:
        self.board.check()
        closed = self.saturation.close(states, within, self.board.deadline - self.board.space.work)
        if not self.saturation.complete:
            raise OutOfWorkError
        return closed


class View:
    """Some fields of the game. A move is possible in a view if it is for some values of the other fields."""

    def __init__(self, space: Space, fields: Collection[int], everything: Set) -> None:
        """`everything` is `all_variables(space)`."""
        self.space = space
        self.places = frozenset(place for field in fields for place in space.places[field])
        self._others = everything.exists(space.cube(self.places, NOW) & space.cube(self.places, NEXT))

    def states(self, states: Set) -> Set:
        return states.exists(self._others)

    def relation(self, relation: Relation) -> Relation:
        return Relation(self.space, self.states(relation.pairs), relation.places & self.places)

    def board(self, board: Board) -> Board:
        """Without the events that change nothing in it."""

        def seen(relations: Mapping[int, Relation]) -> dict[int, Relation]:
            return {event: self.relation(r) for event, r in relations.items() if not self.places.isdisjoint(r.places)}

        return replace(
            board, commands=seen(board.commands), news=seen(board.news), ticks=tuple(map(self.relation, board.ticks))
        )


class Views:
    def __init__(self, space: Space) -> None:
        self.space = space

    def of(self, fields: Collection[int]) -> View:
        return View(self.space, fields, self._everything)

    def support(self, states: Set) -> set[int]:
        """The fields that a set asks about."""
        variables = {node.node_var() for node in reachable([states], lambda node: node.cofactors() or ())}
        return {self.space.order[variable // COPIES][0] for variable in variables if variable is not None}

    @cached_property
    def _everything(self) -> Set:
        places = range(0, len(self.space.variables), COPIES)
        return self.space.cube(places, NOW) & self.space.cube(places, NEXT)
