"""Comparing the product with the plain implementation, by language and marking."""

from random import Random

import pytest

import nsclang
from nsclang import native
from nsclang.automata.alphabet import Alphabet
from tests import plain

LIMIT = 4000
"""The most pairs, and twice the most states of Π, that the plain implementation is asked to explore."""


def graph_of(automaton):
    moves = {s: [(label.name, target) for label, target in automaton.moves(s)] for s in range(automaton.states)}
    return plain.Graph(automaton.initial, moves, frozenset(automaton.marked.nonzero()[0].tolist()))


def automaton_of(model, dfa):
    alphabet = Alphabet(model)
    events = [alphabet.labels[number] for number in alphabet.of_stage("supervisor")]
    position = {label.name: index for index, label in enumerate(events)}
    rows = [(source, position[event], target) for source, row in enumerate(dfa.rows) for event, target in row.items()]
    return nsclang.Automaton.from_transitions("supervisor", events, len(dfa.rows), rows, dfa.marked)


def small_system(model, limit):
    """The graph of Π, or of the plant with its requirements. Raises TooLargeError."""
    if model.network is None:
        return plain.Plant(model).graph()
    networked = plain.NetworkedPlant(model)

    def moves(state):
        if networked.moves.cache_info().currsize > limit // 2:
            raise plain.TooLargeError
        return networked.moves(state)

    return plain.graphs.explore(networked.initial, moves, networked.is_marked)


def assert_same_graph(automaton, expected):
    """Equal sizes, and bisimilar with the same marking: unlike determinising, that cannot blow up."""
    assert (automaton.states, automaton.transitions) == expected.size
    graphs = graph_of(automaton), expected
    block = {(side, s): s in graph.marked for side, graph in enumerate(graphs) for s in graph.moves}
    blocks = 0
    while True:
        signatures = {}
        block = {
            (side, s): signatures.setdefault(
                (block[side, s], frozenset((event, block[side, t]) for event, t in graphs[side].moves[s])),
                len(signatures),
            )
            for side, s in block
        }
        assert block[0, automaton.initial] == block[1, expected.initial]
        if len(signatures) == blocks:
            return
        blocks = len(signatures)


def assert_same_synthesis(model, goals, kernels=(False, True), limit=LIMIT):
    """Compare every stage, with kernels off and on. Returns the plain supervisor, if any. Raises TooLargeError."""
    options = nsclang.Options(**goals)
    try:
        system = small_system(model, limit)
    except plain.UnboundedCapacityError:
        with pytest.raises(nsclang.InputError) as refusal:
            nsclang.synthesise(model, options)
        assert refusal.value.diagnostics[0].code.name == "UNBOUNDED_CAPACITY"
        return None
    expected = plain.synthesise(model, **goals, pruning="pointless", max_pairs=limit).supervisor
    plant = plain.Plant(model, requirements=False)
    loop = expected and plain.closed_loop(model, expected)

    for compiled in kernels:
        with native.forced(compiled):
            assert_same_graph(nsclang.plant(model), plant.graph())
            assert_same_graph(nsclang.networked(model), system)
            if expected is None:
                with pytest.raises(nsclang.NoSupervisorError):
                    nsclang.synthesise(model, options)
                continue
            synthesis = nsclang.synthesise(model, options)
            supervisor, verdict = synthesis.supervisor, synthesis.verdict
            assert plain.minimise(graph_of(supervisor)) == expected
            assert (supervisor.states, supervisor.transitions) == expected.size
            assert_same_graph(nsclang.closed_loop(model, supervisor), loop)
            assert (verdict.states, verdict.transitions) == loop.size
            occurring = {event for row in loop.moves.values() for event, _ in row}
            assert set(verdict.unused_events) == plant.controllable.intersection(plant.events) - occurring
    return expected


def damaged(model, supervisor, seed):
    """A supervisor with up to three transitions removed, added or bent, or marks changed."""
    random = Random(seed)
    rows, marked = [dict(row) for row in supervisor.rows], set(supervisor.marked)
    events = [label.name for label in automaton_of(model, supervisor).events]
    for _ in range(random.choice([1, 1, 2, 3])):
        state = random.randrange(len(rows))
        harm = random.choice(["remove", "remove", "add", "add", "bend", "mark"])
        if harm == "mark":
            marked ^= {state}
        elif harm == "add" or not rows[state]:
            rows[state][random.choice(events)] = random.randrange(len(rows))
        elif harm == "remove":
            del rows[state][random.choice(sorted(rows[state]))]
        else:
            rows[state][random.choice(sorted(rows[state]))] = random.randrange(len(rows))
    return plain.Dfa(tuple(rows), frozenset(marked))


def assert_same_verdict(model, supervisor, goals, kernels=(False, True)):
    """The same properties fail, and each trace is a shortest one to a state at fault. Returns those properties."""
    expected = plain.violations(model, supervisor, **goals)
    loop = plain.closed_loop(model, supervisor)
    for compiled in kernels:
        with native.forced(compiled):
            verdict = nsclang.verify_supervisor(model, automaton_of(model, supervisor), nsclang.Options(**goals))
        assert {failure.property for failure in verdict.failures} == set(expected)
        assert (verdict.states, verdict.transitions) == loop.size
        for failure in verdict.failures:
            at_fault = expected[failure.property]
            ends = within = {loop.initial}
            for event in failure.trace:
                # Behind a network, whether a state is restless also depends on the way to it.
                if failure.property != "controllable" or model.network is None:
                    assert within.isdisjoint(at_fault), f"{failure} is not a shortest trace"
                ends = {target for state in ends for name, target in loop.moves[state] if name == event}
                within = {target for state in within for _, target in loop.moves[state]}
            assert ends & at_fault, f"{failure} leads to no state at fault"
    return set(expected)


def compare(text, goals, kernels=(False, True), limit=LIMIT):
    """Compare synthesis on a model, then verification on damaged supervisors. Returns what kind of case it was."""
    model = nsclang.loads(text)
    try:
        supervisor = assert_same_synthesis(model, goals, kernels, limit)
    except plain.TooLargeError:
        return "too large"
    if supervisor is None:
        return "unsolvable"
    for seed in range(2):
        assert_same_verdict(model, damaged(model, supervisor, f"{seed} {supervisor.size}"), goals, kernels)
    return "trivial" if len(supervisor.rows) < 4 else "solved"
