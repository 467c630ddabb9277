"""Leaving out of the tables what the controller never visits."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

import numpy as np

from nsclang.automata.automaton import Automaton
from nsclang.control.controller import AVOIDED, TICK_SYMBOL, Flags, Plan, Tables
from nsclang.control.graph import WAIT, Graph
from nsclang.control.tabulate import number_plans, policies
from nsclang.native import poll

_MOST_SITUATIONS = 300_000

_Situation = tuple[int, tuple[int, ...], frozenset[int], bool]
"""All that a controller remembers: its state, its queue, the paced events sent in this tick, and if it is finishing."""


def trim(tables: Tables, events: int, requested: Collection[int]) -> Tables:
    """Keep what is visited when any of these events may be requested at any time."""
    sources, (idle, finish) = tables.sources(), policies(tables)
    event = tables.symbol - events
    sent = np.isin(event, list(requested)) | (event == idle[sources]) | (event == finish[sources])
    taken = np.where(event > 0, sent, ((idle == WAIT) | (finish == WAIT))[sources])
    return _keep(tables, taken & (tables.plan[tables.target] != AVOIDED))


def fix_requests(
    tables: Tables, events: int, requested: Collection[int], paced: Collection[int], timed: bool
) -> Tables:
    """Keep what is visited when just these events are always requested. Finishing, once begun, runs to its end.

    If the controller has too many situations to list, this keeps what `trim` does.
    """
    tables = trim(tables, events, requested)
    walk = _Walk(tables, events, frozenset(paced))
    seen = walk.answers(tables.initial, tuple(sorted(requested)), frozenset(), False)
    work = list(seen)
    while work:
        if len(seen) > _MOST_SITUATIONS:
            return tables
        poll()
        state, queue, sent, finishing = work.pop()
        inputs = {symbol: target for symbol, target in walk.row(state).items() if symbol <= events}
        walk.used.update((state, symbol) for symbol in inputs)
        for symbol, target in (inputs if timed else {**inputs, TICK_SYMBOL: state}).items():
            new = walk.answers(target, queue, frozenset() if symbol == TICK_SYMBOL else sent, finishing) - seen
            seen |= new
            work += new
    edges = zip(tables.sources().tolist(), tables.symbol.tolist(), strict=True)
    taken = np.array([edge in walk.used for edge in edges], dtype=np.bool_)
    numbers, plans = number_plans([walk.plan_in_use(state) for state in range(tables.states)])
    return _keep(replace(tables, plan=numbers, plans=plans), taken)


class _Walk:
    """Answers inputs as every target does, and notes the transitions that it uses."""

    def __init__(self, tables: Tables, events: int, paced: frozenset[int]) -> None:
        self.events, self.paced = events, paced
        self.row = cache(tables.row)
        self.plans: list[Plan] = [tables.plans[plan] for plan in tables.plan.tolist()]
        self.used: set[tuple[int, int]] = set()

    def answers(self, state: int, queue: tuple[int, ...], sent: frozenset[int], finishing: bool) -> set[_Situation]:
        """Where the answer to an input ends, with the application asking to finish and without."""
        situations = {(self._come_to_rest(state, True), queue, sent, True)}
        if finishing and not self.plans[state].finished:
            return situations
        burst: list[int] = []
        while chosen := next((e for e in queue if e not in (*sent, *burst) and self.events + e in self.row(state)), 0):
            burst.append(chosen)
            state = self._send(state, chosen)
        queue = (*(event for event in queue if event not in burst), *burst[1:], *burst[:1])
        return {*situations, (self._come_to_rest(state, False), queue, sent.union(burst) & self.paced, False)}

    def plan_in_use(self, state: int) -> Plan:
        plan = self.plans[state]
        idle, finish = (
            event if (state, self.events + event) in self.used else WAIT for event in (plan.idle, plan.finish)
        )
        return replace(plan, idle=idle, finish=finish)

    def _come_to_rest(self, state: int, finishing: bool) -> int:
        while event := self.plans[state].finish if finishing else self.plans[state].idle:
            state = self._send(state, event)
        return state

    def _send(self, state: int, event: int) -> int:
        self.used.add((state, self.events + event))
        return self.row(state)[self.events + event]


def _keep(tables: Tables, taken: Flags) -> Tables:
    """The part that these transitions reach, with the plans that it uses."""
    first = np.append(0, np.cumsum(taken))[tables.first]
    symbol, target = tables.symbol[taken], tables.target[taken]
    everywhere = np.ones(tables.states, dtype=np.bool_)
    plain = Automaton(
        "supervisor", (), first, np.zeros(len(target), dtype=np.int16), target, everywhere, tables.initial
    )
    reached = Graph(plain, [WAIT]).search(everywhere, everywhere, everywhere[:1])[1] >= 0
    edges, numbers = reached[plain.sources()], np.cumsum(reached, dtype=np.int32) - 1
    in_use, plan = np.unique(np.append(AVOIDED, tables.plan[reached]), return_inverse=True)
    return Tables(
        np.append(0, np.cumsum(np.diff(first)[reached])),
        symbol[edges],
        numbers[target[edges]],
        plan[1:].astype(np.int32),
        tuple(tables.plans[position] for position in in_use),
        int(numbers[tables.initial]),
    )
