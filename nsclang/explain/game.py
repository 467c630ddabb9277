"""The five conditions of synthesis, enforced so that each estimate that falls keeps its reason.

The search is local and breadth first. An estimate is presumed won, and *relies* on the estimates after each move that
is forced on the supervisor, and after one answer to the tick. Every fall rests on earlier ones, so following reasons
always comes to an end. Safety is settled first, since a broken requirement makes the plainest story.
"""

from collections import defaultdict, deque
from dataclasses import dataclass
from typing import Literal

from nsclang.explain.estimates import Estimates, Goal
from nsclang.explain.liveness import stuck_pairs
from nsclang.model.flat import TICK
from nsclang.options import Options

Reason = Literal["unsafe", "dead", "forced", "no answer", "stuck"]


@dataclass(frozen=True)
class Fall:
    reason: Reason
    """It holds the illegal state; it holds a state in which the plant can never reach the goal; a move that cannot be
    prevented loses; the tick loses, and so does all that could preempt it; or it holds a state from which every way to
    the goal loses."""
    round: int
    """Its reasons fell in earlier rounds. Only commands that go round in a circle lead to the same round."""
    ticks: int = 0
    """How long the supervisor can hold out, as far as the search has seen."""
    name: str = ""
    """The forced move."""
    goal: Goal = "marked"
    states: frozenset[int] = frozenset()
    """Those that are unsafe, dead or stuck."""


