"""Steering the plant to a marked state.

The supervisor marks a state if the plant *may* be marked there, so its marking is no goal. The goals are, best first:
states in which the plant is certainly marked and can be kept so; states in which it is marked for as long as nothing
happens; and states in which it may be marked in passing. On the way the controller would rather act than hope: it waits
for an event that need never come only where it has no other way.
"""

from dataclasses import dataclass, replace

import numpy as np

from nsclang.control.arena import Arena, labels_where
from nsclang.control.controller import Finishing, Flags, Numbers
from nsclang.control.graph import WAIT, flags, zeros
from nsclang.control.progress import ending, mend, reaching, stranded
from nsclang.control.resting import Region, settle
from nsclang.native import Struct, Vector, call, vector


@dataclass(frozen=True)
class Finish:
    policy: Numbers
    finished: Flags
    """The states from which the plant stays marked."""
    proof: Finishing
    trace: tuple[str, ...] | None = None
    """If unproven, a shortest run after which the policy cannot reach a marked state."""


def finishing_policy(arena: Arena, region: Region, idle: Numbers, time_lock_free: bool) -> Finish:
    stops_time = (region.choice == WAIT) & (idle != WAIT)
    region = replace(region, rests=region.rests & ~stops_time)
    policy = _steer(arena, region, idle)
    for mended in (False, True):
        if mended:
            policy, _ = mend(arena, region, policy, arena.marked)
        if arena.timed and time_lock_free:
            policy = _keep_time(arena, region, policy, idle)
        leaving = reaching(arena, policy, ~arena.marked)
        finished = region.kept & ~arena.owners(leaving)
        if not stranded(arena, region, policy, ~leaving).any():
            return Finish(policy, finished, "stays")
        lost = stranded(arena, region, policy, arena.marked)
        trace = arena.trace(lost, region.kept, (policy == WAIT) | (idle == WAIT)) if lost.any() else None
        if trace is None:
            return Finish(policy, finished, "returns")
    return Finish(policy, finished, "unproven", trace)


def _keep_time(arena: Arena, region: Region, policy: Numbers, idle: Numbers) -> Numbers:
    """Fall back on the idle policy wherever finishing would stop time. At worst that is everywhere."""
    while True:
        stopped = arena.owners(stranded(arena, region, policy, arena.after_tick >= 0)) & (policy != idle)
        if not stopped.any():
            return policy
        policy = np.where(stopped, idle, policy)
        policy = np.where(ending(arena, policy), policy, idle)


def _steer(arena: Arena, region: Region, idle: Numbers) -> Numbers:
    home = settle(arena, region.kept & ~arena.owners(~arena.marked), region.rests)
    kernel = _Steering(arena, region)
    for goals, actions, hope in (
        (home.kept, home.choice, False),
        (arena.owners(_still(arena, region)), np.zeros_like(idle), True),
        (arena.owners(arena.marked) & region.rests, np.zeros_like(idle), True),
    ):
        call(kernel.attract, vector("int32", np.flatnonzero(goals)), vector("int32", actions[goals]), hope)
    policy = kernel.policy.to_numpy()
    return np.where(policy < 0, idle, policy)


def _still(arena: Arena, region: Region) -> Flags:
    """The pairs that stay marked through any number of ticks, if nothing else happens."""
    still: Flags = arena.marked & region.rests[arena.owner]
    if not arena.timed:
        return still
    ahead = arena.after_tick.copy()
    still &= ahead >= 0
    while True:  # Each round looks twice as far ahead.
        pairs = np.flatnonzero(still)
        holds = still[ahead[pairs]]
        if holds.all():
            return still
        still[pairs] = holds
        ahead[pairs] = ahead[ahead[pairs]]


class _Steering(Struct):
    """An attractor on states, which takes sure steps first, likely ones next, and hopeful ones last."""

    def __init__(self, arena: Arena, region: Region) -> None:
        self.graph = arena.state_graph
        self.timed = arena.timed
        self.kept = flags(region.kept)
        self.rests = flags(region.rests)
        events = {event.name: event for event in arena.model.events}
        obeys = labels_where(arena.supervisor, lambda label: label.kind == "tick" or events[label.event].controllable)
        self.expected = flags(obeys)
        """The inputs that come if the plant does as it is told and no more."""
        self.policy = vector("int32", np.full(self.graph.states, -1, dtype=np.int32))
        self.inputs = zeros(self.graph.states)
        """How many inputs have yet to lead to a won state."""
        self.has_command = flags(np.zeros_like(region.kept))
        self.sure = vector("int32")
        self.likely = vector("int32")
        self.hopeful = vector("int32")
        call(self._count)

    def _count(self) -> None:
        out = self.graph.out
        for state in range(self.graph.states):
            self.graph.gauge.spend(4)
            for edge in range(out.first[state], out.first[state + 1]):
                if self.graph.action[out.label[edge]] == WAIT:
                    self.inputs[state] += 1
                else:
                    self.has_command[state] = 1

    def attract(self, goals: Vector, actions: Vector, hope: bool) -> None:
        for position in range(len(goals)):
            self._win(goals[position], actions[position])
        sure = likely = hopeful = 0
        while True:
            if sure < len(self.sure):
                self._look_back(self.sure[sure])
                sure += 1
            elif likely < len(self.likely):
                self._win(self.likely[likely], WAIT)
                likely += 1
            elif hope and hopeful < len(self.hopeful):
                self._win(self.hopeful[hopeful], WAIT)
                hopeful += 1
            else:
                break
        self.sure.resize(0, 0)
        self.likely.resize(0, 0)
        self.hopeful.resize(0 if hope else len(self.hopeful), 0)

    def _win(self, state: int, action: int) -> None:
        if self.policy[state] < 0:
            self.policy[state] = action
            self.sure.append(state)

    def _look_back(self, won: int) -> None:
        into = self.graph.into
        self.graph.gauge.spend(8)
        for edge in range(into.first[won], into.first[won + 1]):
            state, label = into.end[edge], into.label[edge]
            if self.policy[state] >= 0 or not self.kept[state]:
                continue
            if self.graph.action[label] != WAIT:
                self._win(state, self.graph.action[label])
            elif self.rests[state]:
                self.inputs[state] -= 1
                if self.timed and self.inputs[state] == 0:
                    self._win(state, WAIT)
                elif self.expected[label] or not self.has_command[state]:
                    self.likely.append(state)
                else:
                    self.hopeful.append(state)
