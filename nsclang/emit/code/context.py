"""The variables that a template sees. They are a public interface, described in docs/templates.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import StrictUndefined

from nsclang.control.controller import Controller
from nsclang.control.tables.controller import TableController
from nsclang.emit.code.guards.terms import Cell
from nsclang.emit.code.names import identifiers, model_identifier
from nsclang.emit.code.table import Table, table_of
from nsclang.model.starts import Choice

_SEVERAL_STARTS = "the model has several starts, so there is no one `initial`; use `choices` and `starts`"
_NO_TABLES = (
    "it reads tables of states, but this controller is made of guards; "
    "use `guards` in the template, or the explicit engine (--engine explicit)"
)


@dataclass(frozen=True)
class EventView:
    number: int
    name: str
    identifier: str
    controllable: bool
    observable: bool
    paced: bool
    requested: bool
    """At first, or for good if the requests are fixed."""
    forced: bool
    """Whether any plan relies on forcing it."""


@dataclass(frozen=True)
class ChoiceView:
    """An automaton or a variable whose value the controller is told at its start."""

    name: str
    identifier: str
    low: int
    value_names: tuple[str, ...]

    @classmethod
    def of(cls, cell: Cell) -> "ChoiceView":
        return cls(cell.name, cell.stem, cell.low, cell.value_names)


def context(controller: Controller) -> dict[str, Any]:
    return {
        "model": controller.name,
        "identifier": model_identifier(controller.name),
        "constants": controller.constants,
        "timed": controller.timed,
        "networked": controller.networked,
        "reduced": controller.reduced,
        "fixed": controller.fixed_requests is not None,
        "events": event_views(controller),
        "longest_burst": controller.longest_burst,
        "patience": controller.turns.patience,
        **(_of_tables(controller) if isinstance(controller, TableController) else _of_guards(controller)),
    }


def _of_tables(controller: TableController) -> dict[str, Any]:
    tables = {name: Table(column) for name, column in controller.columns.items()}
    if controller.marked is not None:
        tables["marked"] = Table(controller.marked.view("uint8"))
    return {
        "guards": None,
        "states": controller.tables.states,
        "initial": StrictUndefined(_SEVERAL_STARTS) if controller.choices else controller.tables.initial,
        "choices": choice_views(controller.choices),
        "starts": Table(controller.start_column),
        "tables": tables,
        "turns": {name: Table(column) for name, column in controller.turn_columns.items()},
    }


def _of_guards(controller: Controller) -> dict[str, Any]:
    from nsclang.control.guards.controller import GuardController
    from nsclang.emit.code.guards.view import view_of

    assert isinstance(controller, GuardController)
    guards = view_of(controller)
    told = {cell.name: ChoiceView.of(cell) for cell in guards.told}
    return {
        "guards": guards,
        **dict.fromkeys(("states", "initial", "starts", "tables"), StrictUndefined(_NO_TABLES)),
        "choices": tuple(told[name] for name in controller.start),
        "turns": {name: table_of(column) for name, column in controller.turns.columns(len(controller.events)).items()},
    }


def choice_views(choices: Sequence[Choice]) -> tuple[ChoiceView, ...]:
    stems = zip(choices, identifiers([choice.name for choice in choices]), strict=True)
    return tuple(ChoiceView(choice.name, stem, choice.low, choice.value_names) for choice, stem in stems)


def event_views(controller: Controller) -> tuple[EventView, ...]:
    forced = set(controller.forced)
    fixed = controller.fixed_requests
    stems = identifiers([event.name for event in controller.events])
    return tuple(
        EventView(
            number=number,
            name=event.name,
            identifier=stems[number - 1],
            controllable=event.controllable,
            observable=event.observable,
            paced=event.paced,
            requested=event.controllable and (fixed is None or event.name in fixed),
            forced=number in forced,
        )
        for number, event in enumerate(controller.events, 1)
    )
