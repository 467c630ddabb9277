"""Graphs as dicts: exploration, reachability, the subset construction and minimisation."""

from collections import defaultdict
from typing import NamedTuple


class Graph(NamedTuple):
    """An automaton, perhaps nondeterministic, over any hashable states."""

    initial: object
    moves: dict  # state -> [(event, state), ...]
    marked: frozenset

    @property
    def size(self):
        return len(self.moves), sum(len(row) for row in self.moves.values())


class Dfa(NamedTuple):
    """A deterministic automaton whose initial state is 0. Two minimal ones are equal if their languages are."""

    rows: tuple  # One {event: state} for each state.
    marked: frozenset

    @property
    def size(self):
        return len(self.rows), sum(len(row) for row in self.rows)

    def graph(self):
        return Graph(0, {state: list(row.items()) for state, row in enumerate(self.rows)}, self.marked)


def reachable(starts, successors):
    """Everything that can be reached from `starts`, themselves included."""
    seen = set(starts)
    todo = list(seen)
    while todo:
        for target in successors(todo.pop()):
            if target not in seen:
                seen.add(target)
                todo.append(target)
    return seen


def predecessors(edges):
    """From (source, target) pairs, a function that gives the sources of a target."""
    sources = defaultdict(list)
    for source, target in edges:
        sources[target].append(source)
    return lambda target: sources.get(target, ())


def explore(initial, moves, is_marked):
    """The reachable graph, with its states in breadth-first order."""
    rows = {initial: None}
    order = [initial]
    for state in order:
        rows[state] = moves(state)
        for _, target in rows[state]:
            if target not in rows:
                rows[target] = None
                order.append(target)
    return Graph(initial, rows, frozenset(state for state in order if is_marked(state)))


def determinise(graph, visible=lambda event: True):
    """The subset construction, closed under the events that are not visible."""

    def close(states):
        return frozenset(reachable(states, lambda s: (t for event, t in graph.moves[s] if not visible(event))))

    def moves(subset):
        targets = defaultdict(set)
        for state in subset:
            for event, target in graph.moves[state]:
                if visible(event):
                    targets[event].add(target)
        return [(event, close(states)) for event, states in targets.items()]

    return explore(close([graph.initial]), moves, lambda subset: not subset.isdisjoint(graph.marked))


def minimise(graph):
    """The minimal automaton for the language and marking of a deterministic graph, by Moore's refinement."""
    number = {state: index for index, state in enumerate(graph.moves)}
    rows = [sorted((event, number[target]) for event, target in row) for row in graph.moves.values()]
    marked = [state in graph.marked for state in graph.moves]
    block, blocks = marked, 0
    while True:
        signatures = {}
        block = [
            signatures.setdefault((block[state], tuple((event, block[t]) for event, t in row)), len(signatures))
            for state, row in enumerate(rows)
        ]
        if len(signatures) == blocks:
            break
        blocks = len(signatures)

    member = {b: state for state, b in enumerate(block)}
    quotient = explore(
        block[number[graph.initial]],
        lambda b: [(event, block[target]) for event, target in rows[member[b]]],
        lambda b: marked[member[b]],
    )
    name = {b: index for index, b in enumerate(quotient.moves)}
    return Dfa(
        tuple({event: name[target] for event, target in row} for row in quotient.moves.values()),
        frozenset(name[b] for b in quotient.marked),
    )
