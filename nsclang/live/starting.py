"""A start under the user's names."""

from nsclang.live.fields import Values
from nsclang.live.plant import LivePlant
from nsclang.model.starts import Settings, Starts, words


def chosen_fields(plant: LivePlant, start: Settings) -> dict[int, int]:
    """As `LivePlant.start` takes it."""
    at, told = plant.layout.state_of, (choice for choice in Starts(plant.model).choices if choice.name in start)
    return {at[choice.component] + choice.position: choice.number(start[choice.name]) for choice in told}


def values_at(plant: LivePlant, start: Settings) -> Values:
    """The reverse of `LivePlant.named_start`."""
    return plant.start(chosen_fields(plant, start))


def opening(plant: LivePlant, values: Values) -> tuple[str, ...]:
    """The words with which a trace from this start opens."""
    return words(plant.named_start(values))
