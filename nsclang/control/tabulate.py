"""The supervisor and the two policies as tables, and what can be read off those."""

import numpy as np

from nsclang.automata.automaton import Label
from nsclang.control.arena import Arena
from nsclang.control.controller import AVOIDED, TICK_SYMBOL, Flags, Numbers, Plan, Tables
from nsclang.control.finishing import Finish
from nsclang.control.graph import WAIT
from nsclang.control.resting import Region


def tabulate(arena: Arena, region: Region, idle: Numbers, finish: Finish) -> Tables:
    supervisor, events = arena.supervisor, len(arena.numbers)

    def symbol(label: Label) -> int:
        if label.kind == "tick":
            return TICK_SYMBOL
        return arena.numbers[label.event] + (events if arena.action(label) != WAIT else 0)

    forced = {event: states & region.rests for event, states in arena.forcing[1].items()}
    finished = finish.finished & (finish.policy == WAIT)
    kinds, examples = classify([region.kept, idle, finish.policy, finished, *forced.values()])
    plans = [
        Plan(
            int(idle[state]),
            int(finish.policy[state]),
            bool(finished[state]),
            tuple(event for event, states in forced.items() if states[state]),
        )
        if region.kept[state]
        else None
        for state in examples
    ]
    numbers, table = number_plans(plans)
    symbols = np.array([symbol(label) for label in supervisor.events], dtype=np.int32)
    return Tables(
        supervisor.offsets, symbols[supervisor.labels], supervisor.targets, numbers[kinds], table, supervisor.initial
    )


def classify(columns: list[Numbers | Flags]) -> tuple[Numbers, Numbers]:
    """Number the distinct rows of some columns. Returns the number of each row, and a row for each number."""
    kinds = np.zeros(len(columns[0]), dtype=np.int32)
    for column in columns:
        keys = kinds.astype(np.int64) * (int(column.max()) + 1) + column
        if keys.max() < 4 * len(keys):  # Counting is much faster than sorting.
            kinds = (np.cumsum(np.bincount(keys) > 0, dtype=np.int32) - 1)[keys]
        else:
            kinds = np.unique(keys, return_inverse=True)[1].astype(np.int32)
    examples = np.zeros(kinds.max() + 1, dtype=np.int32)
    examples[kinds] = np.arange(len(kinds))
    return kinds, examples


def number_plans(plans: list[Plan | None]) -> tuple[Numbers, tuple[Plan, ...]]:
    """The position of each plan in a table of the distinct ones. None stands for `AVOIDED`."""
    distinct = sorted({plan for plan in plans if plan is not None})
    positions = {plan: position for position, plan in enumerate(distinct, 1)}
    numbers = [AVOIDED if plan is None else positions[plan] for plan in plans]
    return np.array(numbers, dtype=np.int32), (Plan(), *distinct)


def policies(tables: Tables) -> tuple[Numbers, Numbers]:
    """The idle and the finishing policy, by state."""
    choices = np.array([(plan.idle, plan.finish) for plan in tables.plans], dtype=np.int32)
    return choices[:, 0][tables.plan], choices[:, 1][tables.plan]
