"""A simulated plant and network, on the plain implementation of the semantics, and seeded runs against them."""

import random
from collections import Counter
from dataclasses import dataclass, field

from tests import plain
from tests.plain.plant import ILLEGAL


class World:
    """Its moves are (event, the controller's input or None, next state)."""

    def __init__(self, model):
        self.network = plain.NetworkedPlant(model) if model.network else None
        self.plant = self.network.plant if self.network else plain.Plant(model)
        self.initial = (self.network or self.plant).initial
        self.controllable = sorted(self.plant.controllable)

    def plant_state(self, state):
        return state[0] if self.network else state

    def is_marked(self, state):
        return self.plant.is_marked(self.plant_state(state))

    def is_illegal(self, state):
        return self.plant_state(state) == ILLEGAL

    def commanded(self, state, event):
        """Where a command can lead. Without channels it is carried out at once, and must be possible."""
        if self.network:
            return sorted((target for name, target in self.network.moves(state) if name == f"{event}!"), key=repr)
        return [self.plant.moves(state)[event]]

    def moves(self, state, forcing):
        if self.network:
            moves = sorted((move for move in self.network.moves(state) if not move[0].endswith("!")), key=repr)
        else:
            moves = [move for move in self.plant.moves(state).items() if move[0] not in self.plant.controllable]
        if any(event in forcing for event, _ in moves):
            moves = [move for move in moves if move[0] != "tick"]
        if not self.plant.timed:
            moves.append(("tick", state))
        return [(event, self._input(event), target) for event, target in moves]

    def _input(self, event):
        if event == "tick":
            return "tick"
        if self.network:
            return ("observe", event[:-1]) if event.endswith("?") else None
        return ("observe", event)


@dataclass
class Run:
    steps: list = field(default_factory=list)
    """Each input as (what, requested, finishing), with its answer."""
    occurred: Counter = field(default_factory=Counter)
    marked: list = field(default_factory=list)
    """After each move, whether the plant was marked."""


def everything(world):
    return lambda rng, ticks: (world.controllable, False)


def whims(world):
    """Requests that change between any two inputs, and finishing now and then."""
    return lambda rng, ticks: ([event for event in world.controllable if rng.random() < 0.6], rng.random() < 0.1)


def finishing_after(start, application):
    return lambda rng, ticks: (application(rng, ticks)[0], ticks >= start)


def simulate(world, target, application, seed, ticks, rare=()):
    """Fails if a requirement is broken, an input is refused, or time stops. `rare` events are seldom chosen."""
    rng, run, state, what = random.Random(seed), Run(), world.initial, "start"
    target.power_on()
    for _ in range(200 * ticks):
        if what is not None:
            given = (what, *application(rng, run.occurred["tick"]))
            answer = target.give(*given)
            run.steps.append((given, answer))
            assert not answer.fault, run.steps
            for event in answer.commands:
                state = rng.choice(world.commanded(state, event))
                run.occurred[f"{event}!" if world.network else event] += 1
        assert not world.is_illegal(state), run.steps
        assert world.is_marked(state) or not answer.finished, run.steps
        run.marked.append(world.is_marked(state))
        if run.occurred["tick"] == ticks:
            return run
        moves = world.moves(state, answer.forcing)
        assert moves, f"time stops after {run.steps}"
        event, what, state = rng.choices(moves, [0.05 if move[0] in rare else 1 for move in moves])[0]
        run.occurred[event] += 1
    raise AssertionError(f"time does not pass: {run.steps[-20:]}")


def replay(run, target):
    target.power_on()
    for position, (given, answer) in enumerate(run.steps):
        assert target.give(*given) == answer, run.steps[: position + 1]
