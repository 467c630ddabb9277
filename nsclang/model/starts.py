"""The states that a model may start in, under the user's names.

A start names only what the model leaves open: `{"Valve": "Open", "Tank.level": 2}`. A model that leaves nothing open
has the one start `{}`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.errors import InputError
from nsclang.model.expressions import Values, conjuncts, place_of, reads, value_in
from nsclang.model.flat import Component, Expression, Model

Setting = str | int | bool
"""The name of a state or of an enumerated value, an integer, or a boolean."""
Settings = Mapping[str, Setting]


class StartWord(str):
    """One setting of a start as it opens a trace, such as `@Valve=Open`. No event's name is of this class."""


@dataclass(frozen=True)
class Choice:
    """An automaton with several initial states, or a variable that starts with any value."""

    name: str
    component: str
    position: int
    """In the component's `Values`: 0 for its state."""
    numbers: Sequence[int]
    value_names: tuple[str, ...] = ()

    @property
    def low(self) -> int:
        """What generated code and a link count its values from."""
        return 0 if self.value_names else self.numbers[0]

    def setting(self, number: int) -> Setting:
        if self.position and self.value_names == ("false", "true"):
            return bool(number)
        return self.value_names[number] if self.value_names else number

    def number(self, setting: Setting) -> int:
        return self.value_names.index(setting) if isinstance(setting, str) else int(setting)

    def read(self, word: str) -> int | None:
        """The number of a setting as a user writes it, if it is one of this choice's."""
        if self.value_names:
            return next((number for number in self.numbers if self.value_names[number] == word), None)
        is_number = word.removeprefix("-").isdecimal() and len(word) < 40
        return int(word) if is_number and int(word) in self.numbers else None


class Starts:
    """Iterating gives each start, with the last choice changing fastest. Raises InputError if there is none."""

    def __init__(self, model: Model, poll: Callable[[], None] = lambda: None) -> None:
        self._model = model
        self._components = model.plants + model.requirements
        self._poll = poll
        self.choices = [choice for component in self._components for choice in _choices(component)]
        """Empty if the model leaves nothing open."""

    def __iter__(self) -> Iterator[dict[str, Setting]]:
        values, found = self.values({}), False
        for _ in self._assignments(values):
            found = True
            yield self.named(values)
        if not found:
            raise no_start(self._model)

    def values(self, start: Settings) -> Values:
        """The state and the variables of each component. Names that are no choice here are passed over."""
        values = {c.name: [c.initial[0], *(variable.starts[0] for variable in c.variables)] for c in self._components}
        for choice in self.choices:
            if choice.name in start:
                values[choice.component][choice.position] = choice.number(start[choice.name])
        return values

    def named(self, values: Values) -> dict[str, Setting]:
        return {choice.name: choice.setting(values[choice.component][choice.position]) for choice in self.choices}

    def _assignments(self, values: Values) -> Iterator[None]:
        """Sets `values` to each start in turn. A condition is tested as soon as all that it reads has been chosen."""
        depth_of = {(choice.component, choice.position): depth for depth, choice in enumerate(self.choices, 1)}
        tests: list[list[Expression]] = [[] for _ in range(len(self.choices) + 1)]
        for component in self._components:
            for test in conjuncts(component.initial_when):
                tests[max((depth_of.get(place_of(name), 0) for name in reads(test)), default=0)].append(test)
        path: list[Iterator[int]] = [iter([0])]
        while path:
            self._poll()
            depth, number = len(path) - 1, next(path[-1], None)
            if number is None:
                path.pop()
                continue
            if depth:
                values[self.choices[depth - 1].component][self.choices[depth - 1].position] = number
            if not all(value_in(test, values) for test in tests[depth]):
                continue
            if depth == len(self.choices):
                yield
            else:
                path.append(iter(self.choices[depth].numbers))


def no_start(model: Model) -> InputError:
    span = next(c.span for c in model.plants + model.requirements if c.initial_when is not None)
    hint = "`initial when` only narrows the starts: declare more `initial` states, or a variable `= any`"
    return InputError(Diagnostic(Code.BAD_INITIAL_STATE, "no start meets every `initial when`", span, hint))


def _choices(component: Component) -> Iterator[Choice]:
    if len(component.initial) > 1:
        yield Choice(component.name, component.name, 0, component.initial, component.states)
    for position, variable in enumerate(component.variables, 1):
        if len(variable.starts) > 1:
            name = f"{component.name}.{variable.name}"
            yield Choice(name, component.name, position, variable.starts, variable.value_names)


def spelt(start: Settings) -> str:
    """Such as "Valve=Open, Tank.level=2"."""
    return ", ".join(word[1:] for word in words(start))


def words(start: Settings) -> tuple[StartWord, ...]:
    """What a trace from this start opens with."""
    return tuple(
        StartWord(f"@{name}={str(value).lower() if isinstance(value, bool) else value}")
        for name, value in start.items()
    )
