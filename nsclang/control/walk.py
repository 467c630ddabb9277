"""Everything that a controller can do while its requests stay the same."""

from collections.abc import Collection
from functools import cache

from nsclang.control.controller import AVOIDED, TICK_SYMBOL, Plan, Tables
from nsclang.native import poll

_Situation = tuple[int, tuple[int, ...], frozenset[int], bool]
"""All that a controller remembers: its state, its queue, the paced events sent in this tick, and if it is finishing."""


class Walk:
    """Answers inputs as every target does, and notes in `used` each state and symbol that it takes."""

    def __init__(self, tables: Tables, events: int, paced: Collection[int], timed: bool) -> None:
        self.events = events
        self.used: set[tuple[int, int]] = set()
        self._tables, self._paced, self._timed = tables, frozenset(paced), timed
        self._row = cache(self._open_row)

    def plan(self, state: int) -> Plan:
        return self._tables.plans[int(self._tables.plan[state])]

    def visit(self, requested: Collection[int], may_finish: bool, most: int) -> bool:
        """Returns False if there are more than `most` situations. Finishing, once begun, runs to its end."""
        seen = self._answers((self._tables.initial, tuple(sorted(requested)), frozenset(), False), may_finish)
        work = list(seen)
        while work and len(seen) <= most:
            poll()
            state, queue, sent, finishing = work.pop()
            inputs = {symbol: target for symbol, target in self._row(state).items() if symbol <= self.events}
            self.used.update((state, symbol) for symbol in inputs)
            for symbol, target in (inputs if self._timed else {**inputs, TICK_SYMBOL: state}).items():
                after = target, queue, frozenset() if symbol == TICK_SYMBOL else sent, finishing
                new = self._answers(after, may_finish) - seen
                seen |= new
                work += new
        return len(seen) <= most

    def _answers(self, situation: _Situation, may_finish: bool) -> set[_Situation]:
        """Where the answer to an input ends, with the application asking to finish and without."""
        state, queue, sent, finishing = situation
        situations = {(self._come_to_rest(state, True), queue, sent, True)} if may_finish else set()
        if finishing and not self.plan(state).finished:
            return situations
        burst: list[int] = []
        while chosen := next((e for e in queue if self.events + e in self._row(state) and e not in (*sent, *burst)), 0):
            burst.append(chosen)
            state = self._send(state, chosen)
        queue = (*(event for event in queue if event not in burst), *burst[1:], *burst[:1])
        return {*situations, (self._come_to_rest(state, False), queue, sent.union(burst) & self._paced, False)}

    def _come_to_rest(self, state: int, finishing: bool) -> int:
        while event := self.plan(state).finish if finishing else self.plan(state).idle:
            state = self._send(state, event)
        return state

    def _send(self, state: int, event: int) -> int:
        self.used.add((state, self.events + event))
        return self._row(state)[self.events + event]

    def _open_row(self, state: int) -> dict[int, int]:
        return {symbol: to for symbol, to in self._tables.row(state).items() if self._tables.plan[to] != AVOIDED}
