"""Leaving out of the tables what the controller never visits."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from nsclang.automata.automaton import Automaton
from nsclang.control.controller import AVOIDED, Flags, Plan, Tables
from nsclang.control.graph import WAIT, Graph
from nsclang.control.tabulate import number_plans, policies
from nsclang.control.walk import Walk

_MOST_SITUATIONS = 300_000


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
    walk = Walk(tables, events, paced, timed)
    if not walk.visit(requested, may_finish=True, most=_MOST_SITUATIONS):
        return tables
    edges = zip(tables.sources().tolist(), tables.symbol.tolist(), strict=True)
    taken = np.array([edge in walk.used for edge in edges], dtype=np.bool_)
    numbers, plans = number_plans([_plan_in_use(walk, state) for state in range(tables.states)])
    return _keep(replace(tables, plan=numbers, plans=plans), taken)


def _plan_in_use(walk: Walk, state: int) -> Plan:
    plan = walk.plan(state)
    idle, finish = (event if (state, walk.events + event) in walk.used else WAIT for event in (plan.idle, plan.finish))
    return replace(plan, idle=idle, finish=finish)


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
