"""Folds a component's variables into its states, so that a step is one table lookup instead of a program."""

from dataclasses import dataclass, replace
from itertools import product
from math import prod

from nsclang.model.expressions import names_read, value_in
from nsclang.model.flat import Component, Transition

_MOST_STEPS = 20_000

_Local = tuple[int, ...]
"""A state, then the value of each variable."""


@dataclass(frozen=True)
class Unfolded:
    component: Component
    """Without variables, guards or `marked when`."""
    columns: tuple[tuple[int, ...], ...]
    """For each of its states: the original state in the first column, and the variables in the others."""
    numbers: dict[_Local, int]
    """The other way round."""


def unfold(component: Component, is_plant: bool) -> Unfolded | None:
    """None if the component reads another, is too large, or could go wrong in a way that must be reported."""
    if not component.variables or names_read(component) - {component.name}:
        return None
    leaving: dict[int, list[Transition]] = {}
    for transition in component.transitions:
        leaving.setdefault(transition.source, []).append(transition)
    starts = [component.initial, *(variable.starts for variable in component.variables)]
    if prod(map(len, starts)) > _MOST_STEPS:
        return None
    locals_: list[_Local] = list(product(*starts))
    numbers = {local: number for number, local in enumerate(locals_)}
    initial = tuple(numbers.values())
    transitions = []
    steps = 0
    for source, local in enumerate(locals_):
        before = {component.name: list(local)}
        steps += len(leaving.get(local[0], ()))
        enabled = [t for t in leaving.get(local[0], ()) if t.guard is None or value_in(t.guard, before)]
        if steps > _MOST_STEPS or len({transition.event for transition in enabled}) < len(enabled):
            return None
        for transition in enabled:
            values = list(local[1:])
            for variable, expression in transition.updates:
                values[variable] = value_in(expression, before)
            if all(v.low <= value <= v.high for v, value in zip(component.variables, values, strict=True)):
                after = (transition.target, *values)
                if numbers.setdefault(after, len(locals_)) == len(locals_):
                    locals_.append(after)
                transitions.append(Transition(source, transition.event, numbers[after]))
            elif is_plant:
                return None
    condition = component.marked_when
    flat = replace(
        component,
        states=tuple(component.states[local[0]] for local in locals_),
        initial=initial,
        marked=frozenset(
            number
            for number, local in enumerate(locals_)
            if local[0] in component.marked
            and (condition is None or value_in(condition, {component.name: list(local)}))
        ),
        transitions=tuple(transitions),
        variables=(),
        marked_when=None,
        initial_when=None,
    )
    return Unfolded(flat, tuple(zip(*locals_, strict=True)), numbers)
