"""The values that a term can take, and the arithmetic that depends on them."""

from nsclang.interop.terms import (
    Operation,
    Term,
    TermError,
    Variable,
    all_of,
    any_of,
    apply,
    choose,
    equal,
    expect,
    sort,
)
from nsclang.syntax.limits import MAX_VARIABLE_VALUES


def integers(low: int, high: int) -> range:
    """The values of an integer variable."""
    if not 0 <= high - low < MAX_VARIABLE_VALUES:
        raise TermError(f"a variable must have from 1 to {MAX_VARIABLE_VALUES:,} values, and {low}..{high} has not")
    return range(low, high + 1)


def bounds(term: Term) -> tuple[int, int]:
    """An interval that holds every value of an integer term."""
    if isinstance(term, Variable):
        return int(term.values[0]), int(term.values[-1])
    if not isinstance(term, Operation):
        return int(term), int(term)
    (a, b), (c, d) = map(bounds, term.operands[-2:])
    match term.operator:
        case "+":
            return a + c, b + d
        case "-":
            return a - d, b - c
        case "%":
            return 0, d - 1
        case "*":
            corners = [a * c, a * d, b * c, b * d]
        case "/":
            corners = [a // c, a // d, b // c, b // d]
        case _:
            corners = [a, b, c, d]
    return min(corners), max(corners)


def divide(symbol: str, dividend: Term, divisor: Term) -> Term:
    """`/` or `%` as CIF and Supremica have them, rounding towards zero. Ours round down."""
    least, most = bounds(expect(divisor, "integer"))
    if most < 0:
        result = divide(symbol, dividend, apply("-", 0, divisor))
        return apply("-", 0, result) if symbol == "/" else result
    if least <= 0:
        raise TermError("the divisor may be zero")
    plain = apply(symbol, dividend, divisor)
    if bounds(dividend)[0] >= 0:
        return plain
    mirrored = apply("-", 0, apply(symbol, apply("-", 0, dividend), divisor))
    return choose(apply(">=", dividend, 0), plain, mirrored)


def extreme(name: str, left: Term, right: Term) -> Term:
    """`min` or `max`."""
    return choose(apply("<=" if name == "min" else ">=", left, right), left, right)


def fits(variable: Variable, value: Term) -> Term:
    """The condition under which a value is one of a variable's."""
    match sort(expect(value, sort(variable))):
        case "integer":
            (low, high), (least, most) = bounds(variable), bounds(value)
            return all_of([least >= low or apply(">=", value, low), most <= high or apply("<=", value, high)])
        case "enumerated":
            if isinstance(value, Operation):
                condition, then, otherwise = value.operands
                return choose(condition, fits(variable, then), fits(variable, otherwise))
            if isinstance(value, Variable) and set(value.values) <= set(variable.values):
                return True
            return any_of(equal(value, name) for name in variable.values)
    return True
