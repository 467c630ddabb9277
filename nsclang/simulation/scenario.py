"""What the application asks for during a simulated run, and what the plant is made to do."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from nsclang.control.derivation import checked_requests
from nsclang.diagnostics.wording import closest, listing, shown
from nsclang.errors import UsageError
from nsclang.live import Field
from nsclang.live.fields import PlantFields
from nsclang.model.flat import Model
from nsclang.model.starts import Settings
from nsclang.traces.text import MAX_STEPS

Names = Iterable[str] | str


@dataclass(frozen=True)
class Scenario:
    ticks: int
    seed: int
    requests: Mapping[int, frozenset[str]]
    """From each of these ticks on. Before the first, the controller has its default requests."""
    finish_at: int | None
    script: tuple[tuple[int, str], ...]
    """Uncontrollable events in order, each with the first tick in which it may occur."""
    silent: frozenset[str]
    """The events that do not occur at random."""
    start: Mapping[int, int]
    """A value for some fields of the plant."""

    def steer(self, controller: Any, tick: int) -> None:
        """Tell a generated `Controller` what changes as this tick begins."""
        if tick in self.requests:
            controller.requested = set(self.requests[tick])
        if tick == self.finish_at:
            controller.finishing = True

    @staticmethod
    def checked(
        model: Model,
        ticks: int,
        seed: int = 0,
        requests: Names | Mapping[int, Names] | None = None,
        finish_at: int | None = None,
        script: Mapping[int, Names] | None = None,
        never: Names = (),
        start: Settings | None = None,
    ) -> "Scenario":
        """Raises `UsageError` for what does not fit the model."""
        timetable = {} if requests is None else requests if isinstance(requests, Mapping) else {0: requests}
        for tick in (ticks, finish_at or 0, *timetable, *(script or ())):
            if not isinstance(tick, int) or not 0 <= tick <= MAX_STEPS:
                raise UsageError(f"a tick is a whole number from 0 to {MAX_STEPS:,}, not {tick!r}")
        steps = tuple(
            (tick, name) for tick in sorted(script or ()) for name in _plant_events(model, (script or {})[tick])
        )
        fields = PlantFields(model).fields
        return Scenario(
            ticks,
            seed,
            {tick: checked_requests(model, names) for tick, names in timetable.items()},
            finish_at,
            steps,
            frozenset([*_plant_events(model, never), *(name for _, name in steps)]),
            dict(_setting(fields, name, value) for name, value in (start or {}).items()),
        )


def _plant_events(model: Model, names: Names) -> list[str]:
    found = [names] if isinstance(names, str) else list(names)
    known = [event.name for event in model.events if not event.controllable]
    for name in found:
        if name not in known:
            raise UsageError(f"{shown(name)} is not an uncontrollable event of the model{_guess(name, known)}")
    return found


def _setting(fields: list[Field], name: str, value: str | int | bool) -> tuple[int, int]:
    known = {field.name: number for number, field in enumerate(fields) if field.kind != "clock"}
    if name not in known:
        raise UsageError(f"the model has no automaton or variable {shown(name)}{_guess(name, known)}")
    field = fields[known[name]]
    word = str(value).lower() if isinstance(value, bool) else str(value)
    if (number := field.choice.read(word)) is not None:
        return known[name], number
    allowed = listing(field.value_names, "or") if field.value_names else f"from {field.low} to {field.high}"
    raise UsageError(f"{shown(name)} cannot be {shown(word)}; it can be {allowed}")


def _guess(name: str, known: Iterable[str]) -> str:
    return f"; did you mean {shown(close)}?" if (close := closest(name, known)) else ""
