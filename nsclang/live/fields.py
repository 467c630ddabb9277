"""A state as a row of bounded integers."""

from dataclasses import dataclass
from typing import Literal

from nsclang.model.flat import Event, InState, Model, Read
from nsclang.model.starts import Choice

Values = list[int]
"""One value for each field. A row is never changed once it has been handed out."""

FieldKind = Literal["state", "variable", "clock", "slot", "warm-up", "executed"]


@dataclass(frozen=True)
class Field:
    kind: FieldKind
    name: str
    """`Valve` for an automaton's state and `Tank.level` for a variable. A clock has the name of its event."""
    low: int
    high: int
    value_names: tuple[str, ...] = ()

    @property
    def bits(self) -> int:
        return (self.high - self.low).bit_length()

    @property
    def choice(self) -> Choice:
        """Of a state or a variable: among all its values."""
        return Choice(self.name, "", int(self.kind == "variable"), range(self.low, self.high + 1), self.value_names)

    def spell(self, value: int) -> str:
        return self.value_names[value] if self.value_names else str(value)


class PlantFields:
    """Each plant's and each requirement's state followed by its variables, and then the clocks."""

    def __init__(self, model: Model) -> None:
        self.fields: list[Field] = []
        self.state_of: dict[str, int] = {}
        """By component. Its variables follow."""
        self.clock_of: dict[str, int] = {}
        for component in model.plants + model.requirements:
            self.state_of[component.name] = len(self.fields)
            self.fields.append(Field("state", component.name, 0, len(component.states) - 1, component.states))
            self.fields += [
                Field("variable", f"{component.name}.{v.name}", v.low, v.high, v.value_names)
                for v in component.variables
            ]
        known = {name for plant in model.plants for name in plant.alphabet}
        self.events: dict[str, Event] = {event.name: event for event in model.events if event.name in known}
        """Those that some plant has. No other ever occurs."""
        for name, event in self.events.items():
            if event.after is not None and event.after != (0, None):
                self.clock_of[name] = len(self.fields)
                self.fields.append(Field("clock", name, 0, max(event.after[0], event.after[1] or 0)))

    def of(self, name: Read | InState) -> int:
        return self.state_of[name.component] + (1 + name.variable if isinstance(name, Read) else 0)
