"""What can be said of a flat expression without an engine: its value, and what it reads."""

import operator
from collections.abc import Callable, Iterable, Iterator

from nsclang.model.flat import Apply, Component, Expression, InState, Number, Read

Values = dict[str, list[int]]
"""For each component, its state and then its variables."""
Place = tuple[str, int]
"""A component, and a position in its values."""

BINARY: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": lambda a, b: bool(a and b),
    "or": lambda a, b: bool(a or b),
}
OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
"""Of each comparison."""


def value_of(expression: Expression, read: Callable[[Read | InState], int]) -> int:
    """Its value, where `read` gives the value of each name."""
    if isinstance(expression, Number):
        return expression.value
    if not isinstance(expression, Apply):
        return read(expression)
    first, *others = (value_of(operand, read) for operand in expression.operands)
    if expression.operator == "not":
        return int(not first)
    if expression.operator == "if":
        return others[0] if first else others[1]
    for other in others:
        first = int(BINARY[expression.operator](first, other))
    return first


def value_in(expression: Expression, values: Values) -> int:
    def read(name: Read | InState) -> int:
        own = values[name.component]
        return own[1 + name.variable] if isinstance(name, Read) else int(own[0] == name.state)

    return value_of(expression, read)


def place_of(name: Read | InState) -> Place:
    return name.component, 1 + name.variable if isinstance(name, Read) else 0


def reads(expression: Expression | None) -> Iterator[Read | InState]:
    """Each variable and state that it reads, from left to right, as often as it does."""
    if isinstance(expression, Apply):
        for operand in expression.operands:
            yield from reads(operand)
    elif isinstance(expression, Read | InState):
        yield expression


def components_read(expression: Expression | None) -> set[str]:
    return {name.component for name in reads(expression)}


def names_read(component: Component) -> set[str]:
    """The components that its guards, updates and marking depend on."""
    names = components_read(component.marked_when)
    for transition in component.transitions:
        names |= components_read(transition.guard).union(*(components_read(value) for _, value in transition.updates))
    return names


def conjuncts(condition: Expression | None) -> Iterator[Expression]:
    """The parts that must all hold."""
    if isinstance(condition, Apply) and condition.operator == "and":
        for operand in condition.operands:
            yield from conjuncts(operand)
    elif condition is not None:
        yield condition


def all_of(conditions: Iterable[Expression | None]) -> Expression | None:
    """None, as for a guard, where there is no condition."""
    distinct = tuple(dict.fromkeys(condition for condition in conditions if condition is not None))
    return Apply("and", distinct) if len(distinct) > 1 else next(iter(distinct), None)
