"""The flat, checked model: all that the later stages know of a `.nsc` file.

Constants, templates, indices and one-line requirements are gone. Events and components are referred to by their full
names, such as `M[1].start`; states and variables by their position in their component.
"""

from dataclasses import dataclass, field
from typing import Literal

from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.diagnostics.wording import counted

TICK = "tick"

Operator = Literal["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">=", "and", "or", "not", "if"]


@dataclass(frozen=True)
class Number:
    """An integer. False is 0, true is 1, and an enumerated value is its position."""

    value: int


@dataclass(frozen=True)
class Read:
    """The value of a variable."""

    component: str
    variable: int


@dataclass(frozen=True)
class InState:
    """1 while a component is in a state, else 0."""

    component: str
    state: int


@dataclass(frozen=True)
class Apply:
    """An operator on its operands.

    `not` takes one, `if` three (condition, then, else), `and`, `or` and `+` one or more, and the rest two. `/` and `%`
    round down. The checker guarantees that no divisor can be 0 and that every value stays within 62 bits.
    """

    operator: Operator
    operands: tuple["Expression", ...]


Expression = Number | Read | InState | Apply


@dataclass(frozen=True)
class Event:
    """A plant event. Its name is not `tick`, and does not end in `!` or `?`."""

    name: str
    controllable: bool
    forcible: bool = False
    observable: bool = True
    after: tuple[int, int | None] | None = None
    """The time bounds `lo..hi`, if any were declared."""
    span: Span | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Variable:
    """A bounded variable. Only its own component assigns to it."""

    name: str
    low: int
    high: int
    initial: int | None
    """None if it may start with any value."""
    value_names: tuple[str, ...] = ()
    """For a boolean or an enumeration, the name of each value from 0."""

    @property
    def starts(self) -> range:
        """The values that it may start with."""
        return range(self.low, self.high + 1) if self.initial is None else range(self.initial, self.initial + 1)

    def spell(self, value: int) -> str:
        return self.value_names[value] if self.value_names else str(value)


@dataclass(frozen=True)
class Transition:
    """A move on one event, or on `tick`. The guard and every update read the state before the step."""

    source: int
    event: str
    target: int
    guard: Expression | None = None
    updates: tuple[tuple[int, Expression], ...] = ()
    span: Span | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Component:
    """A plant or a requirement. It may read any plant, and nothing reads a requirement but other requirements."""

    name: str
    states: tuple[str, ...]
    """At least one. An implicit state is named by the empty string."""
    initial: tuple[int, ...]
    """The states that it may start in: at least one, in rising order."""
    marked: frozenset[int]
    """Holds every state if the source marks none."""
    alphabet: frozenset[str]
    """Every event of its transitions and `alphabet` lines, `tick` included."""
    transitions: tuple[Transition, ...]
    variables: tuple[Variable, ...] = ()
    marked_when: Expression | None = None
    """A further condition for being marked."""
    never: Expression | None = None
    """Requirements only: a state of the whole model in which this holds is illegal."""
    span: Span | None = field(default=None, compare=False)
    initial_when: Expression | None = None
    """A further condition on starts. It may read what the guards may read."""


def single_state(name: str, transitions: list[Transition], *variables: Variable, span: Span | None = None) -> Component:
    alphabet = frozenset(transition.event for transition in transitions)
    return Component(name, ("",), (0,), frozenset({0}), alphabet, tuple(transitions), variables, span=span)


@dataclass(frozen=True)
class SendCondition:
    """`x! needs C`: the command for `event` may be sent only while C holds of the plant as last reported."""

    name: str
    """The requirement that states it."""
    event: str
    """A controllable event."""
    condition: Expression
    span: Span | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Channel:
    """One direction of the network."""

    order: Literal["fifo", "any"]
    delay: tuple[int, int] = (0, 0)
    """The shortest and the longest delay, in ticks."""
    event_delays: tuple[tuple[str, tuple[int, int]], ...] = ()
    """Events whose delay overrides the channel's."""
    capacity: int | None = None
    """None asks for the default, which depends on the plant. An observation channel with the default is never full."""
    loss: int | None = 0
    """The most messages that can be dropped in a row; None for no limit."""
    span: Span | None = field(default=None, compare=False)

    def delay_of(self, event: str) -> tuple[int, int]:
        return dict(self.event_delays).get(event, self.delay)

    @property
    def longest_delay(self) -> int:
        return max(longest for _, longest in (self.delay, *dict(self.event_delays).values()))


@dataclass(frozen=True)
class Network:
    """Both channels. One that the source leaves out has delay 0 and its default order."""

    control: Channel
    observation: Channel
    preempts: Literal["tick", "all", "nothing"] = "tick"
    nonforcible_commands: frozenset[str] = frozenset()
    """Events whose command the supervisor cannot be sure to send before the next tick."""
    unobservable_commands: frozenset[str] = frozenset()
    """Events whose command the supervisor does not see itself send."""


@dataclass(frozen=True, repr=False)
class Model:
    """A whole model, with events and components in the order of their declarations."""

    name: str
    """The file's name without its folder or extension."""
    events: tuple[Event, ...]
    plants: tuple[Component, ...]
    requirements: tuple[Component, ...] = ()
    network: Network | None = None
    constants: tuple[tuple[str, int], ...] = ()
    """Every constant, with the value in force."""
    files: tuple[str, ...] = field(default=(), compare=False)
    """Every file that was read, the model's own first."""
    warnings: tuple[Diagnostic, ...] = field(default=(), compare=False)
    send_conditions: tuple[SendCondition, ...] = ()
    """Only with a network. Without one, `x! needs` is an ordinary requirement."""

    def __repr__(self) -> str:
        parts = {"plant": self.plants, "requirement": self.requirements, "event": self.events}
        kind = "networked" if self.network else "timed" if self.timed else "untimed"
        return f"<Model {self.name}: {kind}, {', '.join(counted(len(each), noun) for noun, each in parts.items())}>"

    @property
    def timed(self) -> bool:
        return (
            self.network is not None
            or any(event.after is not None for event in self.events)
            or any(TICK in component.alphabet for component in self.plants + self.requirements)
        )
