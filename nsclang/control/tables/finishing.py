"""Steering the plant to a marked state.

The supervisor marks a state if the plant *may* be marked there, so its marking is no goal. The goals are, best first:
states in which the plant is certainly marked and can be kept so; states in which it is marked for as long as nothing
happens; and states in which it may be marked in passing.
"""

from dataclasses import dataclass, replace

import numpy as np

from nsclang.control.controller import Finishing
from nsclang.control.tables.arena import Arena
from nsclang.control.tables.controller import Flags, Numbers
from nsclang.control.tables.graph import WAIT
from nsclang.control.tables.progress import ending, mend, reaching, stranded
from nsclang.control.tables.resting import Region, settle
from nsclang.control.tables.steering import Steering


@dataclass(frozen=True)
class Finish:
    policy: Numbers
    finished: Flags
    """The states from which the plant stays marked."""
    proof: Finishing
    trace: tuple[str, ...] | None = None
    """If unproven, a shortest run after which the policy cannot reach a marked state."""


def finishing_policy(arena: Arena, region: Region, idle: Numbers, time_lock_free: bool) -> Finish:
    """At first this does not wait where the idle policy sends a command for the sake of time."""
    urgent = (region.choice == WAIT) & (idle != WAIT)
    finish = _finish(arena, replace(region, rests=region.rests & ~urgent), idle, time_lock_free)
    return _finish(arena, region, idle, time_lock_free) if finish.proof == "unproven" and urgent.any() else finish


def _finish(arena: Arena, region: Region, idle: Numbers, time_lock_free: bool) -> Finish:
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
    steering = Steering(arena, region)
    for goals, actions, hope in (
        (home.kept, home.choice, False),
        (arena.owners(_still(arena, region)), np.zeros_like(idle), True),
        (arena.owners(arena.marked) & region.rests, np.zeros_like(idle), True),
    ):
        steering.attract(goals, actions, hope)
    policy = steering.policy.to_numpy()
    return np.where(policy < 0, idle, policy)


def _still(arena: Arena, region: Region) -> Flags:
    """The pairs that stay marked through any number of ticks, if nothing else happens."""
    still: Flags = arena.marked & region.rests[arena.owner]
    return arena.lasting(still) if arena.timed else still
