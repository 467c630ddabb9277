"""The supervisor and its closed loop, with what the derivation needs to know about their states.

A *state* is one of the supervisor, and so all that the controller knows. A *pair* is a state of the closed loop: a
state, which *owns* it, with one thing that may be true of the plant and the network then.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from nsclang.automata.automaton import Automaton, Label
from nsclang.control.tables.controller import Flags, Numbers
from nsclang.control.tables.graph import NEVER, WAIT, Graph
from nsclang.limits import poll
from nsclang.model.flat import TICK
from nsclang.model.starts import words
from nsclang.native import vector
from nsclang.network.closed_loop import Carried, explore
from nsclang.results import Synthesis

_Bits = TypeVar("_Bits", np.bool_, np.int64)


class Arena:
    def __init__(self, synthesis: Synthesis) -> None:
        self.model = model = synthesis.model
        self.timed = model.timed
        self.networked = model.network is not None
        self.numbers = {event.name: number for number, event in enumerate(model.events, 1)}
        self.supervisor = supervisor = synthesis.supervisor
        self.state_graph = Graph(supervisor, [self.action(label) for label in supervisor.events])
        self.owner: Numbers
        self.channels: tuple[Carried, ...] = ()
        withholds_tick = synthesis.verdict.withholds_tick
        if self.networked or withholds_tick is None:
            loop = explore(model, supervisor, synthesis.options)
            self.loop, self.owner, self.marked = loop.automaton, loop.supervisor_state, loop.plant_marked
            self._could_tick, self.channels = loop.could_tick, loop.channels
            self.pair_graph = Graph(self.loop, [self.action(label) for label in self.loop.events])
        else:  # The supervisor sees everything, so it is its own closed loop.
            self.loop, self.owner = supervisor, np.arange(supervisor.states, dtype=np.int32)
            self.marked, self._could_tick = supervisor.marked, withholds_tick
            self.pair_graph = self.state_graph

    def action(self, label: Label) -> int:
        return self.numbers[label.event] if label.kind == ("command" if self.networked else "controllable") else WAIT

    def is_hidden(self, label: Label) -> bool:
        return label.kind in ("controllable", "uncontrollable") and (self.networked or not label.observable)

    def is_firm(self, label: Label) -> bool:
        """Whether the model promises that this command can be carried out before the next tick."""
        if self.model.network is None:
            return label.forcible
        return label.event not in self.model.network.nonforcible_commands

    def without_hopes(self) -> "Arena":
        """The same, but no search counts on an uncontrollable event that has no deadline and cannot be forced.

        That matters only where time can stop for want of a command. In any other model this is the arena itself.
        """
        model = self.model
        clocked = {name for plant in model.plants if TICK in plant.alphabet for name in plant.alphabet}
        due = clocked | {event.name for event in model.events if event.after and event.after[1] is not None}
        hopes = {event.name for event in model.events if not (event.controllable or event.forcible)} - due
        if not hopes or not any(event.controllable and event.name in due for event in model.events):
            return self
        wary = copy(self)
        wary.pair_graph = copy(self.pair_graph)
        wary.pair_graph.action = vector(
            "int32", [NEVER if x.name in hopes else self.action(x) for x in self.loop.events]
        )
        return wary

    def owners(self, pairs: Flags) -> Flags:
        """The states that own any of these pairs."""
        found = np.zeros(self.supervisor.states, dtype=np.bool_)
        found[self.owner[pairs]] = True
        return found

    @cached_property
    def after_tick(self) -> Numbers:
        """For each pair, where a tick leads, or -1."""
        sources, edges = edges_where(self.loop, lambda label: label.kind == "tick")
        targets = np.full(self.loop.states, -1, dtype=np.int32)
        targets[sources] = self.loop.targets[edges]
        return targets

    def lasting(self, words: NDArray[_Bits]) -> NDArray[_Bits]:
        """Of a flag or some bits for each pair, those that stay through any number of ticks."""
        ahead = self.after_tick.copy()
        words = words.copy()
        words[ahead < 0] = 0
        while True:  # Each round looks twice as far ahead.
            poll()
            pairs = np.flatnonzero(words)
            kept = words[pairs] & words[ahead[pairs]]
            if np.array_equal(kept, words[pairs]):
                return words
            words[pairs] = kept
            ahead[pairs] = ahead[ahead[pairs]]

    @cached_property
    def forcing(self) -> tuple[Flags, dict[int, Flags]]:
        """The states that hold back a tick and need a command for it; and by event, those that can force it instead."""
        held = self._could_tick & (self.after_tick < 0)
        uncovered, forced = held.copy(), {}
        for label in self.loop.events if held.any() else ():
            if label.forcible and (self.is_hidden(label) or label.kind == "uncontrollable"):
                pairs = np.zeros_like(held)
                pairs[edges_where(self.loop, label.__eq__)[0]] = True
                uncovered &= ~pairs
                forced[self.numbers[label.event]] = self.owners(pairs & held)
        restless = self.owners(uncovered)
        return restless, {event: states & ~restless for event, states in sorted(forced.items())}

    def reachable(self, kept: Flags, rests: Flags) -> tuple[Numbers, Numbers]:
        """`Graph.search` for a controller that may send any command, and takes inputs where it rests."""
        always = labels_where(self.loop, lambda label: self.action(label) != WAIT or self.is_hidden(label))
        return self.pair_graph.search(kept[self.owner], rests[self.owner], always, self.loop.initial_states)

    def trace(self, pairs: Flags, kept: Flags, rests: Flags) -> tuple[str, ...] | None:
        """A shortest run of such a controller to one of these pairs."""
        order, parent = self.reachable(kept, rests)
        hits = order[pairs[order]]
        if not len(hits):
            return None
        names, pair = [], int(hits[0])
        while pair != parent[pair]:
            names.append(next(label.name for label, target in self.loop.moves(parent[pair]) if target == pair))
            pair = int(parent[pair])
        return (*self.opening(pair), *reversed(names))

    def opening(self, pair: int) -> tuple[str, ...]:
        """The words with which a trace names the start that is this pair."""
        return next((words(start.values) for start in self.loop.starts if start.state == pair), ())


def labels_where(automaton: Automaton, test: Callable[[Label], bool]) -> Flags:
    return np.array([test(label) for label in automaton.events], dtype=np.bool_)


def edges_where(automaton: Automaton, test: Callable[[Label], bool]) -> tuple[Numbers, Flags]:
    """The sources of the transitions whose label passes a test, and which transitions those are."""
    edges = labels_where(automaton, test)[automaton.labels]
    return automaton.sources()[edges], edges
