"""Typed expressions and statements that mean the same in Python, C and Structured Text.

Truth values and numbers are kept apart, constants are folded, and each term knows its range. `/` and `%` appear only
where it does not matter which way they round: `x / 2` for an `x` from -3 up becomes `(x + 4) / 2 - 2`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

from nsclang.model.expressions import BINARY, OPPOSITES

LONGEST_CHAIN = 32
"""More operands than this are bracketed, since compilers recurse over them."""


@dataclass(frozen=True)
class Cell:
    identifier: str
    kind: str
    """One of "state", "variable", "clock", "commands" or "own"."""
    name: str
    """Of the automaton, the variable or the event. For a cell of the code's own, what it is for."""
    low: int
    high: int
    initial: int = 0
    value_names: tuple[str, ...] = field(default=(), compare=False)
    boolean: bool = False

    @property
    def stem(self) -> str:
        """The identifier without its prefix."""
        return self.identifier.partition("_")[2]


@dataclass(frozen=True)
class Term:
    operator: str
    """One of the flat model's, or "number", "cell" or "count", which is 1 for true and 0 for false."""
    operands: tuple["Term", ...]
    low: int
    high: int
    boolean: bool = False
    cell: Cell | None = None
    size: int = field(default=1, compare=False)
    """When written out."""
    widest: int = field(default=0, compare=False)
    """The greatest magnitude of any value on the way."""

    def cells(self) -> Iterator[Cell]:
        if self.cell:
            yield self.cell
        for operand in self.operands:
            yield from operand.cells()

    def reading(self, others: Mapping[Cell, Cell]) -> "Term":
        if self.cell:
            return replace(self, cell=others.get(self.cell, self.cell))
        return replace(self, operands=tuple(operand.reading(others) for operand in self.operands))


@dataclass(frozen=True)
class Assign:
    kind: ClassVar[str] = "assign"
    cell: Cell
    value: Term


@dataclass(frozen=True)
class Branch:
    """The first case whose condition holds is taken. None is empty, and only the last may be always true."""

    kind: ClassVar[str] = "branch"
    cases: tuple[tuple[Term, "Block"], ...]


Block = tuple[Assign | Branch, ...]
Ranges = Sequence[tuple[int, int]]

NEVER, ALWAYS = Term("number", (), 0, 0, True), Term("number", (), 1, 1, True)


def number(value: int) -> Term:
    return Term("number", (), value, value, widest=abs(value))


def read(cell: Cell) -> Term:
    return _made("cell", (), cell.low, cell.high, cell.boolean, cell)


def _made(name: str, operands: Sequence[Term], low: int, high: int, boolean: bool, cell: Cell | None = None) -> Term:
    if low == high:
        return (ALWAYS if low else NEVER) if boolean else number(low)
    size = 1 + sum(operand.size for operand in operands) + (operands[0].size if name == "if" else 0)
    widest = max(abs(low), abs(high), *(operand.widest for operand in operands))
    return Term(name, tuple(operands), low, high, boolean, cell, size, widest)


def as_number(term: Term) -> Term:
    return _made("count", [term], term.low, term.high, False) if term.boolean else term


def as_truth(term: Term) -> Term:
    return term if term.boolean else compare("!=", term, number(0))


def negation(term: Term) -> Term:
    term = as_truth(term)
    if term.operator in ("==", "!=") and term.operands[1].operator == "number":
        left, right = term.operands
        if left.high - left.low == 1:  # `Valve == Open` reads better than `Valve != Shut`.
            return replace(term, operands=(left, number(left.low + left.high - right.low)))
    if term.operator in OPPOSITES:
        return replace(term, operator=OPPOSITES[term.operator])
    return term.operands[0] if term.operator == "not" else _made("not", [term], 1 - term.high, 1 - term.low, True)


def all_of(terms: Iterable[Term]) -> Term:
    return _junction("and", terms, ALWAYS, NEVER)


def any_of(terms: Iterable[Term]) -> Term:
    return _junction("or", terms, NEVER, ALWAYS)


def _junction(name: str, terms: Iterable[Term], neutral: Term, decisive: Term) -> Term:
    flat = (part for term in map(as_truth, terms) for part in (term.operands if term.operator == name else [term]))
    parts = [part for part in dict.fromkeys(flat) if part != neutral]
    if decisive in parts:
        return decisive
    return _made(name, parts, 0, 1, True) if len(parts) > 1 else next(iter(parts), neutral)


def compare(name: str, left: Term, right: Term) -> Term:
    left, right = as_number(left), as_number(right)
    least, most = (0, 0) if left == right else (left.low - right.high, left.high - right.low)
    signs = {"<": least < 0, "=": least <= 0 <= most, ">": most > 0}
    outcomes = {sign in ("<>" if name == "!=" else name) for sign, possible in signs.items() if possible}
    if len(outcomes) == 2 and left.operator == "count" and right.operator == "number":
        return left.operands[0] if compare(name, ALWAYS, right) == ALWAYS else negation(left.operands[0])
    return _made(name, [left, right], min(outcomes), max(outcomes), True)


