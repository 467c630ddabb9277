"""One run of the closed loop, with the controller's generated code in it."""

from collections import Counter
from random import Random
from types import ModuleType
from typing import Any

from nsclang import limits
from nsclang.control import Controller
from nsclang.emit.code.targets import loaded
from nsclang.errors import UsageError
from nsclang.live import LivePlant, World
from nsclang.live.starting import chosen_fields
from nsclang.live.world import Line
from nsclang.model.flat import TICK, Model
from nsclang.model.starts import Settings, words
from nsclang.options import Options
from nsclang.simulation.record import Simulation
from nsclang.simulation.scenario import Scenario
from nsclang.simulation.timeline import Lane

MOST_STEPS_IN_A_TICK = 10_000


def drive(model: Model, controller: Controller, scenario: Scenario, options: Options) -> Simulation:
    if scenario.requests and controller.fixed_requests is not None:
        raise UsageError("this controller's requests are fixed, so a run cannot choose them")
    return limits.run(_Drive(model, loaded(controller), scenario, controller.start).run, options, "simulation")


class _Drive:
    """Each step that is possible is equally likely. In an untimed model, a tick follows each event."""

    def __init__(self, model: Model, module: ModuleType, scenario: Scenario, usual_start: Settings) -> None:
        self.model, self.module, self.scenario = model, module, scenario
        self.plant = plant = LivePlant(model)
        self.random = Random(scenario.seed)
        chosen = {**chosen_fields(plant, usual_start), **scenario.start}
        self.world = World(plant, plant.start(chosen), self.random)
        self.start = {plant.fields[at].name: plant.fields[at].choice.setting(value) for at, value in chosen.items()}
        self.controller: Any = module.Controller()
        self.spontaneous = [
            x for x, event in plant.events.items() if not event.controllable and x not in scenario.silent
        ]
        self.script = list(reversed(scenario.script))
        self.now = 0
        self.steps: list[str] = []
        self.occurred: Counter[str] = Counter()
        self.sent: Counter[str] = Counter()
        self.waited = {event.name: 0 for event in model.events if event.controllable}
        self.longest_wait = dict(self.waited)
        self.finished_at: int | None = None
        shown = [(n, field) for n, field in enumerate(plant.fields) if field.kind != "clock" and field.bits]
        self.lanes = {number: Lane(field, []) for number, field in shown}

    def run(self) -> Simulation:
        self.scenario.steer(self.controller, 0)
        ending, broken = None, True
        try:
            self._begin()
            ending = self._go_on()
            broken = self.world.broken
        except self.module.ImpossibleInputError as error:
            ending = f"The controller stopped with a fault in tick {self.now}: {error}."
        self._watch()
        return Simulation(
            model=self.model,
            ticks=self.now,
            events={event.name: self.occurred[event.name] for event in self.model.events},
            commands={name: self.sent[name] for name in self.waited},
            longest_wait=self.longest_wait,
            finished_at=self.finished_at,
            ending=ending,
            broken=broken,
            words=(*words(self.start), *self.steps),
            lanes=tuple(self.lanes.values()),
        )

    def _begin(self) -> None:
        try:
            if self.start:
                self.controller.reset(self.start)
            commands = self.controller.start()
        except (ValueError, self.module.ImpossibleInputError) as error:
            raise UsageError(f"the controller refuses this start: {error}") from None
        self._command(commands)

    def _go_on(self) -> str | None:
        """Returns why the run ended early, if it did."""
        since_tick = 0
        while self.now < self.scenario.ticks and not self.world.broken:
            limits.poll()
            step = self._choose()
            if step is None and self.model.timed:
                return f"Nothing more can happen in tick {self.now}, and time cannot pass."
            if step is not None:
                self._take(step)
            if not self.model.timed and not self.world.broken:
                self._take(TICK)
            since_tick = 0 if step == TICK or not self.model.timed else since_tick + 1
            if since_tick == MOST_STEPS_IN_A_TICK:
                return f"No tick has come in {MOST_STEPS_IN_A_TICK:,} steps."
        return f"The step {self.steps[-1]} breaks a requirement in tick {self.now}." if self.world.broken else None

    def _choose(self) -> str | None:
        world = self.world
        if self.script and self.script[-1][0] <= self.now and world.can(self.script[-1][1]):
            return self.script.pop()[1]
        forced = [event for event in self.controller.forcing if world.can(event)]
        reports = {f"{event}?" for event in world.reports()}
        arrived = world.control.arrived() if isinstance(world.control, Line) else []
        steps = list(dict.fromkeys([*self.spontaneous, *arrived, *sorted(reports), *(forced or [TICK])]))
        while steps:  # Drawing until one is possible is as fair as listing those, and faster.
            place = int(self.random.random() * len(steps))
            if steps[place] in reports or world.can(steps[place]):
                return steps[place]
            steps[place] = steps[-1]
            steps.pop()
        return None

    def _take(self, step: str) -> None:
        if step == TICK:
            self._watch()
            self._count_waits()
            if self.model.timed:
                self.steps.append(TICK)
                self.world.do(TICK)
            self.now += 1
            self.scenario.steer(self.controller, self.now)
            if self.now < self.scenario.ticks and not self.world.broken:
                self._command(self.controller.tick())
        elif step.endswith("?"):
            self.steps.append(step)
            self.world.receive(step[:-1])
            self._command(self.controller.observe(step[:-1]))
        else:
            self._occur(step)
            if self.model.network is None and self.plant.events[step].observable and not self.world.broken:
                self._command(self.controller.observe(step))

    def _occur(self, event: str) -> None:
        self.steps.append(event)
        self.world.do(event)
        self.occurred[event] += 1
        if event in self.waited:
            self.waited[event] = 0

    def _command(self, events: list[str]) -> None:
        for event in events:
            self.sent[event] += 1
            if self.model.network is not None:
                self.steps.append(f"{event}!")
                self.world.send(event)
            elif self.world.can(event):
                self._occur(event)
            elif not self.world.broken:
                raise self.module.ImpossibleInputError(event, "in the plant, but was commanded")
        if self.finished_at is None and self.controller.finished:
            self.finished_at = self.now

    def _count_waits(self) -> None:
        wanted, values = () if self.controller.finishing else self.controller.requested, self.world.values
        for event, ticks in self.waited.items():
            waits = event in wanted and event in self.plant.events and self.plant.offers(values, event)
            self.waited[event] = ticks + 1 if waits else 0
            self.longest_wait[event] = max(self.longest_wait[event], self.waited[event])

    def _watch(self) -> None:
        values = self.world.values
        for field, lane in self.lanes.items():
            if not lane.changes or lane.changes[-1][1] != values[field]:
                lane.changes.append((self.now, values[field]))
