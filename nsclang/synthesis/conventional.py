"""Synthesis without a network (Definition 2).

The supervisor may disable controllable events, and may disable `tick` where it leaves a forcible event enabled.
"""

from functools import partial

from nsclang.automata.graph import ILLEGAL, UNBOUNDED, Rows
from nsclang.automata.product import Product
from nsclang.automata.quotient import quotient
from nsclang.native import Struct, Vector, call, stage, vector
from nsclang.network.system import System
from nsclang.options import Options
from nsclang.synthesis.arena import MARKED_STATE, TICK, Arena
from nsclang.synthesis.roles import FORCED_ON, roles


def synthesise(system: System, options: Options) -> Rows | None:
    alphabet = system.alphabet
    with stage("synthesis") as counts:
        arena = solve(system, roles(alphabet, alphabet.uncontrollable, alphabet.forcible), options, UNBOUNDED)
        assert arena is not None
        counts["states"] = system.plant.rows.states()
        if not arena.kept[0]:
            return None
        classes = arena.classes()
        del arena
        supervisor = quotient(system.plant.rows, classes)
        counts["states kept"] = supervisor.states()
        return supervisor


def solve(system: System, roles: Vector, options: Options, most: int) -> Arena | None:
    """The largest good part of G ‖ R⊥; None if that takes more than `most` states to find."""
    frontier = _Frontier(system.plant, roles)
    if not call(frontier.explore, most):
        return None
    arena = Arena(system.plant.rows, roles, frontier.hopeful)
    call(arena.begin)
    goals = [MARKED_STATE] * options.nonblocking + [TICK] * (options.time_lock_free and system.model.timed)
    arena.settle([partial(call, arena.drop_unable_to_reach, goal) for goal in goals])
    return arena


class _Frontier(Struct):
    """Explores the plant, but not beyond a state from which one uncontrollable event is already known to lose."""

    def __init__(self, plant: Product, roles: Vector) -> None:
        self.plant = plant
        self.roles = roles
        self.hopeful = vector("int8", [1])
        """Whether a state has been reached and is not known to be lost."""
        self.seen = vector("int8", [1])
        self.queue = vector("int32", [0])

    def explore(self, most: int) -> bool:
        rows = self.plant.rows
        done = 0
        while done < len(self.queue) <= most:
            state = self.queue[done]
            done += 1
            edges = self.plant.edges(state)
            self.seen.resize(rows.states(), 0)
            self.hopeful.resize(rows.states(), 0)
            if self.is_doomed(state):
                self.hopeful[state] = 0
                continue
            for edge in edges:
                target = rows.target[edge]
                if not self.seen[target]:
                    self.seen[target] = self.hopeful[target] = 1
                    self.queue.append(target)
        return done == len(self.queue)

    def is_doomed(self, state: int) -> bool:
        rows = self.plant.rows
        for edge in rows.edges(state):
            target = rows.target[edge]
            if self.roles[rows.label[edge]] & FORCED_ON and (
                rows.flags[target] & ILLEGAL or self.seen[target] > self.hopeful[target]
            ):
                return True
        return False
