"""Expressions of an imported model. They are well typed, and are simplified as they are built.

A value is a boolean, an integer, or a string that names an enumerated value. An automaton's current state is an
enumerated variable like any other.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from nsclang.model.values import ARITHMETIC, COMPARISONS
from nsclang.syntax.limits import MAX_INTEGER

MAX_TERM_SIZE = 50_000

Value = bool | int | str
Sort = Literal["boolean", "integer", "enumerated"]


class TermError(Exception):
    """A term cannot be built. The message says why, and the reader adds where."""


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    values: Sequence[Value] = field(repr=False)
    """`(False, True)`, a `range`, or names."""


@dataclass(frozen=True)
class Operation:
    operator: str
    operands: tuple["Term", ...]
    size: int


Term = Value | Variable | Operation

_FOLD: dict[str, Callable[[int, int], Value]] = {"+": operator.add, "-": operator.sub, **ARITHMETIC, **COMPARISONS}
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def size(term: Term) -> int:
    return term.size if isinstance(term, Operation) else 1


def sort(term: Term) -> Sort:
    if isinstance(term, Variable):
        return sort(term.values[0])
    if isinstance(term, Operation):
        if term.operator == "if":
            return sort(term.operands[1])
        return "integer" if term.operator in ("+", "-", "*", "/", "%") else "boolean"
    return "boolean" if isinstance(term, bool) else "integer" if isinstance(term, int) else "enumerated"


def expect(term: Term, wanted: Sort) -> Term:
    if sort(term) != wanted:
        raise TermError(f"this value is {sort(term)}, where it must be {wanted}")
    return term


def _build(symbol: str, *operands: Term) -> Operation:
    total = 1 + sum(map(size, operands))
    if total > MAX_TERM_SIZE:
        raise TermError(f"an expression expands to more than {MAX_TERM_SIZE:,} parts")
    return Operation(symbol, operands, total)


def parts(term: Term, symbol: str) -> tuple[Term, ...]:
    """The operands of an `and` or an `or`; any other term is its own only part."""
    return term.operands if isinstance(term, Operation) and term.operator == symbol else (term,)


def _junction(symbol: str, neutral: bool, terms: Iterable[Term]) -> Term:
    kept = dict.fromkeys(part for term in terms for part in parts(expect(term, "boolean"), symbol))
    kept.pop(neutral, None)
    if (not neutral) in kept:
        return not neutral
    return _build(symbol, *kept) if len(kept) > 1 else next(iter(kept), neutral)


def all_of(terms: Iterable[Term]) -> Term:
    return _junction("and", True, terms)


def any_of(terms: Iterable[Term]) -> Term:
    return _junction("or", False, terms)


def negate(term: Term) -> Term:
    if isinstance(expect(term, "boolean"), bool):
        return not term
    if isinstance(term, Operation) and term.operator == "not":
        return term.operands[0]
    if isinstance(term, Operation) and term.operator in _OPPOSITE:
        return _build(_OPPOSITE[term.operator], *term.operands)
    return _build("not", term)


def implies(premise: Term, conclusion: Term) -> Term:
    return any_of([negate(premise), conclusion])


def choose(condition: Term, then: Term, otherwise: Term) -> Term:
    expect(otherwise, sort(then))
    if isinstance(expect(condition, "boolean"), bool) or then == otherwise:
        return then if condition else otherwise
    if sort(then) == "boolean":
        return any_of([all_of([condition, then]), all_of([negate(condition), otherwise])])
    return _build("if", condition, then, otherwise)


def equal(left: Term, right: Term) -> Term:
    """An enumerated variable ends up compared with names only, so that two enumerations never meet."""
    expect(right, sort(left))
    if isinstance(left, int | str):
        left, right = right, left
    if isinstance(left, int | str) or left == right:
        return left == right
    if isinstance(right, bool):
        return left if right else negate(left)
    if sort(left) == "boolean":
        return choose(left, right, negate(right))
    if sort(left) == "enumerated":
        if isinstance(left, Operation):
            condition, then, otherwise = left.operands
            return choose(condition, equal(then, right), equal(otherwise, right))
        if not isinstance(right, str):
            return any_of(all_of([equal(left, name), equal(right, name)]) for name in left.values)
        if len(left.values) == 1 or right not in left.values:
            return right in left.values
    return _build("==", left, right)


def apply(symbol: str, *operands: Term) -> Term:
    """Any operator, by its spelling in `.nsc`."""
    match symbol:
        case "and":
            return all_of(operands)
        case "or":
            return any_of(operands)
        case "not":
            return negate(*operands)
        case "if":
            return choose(*operands)
        case "==":
            return equal(*operands)
        case "!=":
            return negate(equal(*operands))
    left, right = (expect(operand, "integer") for operand in operands)
    if isinstance(left, int) and isinstance(right, int):
        result = _FOLD[symbol](left, right)
        if abs(int(result)) > MAX_INTEGER:
            raise TermError("this number is too large")
        return result
    if symbol in ("+", "-") and isinstance(right, int) and right <= 0:
        return _build("-" if symbol == "+" else "+", left, -right) if right else left
    return _build(symbol, left, right)


def substitute(term: Term, values: Mapping[Variable, Term]) -> Term:
    if isinstance(term, Operation):
        return apply(term.operator, *(substitute(operand, values) for operand in term.operands))
    return values.get(term, term) if isinstance(term, Variable) else term


def variables(term: Term) -> Iterator[Variable]:
    """Every variable that a term reads, from left to right, with repeats."""
    if isinstance(term, Variable):
        yield term
    elif isinstance(term, Operation):
        for operand in term.operands:
            yield from variables(operand)
