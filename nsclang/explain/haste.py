"""The quickest way to make each estimate fall.

The game stops at the first reasons that it finds. In a line that follows those, the plant may dawdle, or let a gamble
of the supervisor's go unpunished. So along a line the same game is played against a countdown of ticks, for as short
a countdown as still loses.
"""

from dataclasses import replace

from nsclang.errors import LimitError
from nsclang.explain.estimates import Estimates
from nsclang.explain.game import Fall, Game
from nsclang.model.flat import TICK
from nsclang.options import Options


class _Countdown(Estimates):
    """Each node is an estimate and the ticks that are left. After the last, the supervisor is safe."""

    def __init__(self, graph: Estimates) -> None:
        super().__init__(graph.walker, graph.budget)
        self.graph = graph
        self.members = []
        self.nodes: list[tuple[int, int]] = []
        self.number: dict[tuple[int, int], int] = {}
        self._reaches = graph._reaches

    def node(self, estimate: int, ticks: int) -> int:
        if self.number.setdefault((estimate, ticks), len(self.nodes)) == len(self.nodes):
            self.nodes.append((estimate, ticks))
            self.members.append(self.graph.members[estimate] if ticks >= 0 else frozenset())
        return self.number[estimate, ticks]

    def names(self, estimate: int) -> list[str]:
        inner, ticks = self.nodes[estimate]
        return self.graph.names(inner) if ticks >= 0 else []

    def after(self, estimate: int, name: str) -> int:
        inner, ticks = self.nodes[estimate]
        if name == TICK and not ticks:
            return self.node(0, -1)
        return self.node(self.graph.after(inner, name), ticks - (name == TICK))


class Haste:
    """Once its `work` is spent, it makes do with the reasons that it has."""

    def __init__(self, game: Game, work: int) -> None:
        self._game = game
        self._work = work
        self._graph = _Countdown(game.estimates)
        self._race = Game(self._graph, Options())
        self._race.goals = game.goals
        self._fewest: dict[int, int] = {}
        self._noted = 0

    def fall(self, estimate: int) -> Fall:
        """For an estimate that has fallen in the game, or that the reasons given here lead to."""
        first = self._game.falls.get(estimate)
        if estimate in self._fewest:
            self._lower(estimate, self._fewest[estimate] - 1)
        elif first and first.reason in ("forced", "no answer"):
            self._lower(estimate, first.ticks)
        if estimate not in self._fewest:
            return self._game.falls[estimate]
        ticks = self._fewest[estimate]
        return replace(self._race.falls[self._graph.number[estimate, ticks]], ticks=ticks)

    def _lower(self, estimate: int, ticks: int) -> None:
        budget = self._graph.budget
        others = budget.work
        budget.renew(self._work)
        try:
            while self._work > 0 and ticks >= 0 and self._race.loses_locally(self._graph.node(estimate, ticks)):
                ticks -= 1
            self._work = budget.work
        except LimitError:
            self._work = 0
        budget.renew(others)
        if len(self._race.falls) > self._noted:
            for node in list(self._race.falls)[self._noted :]:
                fallen, left = self._graph.nodes[node]
                self._fewest[fallen] = min(left, self._fewest.get(fallen, left))
            self._noted = len(self._race.falls)
