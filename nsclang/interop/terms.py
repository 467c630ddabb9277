"""Expressions of an imported model. They are well typed, and are simplified as they are built.

A value is a boolean, an integer, or a string that names an enumerated value. An automaton's current state is an
enumerated variable like any other.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

from nsclang.model.expressions import BINARY, OPPOSITES
from nsclang.syntax.limits import MAX_INTEGER

MAX_TERM_SIZE = 50_000

Value = bool | int | str
Sort = Literal["boolean", "integer", "enumerated"]
_SORTS: dict[type, Sort] = {bool: "boolean", int: "integer", str: "enumerated"}


class TermError(Exception):
    """A term cannot be built. The message says why, and the reader adds where."""


class Variable:
    """Equal only to itself. Its values are `(False, True)`, a `range`, or names."""

    __slots__ = ("name", "positions", "sort", "values")

    def __init__(self, name: str, values: Sequence[Value]) -> None:
        self.name = name
        self.values = values
        self.sort: Sort = _SORTS[type(values[0])] if values else "enumerated"
        self.positions = {value: number for number, value in enumerate(values)} if self.sort == "enumerated" else {}

    def __repr__(self) -> str:
        return f"Variable({self.name!r})"


class Operation:
    """Operands are shared, and `size` counts them each time. Nothing here walks through them again."""

    __slots__ = ("_hash", "operands", "operator", "size", "sort")
    __match_args__ = ("operator", "operands")

    def __init__(self, symbol: str, operands: tuple["Term", ...]) -> None:
        self.operator = symbol
        self.operands = operands
        self.size = 1
        for operand in operands:
            self.size += operand.size if isinstance(operand, Operation) else 1
        if self.size > MAX_TERM_SIZE:
            raise TermError(f"an expression expands to more than {MAX_TERM_SIZE:,} parts")
        self.sort: Sort = sort(operands[1]) if symbol == "if" else "integer" if symbol in "+-*/%" else "boolean"
        self._hash = hash((symbol, operands))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Operation) or self._hash != other._hash:
            return False
        return self.operator == other.operator and self.operands == other.operands

    def __repr__(self) -> str:
        return f"Operation({self.operator!r}, {self.operands!r})"


Term = Value | Variable | Operation


def size(term: Term) -> int:
    return term.size if isinstance(term, Operation) else 1


def sort(term: Term) -> Sort:
    return term.sort if isinstance(term, (Operation, Variable)) else _SORTS[type(term)]


def expect(term: Term, wanted: Sort) -> Term:
    if sort(term) != wanted:
        raise TermError(f"this value is {sort(term)}, where it must be {wanted}")
    return term


def _build(symbol: str, *operands: Term) -> Operation:
    return Operation(symbol, operands)


def parts(term: Term, symbol: str) -> tuple[Term, ...]:
    """The operands of an `and` or an `or`; any other term is its own only part."""
    return term.operands if isinstance(term, Operation) and term.operator == symbol else (term,)


def _junction(symbol: str, neutral: bool, terms: Iterable[Term]) -> Term:
    kept: dict[Term, None] = {}
    for term in terms:
        if isinstance(term, Operation) and term.operator == symbol:
            kept.update(dict.fromkeys(term.operands))
        else:
            kept[expect(term, "boolean")] = None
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
    if isinstance(term, Operation) and term.operator in OPPOSITES:
        return _build(OPPOSITES[term.operator], *term.operands)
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


def first_of(cases: Sequence[tuple[Term, Term]], otherwise: Term) -> Term:
    """The value of the first case that holds. A long list is halved, so that the term is not deep."""
    if len(cases) > 12:
        early, late = cases[: len(cases) // 2], cases[len(cases) // 2 :]
        chosen = any_of(condition for condition, _ in early)
        return choose(chosen, first_of(early[:-1], early[-1][1]), first_of(late, otherwise))
    for condition, value in reversed(cases):
        otherwise = choose(condition, value, otherwise)
    return otherwise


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
        if len(left.values) == 1 or right not in left.positions:
            return right in left.positions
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
        result = BINARY[symbol](left, right)
        if abs(int(result)) > MAX_INTEGER:
            raise TermError("this number is too large")
        return result
    if symbol in ("+", "-") and isinstance(right, int) and right <= 0:
        return _build("-" if symbol == "+" else "+", left, -right) if right else left
    return _build(symbol, left, right)


def substitute(term: Term, values: Mapping[Variable, Term]) -> Term:
    if isinstance(term, Operation):
        operands = tuple([substitute(operand, values) for operand in term.operands])
        return term if operands == term.operands else apply(term.operator, *operands)
    return values.get(term, term) if isinstance(term, Variable) else term


def variables(*terms: Term) -> Iterator[Variable]:
    """Every variable that the terms read, once, from left to right."""
    seen: set[Term] = set()
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        if isinstance(term, (Operation, Variable)) and term not in seen:
            seen.add(term)
            if isinstance(term, Variable):
                yield term
            else:
                pending += reversed(term.operands)
