"""How long each controllable event has had to wait, worked out from the plant's steps."""

from nsclang.live import LivePlant, Values
from nsclang.live.starting import values_at
from nsclang.model.flat import TICK, Model
from nsclang.runtime.end import End
from nsclang.runtime.frame import PLANT


class Waits:
    """The controller's end can tell only if every event is observable."""

    def __init__(self, model: Model, end: End) -> None:
        self._plant, self._end = LivePlant(model), end
        self._lost = end.side != PLANT and not all(event.observable for event in model.events)
        self._waiting = {event.name: 0 for event in model.events if event.controllable and not self._lost}
        self.longest = dict(self._waiting)
        self._values: Values | None = None

    def follow(self, step: str) -> None:
        plant = self._plant
        values = self._values or values_at(plant, self._end.start)
        after = None if self._lost or not plant.allows(values, step) else plant.after(values, step)
        self._lost, self._values = after is None, after
        if step in self._waiting:
            self._waiting[step] = 0
        for event in self._waiting if step == TICK and not self._lost else ():
            self._waiting[event] = (
                self._waiting[event] + 1 if event in plant.events and plant.offers(values, event) else 0
            )
            self.longest[event] = max(self.longest[event], self._waiting[event])
