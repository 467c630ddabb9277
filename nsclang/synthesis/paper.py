"""The method of Rashidinejad, Reniers and Fabian: Definition 10, then Algorithm 1.

It is here to be read beside the paper, so Algorithm 1 is in plain sets and under the paper's names. It can miss
supervisors that the exact method finds; docs/semantics.md says why.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from nsclang.automata.alphabet import TICK_LABEL
from nsclang.automata.automaton import Automaton
from nsclang.automata.composition import Composition
from nsclang.automata.graph import ILLEGAL, MARKED, UNBOUNDED, Rows, Table, rows_of
from nsclang.automata.subsets import determinised
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.errors import InputError, NoSupervisorError
from nsclang.model.searches import reachable
from nsclang.native import call, poll, stage
from nsclang.network.closed_loop import Loop
from nsclang.network.system import System
from nsclang.options import Options

Delta = dict[int, dict[int, set[int]]]
"""For each state and label, the targets: one, unless the network has a choice."""


def networked_plant(system: System) -> Loop:
    """Definition 10. Its rules 2, 3 and 5 are those of our own Π; the predictor G′ adds to rules 1 and 4."""
    if system.graph.rows.starts[0].values:
        message = "the paper's method needs one initial state, and this model leaves its start open"
        raise InputError(Diagnostic(Code.UNSUPPORTED_BY_METHOD, message, hint="use `--method exact`"))
    with stage("networked plant") as counts:
        shared = [TICK_LABEL, *system.alphabet.commands]
        np_ = Composition("networked states", system.graph, Table(_predictor(system)), len(system.alphabet), shared)
        call(np_.explore, UNBOUNDED)
        counts["states"] = np_.rows.states()
        return np_


def describe(system: System, np_: Loop, x: int) -> str:
    return f"{system.describe(np_.left_state(x))}\nG′ {np_.right_state(x)}".lstrip()


def _predictor(system: System) -> Rows:
    """G′, the plant with its uncontrollable events projected away, running Nc ticks ahead and moved by commands."""
    alphabet, network = system.alphabet, system.model.network
    assert network is not None
    delays = {network.control.delay_of(name) for name in alphabet.names(alphabet.controllable)} or {
        network.control.delay
    }
    n_c, longest = min(delays)
    if len(delays) > 1 or n_c != longest:
        message = "the paper's method looks ahead by one fixed control delay, and this channel has several"
        raise InputError(Diagnostic(Code.UNSUPPORTED_BY_METHOD, message, network.control.span, "use `--method exact`"))
    g_prime = determinised("states of the predictor", system.plant, len(alphabet), alphabet.uncontrollable)
    delta = _delta(g_prime.rows)

    initial = 0
    for _ in range(n_c):
        if TICK_LABEL not in delta[initial]:
            raise NoSupervisorError(
                f"the paper's method does not apply: its Assumption 1 needs the plant to allow {n_c} "
                f"tick{'s' * (n_c > 1)} before its first controllable event"
            )
        (initial,) = delta[initial][TICK_LABEL]

    command = {alphabet.event_of(label): label for label in alphabet.commands}
    transitions = []
    for a, moves in delta.items():
        # Rule 1, and the first case of rule 4.
        transitions += [(a, command.get(sigma, sigma), target) for sigma, (target,) in moves.items()]
        # Rule 4, mended: G′ forbids `tick` only when it has a controllable event enabled and no `tick`.
        if not moves:
            transitions.append((a, TICK_LABEL, a))
    return rows_of(Automaton.from_transitions("plant", alphabet.labels, len(delta), transitions, delta, initial))


def synthesise(system: System, options: Options) -> Rows | None:
    alphabet = system.alphabet
    np_ = networked_plant(system).rows
    with stage("Algorithm 1") as counts:
        ns = _Algorithm1(system, np_, options).run()
        if ns is None:
            return None
        counts["states kept"] = len(ns)
        # The last line: NS is the projection that hides the plant's own events.
        transitions = [(y, sigma, target) for y in ns for sigma, targets in ns[y].items() for target in targets]
        marked = np.flatnonzero(np_.flags.to_numpy() & MARKED).tolist()
        kept = rows_of(Automaton.from_transitions("networked", alphabet.labels, np_.states(), transitions, marked))
        projection = determinised("estimates", Table(kept), len(alphabet), alphabet.plant_events)
        return projection.rows


class _Algorithm1:
    def __init__(self, system: System, np_: Rows, options: Options) -> None:
        alphabet, network = system.alphabet, system.model.network
        assert network is not None
        self.options = options
        self.np = _delta(np_)
        self.ns = _delta(np_)
        flags = np_.flags.to_numpy()
        self.marked = set(np.flatnonzero(flags & MARKED).tolist())
        self.illegal = set(np.flatnonzero(flags & ILLEGAL).tolist())
        self.sigma_c = set(alphabet.commands)
        self.sigma_uc = {*alphabet.plant_events, *alphabet.observations}
        self.sigma_for = alphabet.forcible
        sigma_uo = {*alphabet.plant_events, *(alphabet.number[f"{name}!"] for name in network.unobservable_commands)}

        # Two states are observationally equivalent if they share a state of the observer of NP.
        observer = determinised("estimates", Table(np_), len(alphabet), sigma_uo)
        members = np.split(observer.members.to_numpy(), observer.start.to_numpy()[1:-1])
        self.estimates: list[list[int]] = [estimate.tolist() for estimate in members]
        self.estimates_of = defaultdict(list)
        for number, estimate in enumerate(self.estimates):
            poll()
            for x in estimate:
                self.estimates_of[x].append(number)

    def run(self) -> Delta | None:
        """The lines of Algorithm 1, up to the projection."""
        bs = self.bs()
        while 0 not in (uncon := self.uncon(bs)) and bs:
            suspect = self.obs(uncon)
            for sigma in (*self.sigma_c, TICK_LABEL):
                sources = [y for y in self.ns.keys() - uncon if self.ns[y].get(sigma, set()) & suspect]
                for y_prime in self.obs(sources) & self.ns.keys():
                    self.ns[y_prime].pop(sigma, None)
            self.restrict(self.ns.keys() - uncon)
            self.restrict(self.reach())
            bs = self.bpre() | self.bs()
        return None if 0 in uncon else self.ns

    def obs(self, states: Iterable[int]) -> set[int]:
        """OBS: the states that can be reached with the same observations as one of these."""
        poll()
        return {x for number in {n for y in states for n in self.estimates_of[y]} for x in self.estimates[number]}

    def f(self, y: int) -> frozenset[int]:
        """F: the forcible events enabled at a state."""
        return self.sigma_for.intersection(self.ns.get(y, ()))

    def bs(self) -> set[int]:
        """BS: the blocking states and the time-locks. Illegal states block, and stay bad if blocking is allowed."""
        bad = self.illegal & self.ns.keys()
        if self.options.nonblocking:
            bad |= self.ns.keys() - self.coreach(self.marked & self.ns.keys())
        if self.options.time_lock_free:
            bad |= self.ns.keys() - self.coreach({y for y in self.ns if TICK_LABEL in self.ns[y]})
        return bad

    def uncon(self, bs: set[int]) -> set[int]:
        """Uncon: the states from which a bad one can be reached in a way that cannot be prevented."""
        incoming = self.incoming()
        bad, pending = set(bs), list(bs)
        while pending:
            poll()
            for y, sigma in incoming[pending.pop()]:
                if y not in bad and (
                    sigma in self.sigma_uc
                    or (sigma == TICK_LABEL and all(not self.f(y) & self.f(y_prime) for y_prime in self.obs([y])))
                ):
                    bad.add(y)
                    pending.append(y)
        return bad

    def bpre(self) -> set[int]:
        """BPre: the states that have lost their `tick` and have nothing to preempt it with."""
        return {y for y in self.ns if not self.f(y) and TICK_LABEL not in self.ns[y] and TICK_LABEL in self.np[y]}

    def reach(self) -> set[int]:
        return _closure({0}, {y: [t for targets in moves.values() for t in targets] for y, moves in self.ns.items()})

    def coreach(self, goals: set[int]) -> set[int]:
        return _closure(goals, {y: [source for source, _ in edges] for y, edges in self.incoming().items()})

    def incoming(self) -> dict[int, list[tuple[int, int]]]:
        incoming: dict[int, list[tuple[int, int]]] = {y: [] for y in self.ns}
        for y, moves in self.ns.items():
            poll()
            for sigma, targets in moves.items():
                for target in targets:
                    incoming[target].append((y, sigma))
        return incoming

    def restrict(self, states: set[int]) -> None:
        self.ns = {y: {sigma: to for sigma, to in self.ns[y].items() if to <= states} for y in states}


def _closure(states: set[int], neighbours: dict[int, list[int]]) -> set[int]:
    def onward(y: int) -> list[int]:
        poll()
        return neighbours[y]

    return set(reachable(states, onward))


def _delta(rows: Rows) -> Delta:
    offsets, labels, targets = rows.offsets().tolist(), rows.label.to_numpy().tolist(), rows.target.to_numpy().tolist()
    delta: Delta = {}
    for state in range(rows.states()):
        poll()
        delta[state] = {}
        for edge in range(offsets[state], offsets[state + 1]):
            delta[state].setdefault(labels[edge], set()).add(targets[edge])
    return delta
