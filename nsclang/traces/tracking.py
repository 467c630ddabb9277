"""Runs under a symbolic supervisor, whose states are numbered only as a run meets them."""

from collections.abc import Iterator, Sequence
from random import Random

from nsclang.live import LivePlant, Values, World
from nsclang.live.starting import values_at
from nsclang.model.flat import TICK, Model
from nsclang.model.starts import Settings, Starts, words
from nsclang.options import Options
from nsclang.symbolic.game import Game
from nsclang.symbolic.supervisor import SymbolicSupervisor
from nsclang.traces.text import Step, by_tick, opening_of


class Tracker:
    def __init__(self, model: Model, supervisor: SymbolicSupervisor) -> None:
        self._game = Game(model)
        self._supervisor = supervisor.fitted(self._game)
        self._holds, self._guards = self._supervisor.diagram.evaluator(), dict(supervisor.guards)
        self._states: list[Values] = []
        self._numbers: dict[tuple[int, ...], int] = {}

    def origin(self, start: Settings) -> int | None:
        """The state at a start, unless the supervisor drops that."""
        return self._number(self._game.start(values_at(self._game.plant, start)))

    def row(self, state: int) -> dict[str, int]:
        values, row = self._states[state], {}
        for name, step in self._game.steps.items():
            allowed = step.kind == "news" or (name in self._guards and self._holds(self._guards[name], values))
            after = self._game.after(values, step) if allowed and self._game.is_possible(values, step) else None
            if after is not None and (target := self._number(after)) is not None:
                row[name] = target
        return row

    def _number(self, values: Values) -> int | None:
        if not self._holds(self._supervisor.root, values):
            return None
        number = self._numbers.setdefault(tuple(values), len(self._states))
        if number == len(self._states):
            self._states.append(values)
        return number


def first_start(model: Model, supervisor: SymbolicSupervisor, options: Options) -> Settings:
    """The first that the supervisor takes, if it takes any."""
    if not Starts(model).choices:
        return {}
    from nsclang.symbolic.closed_loop import ClosedLoop

    game = Game(model)
    firsts = ClosedLoop(model, supervisor.fitted(game), options).starts(1) or [game.plant.start()]
    return game.plant.named_start(firsts[0])


def named_start(model: Model, usual: Settings, steps: Sequence[Step]) -> Settings:
    """The start that a trace opens with, as far as the model has it; and the `usual` one for the rest."""
    told = {step.name for step in opening_of(steps)}
    start = dict(usual)
    for choice in Starts(model).choices if told else ():
        settings = map(choice.setting, choice.numbers)
        start[choice.name] = next((s for s in settings if words({choice.name: s})[0] in told), start[choice.name])
    plant = LivePlant(model)
    return start if plant.is_start(values_at(plant, start)) else usual


def with_plant_events(model: Model, start: Settings, steps: Sequence[Step]) -> list[Step]:
    """The supervisor's view of a run, filled in without a search: each report says when its event occurred.

    A trace that has plant events is left as it is. The network must be one that the symbolic engine takes.
    """
    plant = LivePlant(model)
    if model.network is None or any(step.name in plant.events for step in steps):
        return list(steps)
    periods = by_tick(steps)
    world, lag = World(plant, values_at(plant, start), Random(0)), model.network.observation.delay[0]
    filled: list[Step] = []
    for now, period in enumerate(periods):
        for step in period:
            causes = [step] if not lag else periods[now + lag] if step.name == TICK and now + lag < len(periods) else []
            before = [Step(cause.name[:-1], span=cause.span) for cause in causes if cause.name.endswith("?")]
            for cause in before:
                _follow(world, cause.name)
            if step.name == TICK and now + lag >= len(periods) - 1:
                before += map(Step, _overdue(world))
            _follow(world, step.name)
            filled += [*before, step]
    return filled


def _follow(world: World, name: str) -> None:
    """A step that cannot happen is passed over. Replay will say why it cannot."""
    if name.endswith("!"):
        world.send(name[:-1])
    elif name.endswith("?"):
        if name[:-1] in world.reports():
            world.receive(name[:-1])
    elif world.can(name):
        world.do(name)


def _overdue(world: World) -> Iterator[str]:
    """What the plant must do before a tick, although the trace ends before it is reported."""
    plant = world.plant
    for _ in range(4 * len(plant.events) if world.observation and not world.reports() else 0):
        if world.can(TICK):
            return
        bounds = {name: event.after[1] for name, event in plant.events.items() if event.after}
        due = [name for name, field in plant.layout.clock_of.items() if world.values[field] == bounds[name]]
        if name := next((name for name in (*world.orders(), *due, *plant.events) if world.can(name)), None):
            world.do(name)
            yield name
