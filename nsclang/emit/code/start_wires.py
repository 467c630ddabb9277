"""Inputs that tell where the plant starts: rows such as `Valve=Open,%IX0.3,start`."""

from collections.abc import Sequence
from typing import NamedTuple

from nsclang.diagnostics.wording import listing, shown
from nsclang.emit.code.io_table import Wire, bad_table
from nsclang.errors import InputError
from nsclang.live.fields import PlantFields
from nsclang.model.flat import Model
from nsclang.model.starts import Choice, Starts, spelt


class StartWires(NamedTuple):
    name: str
    values: list[tuple[int, Wire]]
    """Each holds if its input is the only active one."""
    otherwise: int | None
    """If none is active, the only value without an input. With None the start is refused."""


def choices_for(table: Sequence[Wire], model: Model) -> list[Choice]:
    """Guards start from any state. So whatever the table names is a choice, besides what the model leaves open."""
    choices = {choice.name: choice for choice in Starts(model).choices}
    fields = {field.name: field for field in PlantFields(model).fields if field.kind != "clock"}
    for name, value in (_row(wire) for wire in table if wire.role == "start"):
        if (field := fields.get(name)) and (name not in choices or choices[name].read(value) is None):
            choices[name] = field.choice
    return [choice for choice in choices.values() if choice.value_names != ("",)]


def start_wires(table: Sequence[Wire], file: str, choices: Sequence[Choice]) -> list[StartWires]:
    """Raises `InputError`."""
    found: dict[str, list[tuple[int, Wire]]] = {choice.name: [] for choice in choices}
    errors = []
    for wire in (wire for wire in table if wire.role == "start"):
        name, value = _row(wire)
        choice = next((choice for choice in choices if choice.name == name), None)
        if choice is None or (number := choice.read(value)) is None:
            hint = f"the model leaves open {listing(list(found))}" if found else "the model has only one start"
            hint += "; a controller from --engine symbolic can be told any state or variable"
            errors.append(bad_table(f"{shown(wire.event)} is not a start, written as NAME=VALUE", wire.span, hint))
        else:
            found[name].append((number, wire))
    for choice in (choice for choice in choices if not errors and not found[choice.name]):
        row = f"{spelt({choice.name: choice.setting(choice.numbers[0])})},%IX0.0,start"
        errors.append(
            bad_table(f"{file} does not say how {shown(choice.name)} starts", None, f"add a row such as {row}")
        )
    if errors:
        raise InputError(*errors)
    return [StartWires(choice.name, found[choice.name], _remaining(choice, found[choice.name])) for choice in choices]


def _row(wire: Wire) -> tuple[str, str]:
    name, _, value = wire.event.rpartition("=")
    return name.strip(), value.strip()


def _remaining(choice: Choice, wired: list[tuple[int, Wire]]) -> int | None:
    numbers = {number for number, _ in wired}
    return next(n for n in choice.numbers if n not in numbers) if len(choice.numbers) == len(numbers) + 1 else None
