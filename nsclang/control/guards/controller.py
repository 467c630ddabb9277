"""The controller as guards. It tracks the state of the supervisor's `Game`, and asks diagrams about that state.

The code for an input is that of `control/policy.py`, with these in place of the tables:

- An input is possible if `game.is_possible` and `game.after` is not None. A tick is impossible too while a `forcing`
  guard holds. Sending a command is `game.after`, unchecked. Without channels, both are the plant's event itself.
- A command's stance comes from its `sendable`, `timely`, `waiting` and `harmless`.
- The needed command is the first, by number, whose `needed` holds, provided that `due` holds. While finishing, the
  first whose `finish` and `sendable` both hold comes before that.
- If `in_order`, requests are looked at by number. The queue then only says who gives way. That is for
  `order fifo`, where a command that lapses takes those behind it along. So only the last command is sent early, and
  any that is never sure to be in time.

A guard is right only in the states that the controller can be in, so a start must pass `startable` first.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from nsclang.control.controller import Controller, entry_bytes
from nsclang.diagnostics.wording import counted
from nsclang.model.flat import Model
from nsclang.symbolic.diagram import FALSE, FIRST_NODE, TRUE, Diagram
from nsclang.symbolic.game import Game
from nsclang.symbolic.supervisor import SymbolicSupervisor


@dataclass(frozen=True)
class Command:
    """The guards of one controllable event, as nodes of the diagram."""

    sendable: int
    needed: int = FALSE
    finish: int = FALSE
    timely: int = TRUE
    waiting: int = FALSE
    harmless: int = FALSE


@dataclass(frozen=True, eq=False, repr=False)
class GuardController(Controller):
    model: Model
    diagram: Diagram
    commands: Mapping[int, Command]
    """By event, in ascending order. An event that no plant has is left out."""
    forcing: Mapping[int, int]
    """By event, where no tick may come before it. Only without channels, and only events for which that can be."""
    due: int
    """Where any command can be needed. With channels, that is only where the next input can be a tick."""
    finished: int
    startable: int
    """Asked of `game.start(plant's values)` with all clocks at 0, once each value is known to be in its range."""
    in_order: bool
    supervisor: SymbolicSupervisor | None
    """For code that leaves the choices to its caller; None if reduced or fixed. It has a diagram of its own."""

    @cached_property
    def game(self) -> Game:
        return Game(self.model)

    @property
    def table_bytes(self) -> int:
        nodes = len(self.diagram.nodes)
        return nodes * (entry_bytes(len(self.diagram.order)) + 2 * entry_bytes(nodes + FIRST_NODE))

    @property
    def forced(self) -> tuple[int, ...]:
        return tuple(self.forcing)

    @property
    def symbols(self) -> frozenset[int]:
        known = [number for number, event in enumerate(self.events, 1) if event.name in self.game.plant.events]
        sent = {n for n, command in self.commands.items() if (command.sendable, command.needed) != (FALSE, FALSE)}
        seen = (n for n in known if n not in self.commands or (self.networked and n in sent))
        return frozenset([*seen, *(len(self.events) + number for number in sent)])

    def _size(self) -> str:
        return f"guards of {counted(len(self.diagram.nodes), 'node')}"
