"""What the supervisor can know: the graph of estimates, built as it is visited.

Without channels nothing is hidden, so each estimate holds one state and the same game is conventional synthesis.
"""

from collections.abc import Iterable
from typing import Literal

from nsclang.explain.budget import Budget
from nsclang.model.flat import TICK
from nsclang.traces.walker import Walker

Goal = Literal["marked", "tick"]


class Estimates:
    """Estimates are numbered as they are met, from 0."""

    def __init__(self, walker: Walker, budget: Budget, preempts_all: bool = False) -> None:
        self.walker = walker
        self.budget = budget
        self.members: list[frozenset[int]] = []
        forced_kind = "observation" if walker.networked else "uncontrollable"
        self.forced = frozenset(label.name for label in walker.labels if label.kind == forced_kind)
        """What the supervisor cannot prevent."""
        self._forcible = frozenset(label.name for label in walker.labels if label.forcible)
        self.preempting = self._forcible - walker.hidden
        """What it can make happen before the next tick."""
        self.overruling = self.preempting - self.forced if preempts_all else frozenset()
        """What preempts uncontrollable events too, where a model without channels stands in for `preempts all`."""
        self._numbers: dict[frozenset[int], int] = {}
        self._names: dict[int, list[str]] = {}
        self._targets: dict[tuple[int, str], int] = {}
        self._reaches: dict[Goal, dict[int, bool]] = {"marked": {}, "tick": {}}
        self._closed([0])

    def names(self, estimate: int) -> list[str]:
        """What the supervisor can see or do next, but for pointless commands."""
        if estimate not in self._names:
            walker, members = self.walker, self.members[estimate]
            self.budget.spend(10 + 3 * len(members))
            useful = frozenset().union(*map(walker.useful_commands, members))
            possible = set().union(*map(walker.row, members)) - walker.hidden
            self._names[estimate] = [n for n in walker.label if n in possible and (n[-1] != "!" or n in useful)]
        return self._names[estimate]

    def after(self, estimate: int, name: str) -> int:
        if (estimate, name) not in self._targets:
            rows = map(self.walker.row, sorted(self.members[estimate]))
            self._targets[estimate, name] = self._closed(target for row in rows for target in row.get(name, ()))
        return self._targets[estimate, name]

    def known_after(self, estimate: int, name: str) -> int | None:
        return self._targets.get((estimate, name))

    def along(self, word: Iterable[str], estimate: int = 0) -> int:
        for name in word:
            estimate = self.after(estimate, name)
        return estimate

    def rests(self, estimate: int) -> bool:
        """Whether the tick needs no answer: it cannot come, or the plant itself can preempt it."""
        forcing = self._forcible & self.walker.hidden
        rows = map(self.walker.row, self.members[estimate])
        return all(TICK not in row or not forcing.isdisjoint(row) for row in rows)

    def is_dead(self, state: int, goal: Goal) -> bool:
        """Whether the plant cannot reach the goal from here, even with every command at hand."""
        walker, known = self.walker, self._reaches[goal]
        origin = walker.plant_state(state)
        if origin in known:
            return not known[origin]
        came_from: dict[int, int | None] = {origin: None}
        queue = [origin]
        for current in queue:
            self.budget.spend(4)
            row = walker.plant_row(current)
            if known.get(current) or (TICK in row if goal == "tick" else walker.plant_is_marked(current)):
                on_path: int | None = current
                while on_path is not None:
                    known[on_path], on_path = True, came_from[on_path]
                return False
            for (target,) in row.values():
                if target not in came_from and known.get(target, True):
                    came_from[target] = current
                    queue.append(target)
        known.update(dict.fromkeys(queue, False))
        return True

    def _closed(self, seeds: Iterable[int]) -> int:
        walker = self.walker
        queue = list(dict.fromkeys(seeds))
        found = set(queue)
        for state in queue:
            for name, targets in walker.row(state).items():
                if name in walker.hidden:
                    queue += [target for target in targets if target not in found]
                    found.update(targets)
        self.budget.spend(8 + 3 * len(queue))
        members = frozenset(found)
        if members not in self._numbers:
            self.budget.count_estimate()
            self._numbers[members] = len(self.members)
            self.members.append(members)
        return self._numbers[members]
