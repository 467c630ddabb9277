"""Typed expressions with the least and the greatest value that they can take. Constants are folded at once."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from nsclang.diagnostics.wording import listing
from nsclang.model.expressions import BINARY
from nsclang.model.flat import Apply, Expression, Number, Operator

Type = Literal["integer", "boolean"] | tuple[str, ...]
"""An enumeration is the names of its values."""


class Value(NamedTuple):
    expression: Expression
    type: Type
    low: int
    high: int
    depth: int = 1
    size: int = 1
    """Its nodes, counting a shared one each time that it occurs."""

    @property
    def known(self) -> int | None:
        return self.expression.value if isinstance(self.expression, Number) else None


def describe(type: Type) -> str:
    if isinstance(type, tuple):
        return f"one of {listing([f'`{name}`' for name in type], 'or')}"
    return "an integer" if type == "integer" else "a boolean"


def constant(number: int, type: Type = "integer") -> Value:
    return Value(Number(int(number)), type, int(number), int(number))


def apply(name: Operator, operands: Sequence[Value], type: Type, low: int = 0, high: int = 1) -> Value:
    expression = Apply(name, tuple(operand.expression for operand in operands))
    depth, size = max(operand.depth for operand in operands), sum(operand.size for operand in operands)
    return Value(expression, type, low, high, depth + 1, size + 1)


def negation(value: Value) -> Value:
    return apply("not", [value], "boolean") if value.known is None else constant(not value.known, "boolean")


def junction(name: Literal["and", "or"], operands: Sequence[Value]) -> Value:
    decisive = int(name == "or")
    if any(operand.known == decisive for operand in operands):
        return constant(decisive, "boolean")
    open_ = [operand for operand in operands if operand.known is None]
    if len(open_) < 2:
        return open_[0] if open_ else constant(not decisive, "boolean")
    return apply(name, open_, "boolean")


def comparison(name: Operator, left: Value, right: Value) -> Value:
    if left.known is not None and right.known is not None:
        return constant(BINARY[name](left.known, right.known), "boolean")
    return apply(name, [left, right], "boolean")


def total(terms: Sequence[Value]) -> Value:
    open_ = [term._replace(type="integer") for term in terms if term.known is None]
    fixed = sum(term.known or 0 for term in terms)
    open_ += [constant(fixed)] if fixed or not open_ else []
    if len(open_) == 1:
        return open_[0]
    return apply("+", open_, "integer", sum(term.low for term in open_), sum(term.high for term in open_))


def difference(left: Value, right: Value) -> Value:
    if right.known == 0:
        return left
    if left.known is not None and right.known is not None:
        return constant(left.known - right.known)
    return apply("-", [left, right], "integer", left.low - right.high, left.high - right.low)


def product(name: Operator, left: Value, right: Value) -> Value:
    """`*`, `/` or `%`. The range of a divisor must not hold 0."""
    function = BINARY[name]
    if left.known is not None and right.known is not None:
        return constant(function(left.known, right.known))
    if name == "%":
        corners = [0, right.high - 1] if right.low > 0 else [right.low + 1, 0]
    else:
        corners = [function(x, y) for x in (left.low, left.high) for y in (right.low, right.high)]
    return apply(name, [left, right], "integer", min(corners), max(corners))


def choice(condition: Value, then: Value, otherwise: Value) -> Value:
    if condition.known is not None:
        return then if condition.known else otherwise
    low, high = min(then.low, otherwise.low), max(then.high, otherwise.high)
    return apply("if", [condition, then, otherwise], then.type, low, high)


def extreme(name: str, left: Value, right: Value) -> Value:
    """`min` or `max`."""
    pick = min if name == "min" else max
    value = choice(comparison("<=" if name == "min" else ">=", left, right), left, right)
    return value._replace(low=pick(left.low, right.low), high=pick(left.high, right.high))


def magnitude(value: Value) -> Value:
    result = extreme("max", value, difference(constant(0), value))
    return result._replace(low=max(result.low, 0))
