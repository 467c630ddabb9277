"""Nonblocking and time-lock freeness, which are about pairs of an estimate and a state in it."""

from collections import defaultdict
from collections.abc import Container, Iterator

from nsclang.explain.estimates import Estimates, Goal
from nsclang.model.flat import TICK

Pair = tuple[int, int]


def moves(graph: Estimates, pair: Pair) -> Iterator[tuple[str, Pair]]:
    estimate, state = pair
    offered = graph.names(estimate)
    row = graph.walker.row(state)
    graph.budget.spend(2 * len(row))
    for name, targets in row.items():
        if name in graph.walker.hidden or name in offered:
            onward = estimate if name in graph.walker.hidden else graph.after(estimate, name)
            yield from ((name, (onward, target)) for target in targets)


def stuck_pairs(graph: Estimates, region: list[int], lost: Container[int], goal: Goal) -> dict[int, frozenset[int]]:
    """For each estimate that has any, the states from which neither the goal nor the region's edge can be reached."""
    inside = set(region)
    pairs = [(estimate, state) for estimate in region for state in sorted(graph.members[estimate])]
    sources = defaultdict(list)
    hopeful = {pair for pair in pairs if goal == "marked" and graph.walker.is_marked(pair[1])}
    for pair in pairs:
        for name, target in moves(graph, pair):
            if target[0] in inside:
                sources[target].append(pair)
            if target[0] not in lost and (target[0] not in inside or name == goal == TICK):
                hopeful.add(pair)
    pending = list(hopeful)
    while pending:
        new = [source for source in sources[pending.pop()] if source not in hopeful]
        hopeful.update(new)
        pending += new
    stuck = defaultdict(set)
    for estimate, state in pairs:
        if (estimate, state) not in hopeful:
            stuck[estimate].add(state)
    return {estimate: frozenset(states) for estimate, states in stuck.items()}
