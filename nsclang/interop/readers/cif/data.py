"""What CIF can calculate besides terms: reals, strings and collections. No variable holds one."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from nsclang.interop import terms
from nsclang.interop.ranges import bounds, divide, extreme
from nsclang.interop.terms import MAX_TERM_SIZE, Operation, Term, TermError, Variable
from nsclang.model.expressions import BINARY


class Collection(NamedTuple):
    """A `list`, a `set`, a `tuple`, a `dict` of pairs, or a `string` of code points."""

    kind: str
    members: tuple["Item", ...]
    fields: tuple[str, ...] = ()


Item = Term | float | Collection

_ON_REALS = {symbol: BINARY[symbol] for symbol in ("+", "-", "*", "<", "<=", ">", ">=")} | {"/": operator.truediv}
_TRIGONOMETRY = [f"{a}{name}{h}" for name in ("sin", "cos", "tan") for a in ("", "a") for h in ("", "h")]
_REAL_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in (*_TRIGONOMETRY, "cbrt", "ceil", "exp", "floor", "pow", "sqrt")},
    "abs": abs,
    "ln": math.log,
    "log": math.log10,
    "max": max,
    "min": min,
    "round": lambda x: math.floor(x + 0.5),
    "scale": lambda x, low, high, start, end: start + (x - low) / (high - low) * (end - start),
    "sign": lambda x: (x > 0) - (x < 0),
}


def term(item: Item) -> Term:
    if isinstance(item, float | Collection):
        what = "real" if isinstance(item, float) else item.kind
        raise TermError(f"this is a {what}, where it must be a boolean, an integer or an enumerated value")
    return item


def collection(kind: str, members: Sequence[Item]) -> Collection:
    if sum(map(_size, members)) > MAX_TERM_SIZE:
        raise TermError(f"this {kind} expands to more than {MAX_TERM_SIZE:,} parts")
    if kind == "set":
        members = list(dict.fromkeys(members))
        if any(isinstance(member, Collection) for member in members):  # These can be equal without being the same.
            _check_pairs(members, members)
            members = [member for n, member in enumerate(members) if _within([member], members[:n]) is not True]
    return Collection(kind, tuple(members))


def string(text: str) -> Collection:
    return Collection("string", tuple(map(ord, text)))


def _size(item: Item) -> int:
    if isinstance(item, Collection):
        return 1 + sum(map(_size, item.members))
    return item.size if isinstance(item, Operation) else 1


def _fixed(item: Item) -> tuple[Item, ...]:
    """The members of a collection, where their number or their identity must be known now."""
    if not isinstance(item, Collection):
        raise TermError("this must be a list, a set, a dictionary or a string")
    if item.kind in ("set", "dict") and not all(map(_is_constant, _keys(item))):
        raise TermError(f"a {item.kind} that holds variables is supported only after `in`")
    return item.members


def _is_constant(item: Item) -> bool:
    if isinstance(item, Collection):
        return all(map(_is_constant, item.members))
    return not isinstance(item, Variable | Operation)


def _keys(item: Collection) -> Sequence[Item]:
    return [_fixed(pair)[0] for pair in item.members] if item.kind == "dict" else item.members


def _real(item: Item) -> float:
    if isinstance(item, bool) or not isinstance(item, int | float):
        raise TermError("only constant numbers can be used in a calculation with reals")
    return float(item)


def _calculated(name: str, function: Callable[..., float], arguments: Sequence[Item]) -> Item:
    try:
        result = function(*map(_real, arguments))
    except (ArithmeticError, ValueError, TypeError):
        raise TermError(f"`{name}` has no value for these arguments") from None
    if not math.isfinite(result):
        raise TermError("this number is too large")
    return result if isinstance(result, float | bool) else terms.apply("+", int(result), 0)


def equal(left: Item, right: Item) -> Term:
    if isinstance(left, Collection) and isinstance(right, Collection):
        if {left.kind, right.kind} <= {"set", "dict"}:
            return terms.all_of([_within(left.members, right.members), _within(right.members, left.members)])
        if left.kind == right.kind:
            return len(left.members) == len(right.members) and terms.all_of(map(equal, left.members, right.members))
    if isinstance(left, float) or isinstance(right, float):
        return _real(left) == _real(right)
    return terms.equal(term(left), term(right))


def _check_pairs(some: Sequence[Item], others: Sequence[Item]) -> None:
    if len(some) * len(others) > 20 * MAX_TERM_SIZE:
        raise TermError("these collections are too large to compare")


def _within(some: Sequence[Item], others: Sequence[Item]) -> Term:
    _check_pairs(some, others)
    return terms.all_of(terms.any_of(equal(one, other) for other in others) for one in some)


def binary(symbol: str, left: Item, right: Item) -> Item:
    if symbol in ("=", "<=>", "!="):
        return terms.negate(equal(left, right)) if symbol == "!=" else equal(left, right)
    if isinstance(right, Collection):
        return _on_collections(symbol, left, right)
    if symbol in _ON_REALS and (symbol == "/" or isinstance(left, float) or isinstance(right, float)):
        return _calculated(symbol, _ON_REALS[symbol], [left, right])
    if symbol == "=>":
        return terms.implies(term(left), term(right))
    if symbol in ("div", "mod"):
        return divide("/" if symbol == "div" else "%", terms.expect(term(left), "integer"), term(right))
    if symbol in ("in", "sub"):
        raise TermError(f"`{symbol}` needs a collection on its right")
    return terms.apply(symbol, term(left), term(right))


def _holds(condition: Term) -> bool:
    if not isinstance(condition, bool):
        raise TermError("this is supported only on constants")
    return condition


def _on_collections(symbol: str, left: Item, right: Collection) -> Item:
    if symbol == "in":
        return _within([left], _keys(right))
    if isinstance(left, Collection) and (left.kind == right.kind or symbol == "-"):
        if symbol == "sub":
            return _within(left.members, right.members)
        if symbol == "+" and left.kind in ("list", "string"):
            return collection(left.kind, left.members + right.members)
        if symbol == "or" and left.kind == "set":
            return collection("set", left.members + right.members)
        if (left.kind, symbol) in (("set", "and"), ("set", "-"), ("dict", "-"), ("dict", "+")):
            others = _keys(right._replace(members=_fixed(right)))
            _check_pairs(left.members, others)
            pairs = zip(_keys(left), _fixed(left), strict=True)
            kept = [member for key, member in pairs if _holds(_within([key], others)) is (symbol == "and")]
            return collection(left.kind, [*kept, *(right.members if symbol == "+" else ())])
    raise TermError(f"`{symbol}` is not supported on a {right.kind}")


def first_of(cases: Sequence[tuple[Term, Item]], otherwise: Item) -> Item:
    """The value of the first case that holds. Lists and tuples of one length are chosen member by member."""
    if not cases:
        return otherwise
    if isinstance(otherwise, Collection) and otherwise.kind in ("list", "tuple"):
        rows = [(condition, _fixed(value)) for condition, value in cases]
        if all(len(row) == len(otherwise.members) for _, row in rows):
            members = (first_of([(c, row[i]) for c, row in rows], last) for i, last in enumerate(otherwise.members))
            return otherwise._replace(members=tuple(members))
    return terms.first_of([(condition, term(value)) for condition, value in cases], term(otherwise))


def member(subject: Item, index: Item) -> Item:
    """`subject[index]`. A negative position counts from the end."""
    members = _fixed(subject)
    assert isinstance(subject, Collection)
    if subject.kind == "dict":
        for key, value in map(_fixed, members):
            if _holds(equal(key, index)):
                return value
        raise TermError("the dictionary has no such key")
    low, high = bounds(terms.expect(term(index), "integer"))
    if subject.kind == "set" or low < -len(members) or high >= len(members):
        raise TermError(f"the index {'is' if low == high else 'may be'} outside the {subject.kind}")
    if subject.kind == "string":
        members = tuple(Collection("string", (letter,)) for letter in members)
    return first_of([(equal(index, position), members[position]) for position in range(low, high)], members[high])


def part(subject: Item, start: Item | None, end: Item | None) -> Collection:
    """`subject[start:end]`."""
    if isinstance(subject, Collection) and isinstance(start, int | None) and isinstance(end, int | None):
        return Collection(subject.kind, subject.members[start:end])
    raise TermError("a slice is supported only with constant ends, and on a list or a string")


def call(name: str, arguments: Sequence[Item]) -> Item:
    """A function of the standard library."""
    if all(not isinstance(argument, float | Collection) for argument in arguments):
        match name, [terms.expect(term(argument), "integer") for argument in arguments]:
            case (("min" | "max"), [left, right]):
                return extreme(name, left, right)
            case "abs", [value]:
                return extreme("max", value, terms.apply("-", 0, value))
            case "sign", [value]:
                return terms.first_of([(terms.apply(">", value, 0), 1), (terms.apply("<", value, 0), -1)], 0)
            case "pow", [base, int() as exponent] if 0 <= exponent < 64:
                power: Term = 1
                for _ in range(exponent):
                    power = terms.apply("*", power, base)
                return power
    match name, arguments:
        case (("size" | "empty"), [subject]):
            return len(_fixed(subject)) if name == "size" else not _fixed(subject)
        case "pop", [subject]:
            return Collection("tuple", (member(subject, 0), part(subject, 1, None)))
        case "del", [Collection("list", members) as subject, int() as index]:
            member(subject, index)
            return Collection("list", members[:index] + members[index:][1:])
    if name not in _REAL_FUNCTIONS:
        raise TermError(f"the function `{name}` is not supported")
    return _calculated(name, _REAL_FUNCTIONS[name], arguments)


def cast(type_: str, value: Item) -> Item:
    if isinstance(value, Collection) and value.kind == "string" and type_ in ("int", "real", "bool"):
        text = "".join(chr(int(_real(letter))) for letter in value.members)
        try:
            if type_ == "bool":
                return bool(("false", "true").index(text))
            return terms.apply("+", int(text), 0) if type_ == "int" else _calculated("<real>", float, [float(text)])
        except ValueError:
            raise TermError(f"this string is not of the type `{type_}`") from None
    if type_ == "real":
        return _real(value)
    if type_ != "string" or (isinstance(value, Collection) and value.kind == "string"):
        return value
    if not isinstance(value, int):
        raise TermError("only a constant integer or boolean can be made a string")
    return string(str(value).lower())