def within(term: Term, ranges: Ranges) -> Term:
    """Whether its value is in one of the ranges, which are apart and rise."""
    if len(ranges) == 2 and (ranges[0][0], ranges[0][1] + 2, ranges[1][1]) == (term.low, ranges[1][0], term.high):
        return compare("!=", term, number(ranges[0][1] + 1))
    return any_of(
        compare("==", term, number(low))
        if low == high
        else all_of([compare(">=", term, number(low)), compare("<=", term, number(high))])
        for low, high in ranges
    )


def ranges_of(values: Iterable[tuple[int, int]]) -> Ranges:
    """Rising ranges, with those that touch joined."""
    found: list[tuple[int, int]] = []
    for low, high in values:
        found.append((found.pop()[0] if found and found[-1][1] == low - 1 else low, high))
    return found


def choice(cases: Sequence[tuple[Term, Term]], otherwise: Term) -> Term:
    """The value of the first case whose condition holds. A long row is halved, to keep the brackets shallow."""
    if len(cases) > 4:
        *first, last = cases[: len(cases) // 2]
        anywhere = any_of(condition for condition, _ in (*first, last))
        return choice([(anywhere, choice(first, last[1]))], choice(cases[len(cases) // 2 :], otherwise))
    condition, then = as_truth(cases[0][0]), cases[0][1]
    otherwise = choice(cases[1:], otherwise) if len(cases) > 1 else otherwise
    if condition.operator == "number" or then == otherwise:
        return then if condition.low else otherwise
    then, otherwise = as_number(then), as_number(otherwise)
    return _made(
        "if", [condition, then, otherwise], min(then.low, otherwise.low), max(then.high, otherwise.high), False
    )


def total(terms: Sequence[Term]) -> Term:
    if len(terms) > LONGEST_CHAIN:
        return arithmetic("+", total(terms[: len(terms) // 2]), total(terms[len(terms) // 2 :]))
    result = number(0)
    for term in terms:
        result = arithmetic("+", result, term)
    return result


def arithmetic(name: str, left: Term, right: Term) -> Term:
    """As in the model: `/` and `%` round down, and the divisor is never 0."""
    left, right = as_number(left), as_number(right)
    if name in "/%":
        return _division(name, left, right)
    if name != "*" and right.operator == "number" and right.low <= 0:
        return arithmetic("-" if name == "+" else "+", left, number(-right.low)) if right.low else left
    if name == "+" and left == number(0):
        return right
    corners = [BINARY[name](a, b) for a in (left.low, left.high) for b in (right.low, right.high)]
    return _made(name, [left, right], min(corners), max(corners), False)


def _division(name: str, left: Term, right: Term) -> Term:
    if left.operator == right.operator == "number":
        return number(divmod(left.low, right.low)[name == "%"])
    if left.low >= 0 and right.low > 0:
        if name == "%":
            return left if left.high < right.low else _made("%", [left, right], 0, right.high - 1, False)
        return (
            left
            if right.high == 1
            else _made("/", [left, right], left.low // right.high, left.high // right.low, False)
        )
    if right.operator == "number" and right.low > 0:
        lift = -(left.low // right.low)
        result = _division(name, arithmetic("+", left, number(lift * right.low)), right)
        return result if name == "%" else arithmetic("-", result, number(lift))
    most = max(abs(right.low), abs(right.high)) - 1
    either = arithmetic("+", _made("%", [left, right], -most, most, False), right)
    remainder = _made("%", [either, right], min(0, right.low + 1), max(0, right.high - 1), False)
    if name == "%":
        return remainder
    divisors = [b for b in (right.low, -1, 1, right.high) if b and right.low <= b <= right.high]
    corners = [a // b for a in (left.low, left.high) for b in divisors]
    return _made("/", [arithmetic("-", left, remainder), right], min(corners), max(corners), False)


def assign(cell: Cell, value: Term) -> Block:
    value = as_truth(value) if cell.boolean else as_number(value)
    return () if cell.low == cell.high or value == read(cell) else (Assign(cell, value),)


def branch(*cases: tuple[Term, Block]) -> Block:
    """A case that does nothing is left out, so it must not hold together with a later one."""
    kept = []
    for condition, block in cases:
        if block and condition != NEVER:
            kept.append((condition, block))
        if condition == ALWAYS:
            break
    if not kept:
        return ()
    return kept[0][1] if kept[0][0] == ALWAYS else (Branch(tuple(kept)),)