class Game:
    def __init__(self, estimates: Estimates, options: Options) -> None:
        self.estimates = estimates
        self.walker = estimates.walker
        self.falls: dict[int, Fall] = {}
        self.goals: list[Goal] = []
        """Those in force so far."""
        self._all_goals: list[Goal] = ["marked"] if options.nonblocking else []
        if options.time_lock_free and self.walker.model.timed:
            self._all_goals.append("tick")
        self._round = 0
        self._won: set[int] = set()
        self._opened: set[int] = set()
        self._watchers: defaultdict[int, list[int]] = defaultdict(list)
        self._answers: defaultdict[int, list[str]] = defaultdict(list)
        """The preempting moves that each estimate has tried."""
        self._queue: deque[int] = deque()
        self._root = 0

    def loses(self, root: int) -> bool:
        """Whether synthesis drops this estimate. Raises LimitError when the budget is spent."""
        if root in self.falls or root in self._won:
            return root in self.falls
        if not self.loses_locally(root) and self.goals != self._all_goals:
            self.goals = self._all_goals
            self._settle(sorted(self._opened))
            self._search([])
        most = 64
        while root not in self.falls and root not in self._won:
            if not self._widen(most):
                most *= 4
        return root in self.falls

    def loses_locally(self, root: int) -> bool:
        """Whether it falls even if every state that is not dead is taken to reach the goals."""
        self._root = root
        self._search([root])
        return root in self.falls

    def _search(self, seeds: list[int]) -> None:
        """Until the root falls, or all that the seeds rely on is presumed won with good reason."""
        wanted = {self._root, *seeds}
        self._queue += seeds
        while self._root not in self.falls and (self._queue or self._find_stalls()):
            estimate = self._queue.popleft() if self._queue else self._root
            needed = estimate in wanted or any(watcher not in self.falls for watcher in self._watchers[estimate])
            if needed and estimate not in self._opened:
                self._opened.add(estimate)
                self._settle([estimate])

    def _settle(self, estimates: list[int]) -> None:
        pending = deque(estimates)
        while pending:
            estimate = pending.popleft()
            if estimate not in self.falls and (fall := self._examine(estimate)):
                self.falls[estimate] = fall
                self._round += 1
                pending += self._watchers[estimate]

    def _examine(self, estimate: int) -> Fall | None:
        graph, members = self.estimates, self.estimates.members[estimate]
        graph.budget.spend(10 + 2 * len(members))
        if illegal := frozenset(filter(self.walker.is_illegal, members)):
            return Fall("unsafe", self._round, states=illegal)
        for goal in self.goals:
            if dead := frozenset(state for state in sorted(members) if graph.is_dead(state, goal)):
                return Fall("dead", self._round, goal=goal, states=dead)
        names = graph.names(estimate)
        losing = [name for name in names if name in graph.forced and not self._rely(estimate, name)]
        if losing and any(name in graph.overruling and self._rely(estimate, name) for name in names):
            return None
        if losing:
            name = min(losing, key=lambda name: self._ticks_after(estimate, name))
            return Fall("forced", self._round, self._ticks_after(estimate, name), name)
        if graph.rests(estimate) or self._rely(estimate, TICK):
            return None
        for name in filter(graph.preempting.__contains__, names):
            if name not in self._answers[estimate]:
                self._answers[estimate].append(name)
            if self._rely(estimate, name):
                return None
        return self._without_answer(estimate)

    def _rely(self, estimate: int, name: str) -> bool:
        target = self.estimates.after(estimate, name)
        if target in self.falls:
            return False
        if estimate not in self._watchers[target]:
            self._watchers[target].append(estimate)
            self._queue.append(target)
        return True

    def _ticks_after(self, estimate: int, name: str) -> int:
        fall = self.falls.get(self.estimates.after(estimate, name))
        return (fall.ticks if fall else 0) + (name == TICK)

    def _without_answer(self, estimate: int) -> Fall:
        return Fall(
            "no answer", self._round, max(self._ticks_after(estimate, n) for n in [TICK, *self._answers[estimate]])
        )

    def _find_stalls(self) -> bool:
        """The bounded response: commands must lead to a rest, not round in a circle. Whether there is more to do."""
        graph = self.estimates
        if not self.walker.networked:
            return False
        restless = {e for e in self._answers if e not in self.falls}
        graph.budget.spend(4 * len(self._answers))
        while saved := {e for e in restless if any(self._is_way_out(e, name, restless) for name in self._answers[e])}:
            restless -= saved
        untried = [
            (estimate, name)
            for estimate in sorted(restless)
            for name in graph.names(estimate)
            if name in graph.preempting and name not in self._answers[estimate]
        ]
        for estimate, name in untried:
            self._answers[estimate].append(name)
            self._rely(estimate, name)
        if not untried:
            self._drop({estimate: self._without_answer(estimate) for estimate in sorted(restless)})
        return bool(restless)

    def _is_way_out(self, estimate: int, name: str, restless: set[int]) -> bool:
        target = self.estimates.after(estimate, name)
        return target not in self.falls and target not in restless

    def _drop(self, falls: dict[int, Fall]) -> None:
        self.falls.update(falls)
        self._round += 1
        self._settle([watcher for estimate in falls for watcher in self._watchers[estimate]])

    def _widen(self, most: int) -> bool:
        """Judge the goals on the nearest estimates, presuming the best of all beyond. Whether that decided anything."""
        graph = self.estimates
        region, layer = [self._root], [self._root]
        while self.goals and layer and len(region) <= most and self._root not in self.falls:
            targets = {graph.after(estimate, name) for estimate in layer for name in graph.names(estimate)}
            layer = sorted(t for t in targets.difference(region) if t not in self.falls and t not in self._won)
            self._search(layer)
            layer = [estimate for estimate in layer if estimate not in self.falls]
            region += layer
        region = [estimate for estimate in region if estimate not in self.falls]
        for goal in self.goals if self._root not in self.falls else ():
            if stuck := stuck_pairs(graph, region, self.falls.keys(), goal):
                self._drop({e: Fall("stuck", self._round, goal=goal, states=s) for e, s in stuck.items()})
                self._search([])
                return True
        inside = set(region)
        onward = (graph.known_after(e, name) for e in region for name in graph.names(e) if self.goals)
        if self._root not in self.falls and all(t in inside or t in self.falls or t in self._won for t in onward):
            self._won |= inside
        return False
