"""The game that the supervisor plays, on rows of values. It needs no diagrams, and is what a controller tracks.

Without channels it is the plant with its requirements. With channels it is the *shifted game*: the plant as last
reported, and for each command a row of slots that it moves down, one for each tick of both delays together.
"""

from copy import copy
from dataclasses import dataclass, replace
from typing import Literal

from nsclang.live import Field, LivePlant, Values
from nsclang.model.flat import TICK, Model


@dataclass(frozen=True)
class Step:
    """A move of the game."""

    name: str
    """As the supervisor knows it: `tick` and `x` without channels; `tick`, `x!` and `x?` with them."""
    event: str
    kind: Literal["tick", "choice", "news"]
    """A choice is the supervisor's to make: a command, or without channels a controllable event. News is not."""


class Game:
    """The model's network must be one in which `networks.obstacles` finds nothing."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.network = network = model.network
        self.plant = LivePlant(model)
        self.fields = list(self.plant.fields)
        self.slots: dict[str, range] = {}
        """For each controllable event, its fields from slot 0, where it has arrived, to the one that it is sent to."""
        self.warm_up: int | None = None
        """The field that counts down the ticks before the first report can come."""
        self.lag = network.observation.delay[0] if network else 0
        self.capacity: int | None = None
        """Of the control channel, if that can ever be what holds a command back."""
        self.executed: int | None = None
        """Where reports take no time, the field that counts this tick's executed commands against the capacity."""
        events = self.plant.events
        steps = [Step(TICK, TICK, "tick")] if model.timed else []
        if network is None:
            steps += [Step(x, x, "choice" if event.controllable else "news") for x, event in events.items()]
        else:
            self._add_slots()
            steps += [Step(f"{x}!", x, "choice") for x in self.slots] + [Step(f"{x}?", x, "news") for x in events]
        self.steps = {step.name: step for step in steps}
        self._conditions = [(c.event, self.plant.function(c.condition)) for c in model.send_conditions]

    def _add_slots(self) -> None:
        assert self.network
        control, delays = self.network.control, dict(self.network.control.event_delays)
        for name, event in self.plant.events.items():
            if event.controllable:
                count = delays.get(name, control.delay)[0] + self.lag + 1
                self.slots[name] = range(len(self.fields), len(self.fields) + count)
                self.fields += [Field("slot", f"{name}!{slot}", 0, 1) for slot in range(count)]
        if self.lag:
            self.warm_up = len(self.fields)
            self.fields.append(Field("warm-up", "warm-up", 0, self.lag))
        if control.capacity is not None and control.capacity < len(self.under_way()):
            self.capacity = control.capacity
            if not self.lag:
                self.executed = len(self.fields)
                self.fields.append(Field("executed", "executed", 0, control.capacity))

    def hurried(self, ticks: int) -> "Game":
        """An easier game on the same fields: no command takes more than so many ticks, at least one, or is refused.

        Its supervisor can play as this game's does, by keeping each command back until it is so near. So a state that
        is lost there is lost here, whatever its further slots hold.
        """
        easier = copy(self)
        easier.slots = {event: fields[: ticks + 1] for event, fields in self.slots.items()}
        easier.model, easier._conditions = replace(self.model, send_conditions=()), []
        easier.capacity = easier.executed = None
        return easier

    def under_way(self) -> list[int]:
        """The fields whose sum is what the real control channel may still hold."""
        slots = [field for fields in self.slots.values() for field in fields[self.lag :]]
        return slots if self.executed is None else [*slots, self.executed]

    @property
    def fifo(self) -> bool:
        return self.network is not None and self.network.control.order == "fifo"

    def start(self, plant: Values) -> Values:
        """The game's state when the plant starts in this one."""
        return plant + [field.high if field.kind == "warm-up" else 0 for field in self.fields[len(plant) :]]

    def is_possible(self, values: Values, step: Step) -> bool:
        """Whether the rules have this move, be it good or bad."""
        if self.network is None:
            return self.plant.allows(values, step.event)
        if step.kind == "choice":
            return self._can_send(values, step.event)
        if self.warm_up is not None and values[self.warm_up]:
            return step.kind == "tick"
        if not self.plant.allows(values, step.event):
            return False
        if step.event in self.slots:
            return step.event in self._arrived(values)
        preempts = self.network.preempts
        if preempts == "nothing" or (preempts == "tick" and step.kind != "tick"):
            return True
        return not any(self.plant.events[x].forcible and self.plant.allows(values, x) for x in self._arrived(values))

    def after(self, values: Values, step: Step) -> Values | None:
        """The state after a possible move, or None if it breaks a requirement."""
        if self.network is not None and step.kind == "choice":
            if not all(holds(values) for event, holds in self._conditions if event == step.event):
                return None
            sent = values.copy()
            sent[self.slots[step.event][-1]] = 1
            return sent
        if self.warm_up is not None and values[self.warm_up]:
            result: Values | None = values.copy()
        else:
            result = self.plant.after(values, step.event)
        if result is None:
            return None
        if step.kind == "tick":
            for fields in self.slots.values():
                result[fields.start : fields.stop] = [*values[fields.start + 1 : fields.stop], 0]
            if self.warm_up is not None:
                result[self.warm_up] = max(0, values[self.warm_up] - 1)
            if self.executed is not None:
                result[self.executed] = 0
        elif step.event in self.slots:
            result[self.slots[step.event][0]] = 0
            if self.executed is not None:
                result[self.executed] += 1
        return result

    def _can_send(self, values: Values, event: str) -> bool:
        if values[self.slots[event][-1]]:
            return False
        if self.fifo and any(values[f[-1]] for f in self.slots.values() if f.start > self.slots[event].start):
            return False
        return self.capacity is None or sum(values[field] for field in self.under_way()) < self.capacity

    def _arrived(self, values: Values) -> list[str]:
        return [event for event, fields in self.slots.items() if values[fields.start]][: 1 if self.fifo else None]
