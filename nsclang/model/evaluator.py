"""Expressions of the tree to checked, folded values."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import cast

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.wording import shown
from nsclang.model import values
from nsclang.model.expressions import OPPOSITES
from nsclang.model.flat import Operator
from nsclang.model.frames import Failed
from nsclang.model.paths import Paths
from nsclang.model.uses import AGGREGATES, FUNCTIONS
from nsclang.model.values import Type, Value, constant, describe
from nsclang.syntax import tree
from nsclang.syntax.limits import MAX_INTEGER, MAX_NESTING

_TOO_LARGE = f"integers go from -{MAX_INTEGER:,} to {MAX_INTEGER:,}"


class Evaluator(Paths):
    def integer(self, node: tree.Expression) -> int:
        return self.constant(node, "integer").low

    def bounded(self, node: tree.Expression, what: str, least: int, most: int) -> int:
        number = self.integer(node)
        if number < least:
            self.fail(Code.BAD_RANGE, f"{what} must be at least {least}, but is {number:,}", node)
        if number > most:
            self.fail(Code.INPUT_LIMIT, f"{what} is {number:,}; the limit is {most:,}", node)
        return number

    def constant(self, node: tree.Expression, wanted: Type | None = None) -> Value:
        before, self.fixed = self.fixed, True
        try:
            value = self.value(node, wanted)
        finally:
            self.fixed = before
        if value.known is None:
            self.fail(Code.NOT_CONSTANT, f"{shown(node.text)} can change, but a constant is needed here", node)
        return value

    def value(self, node: tree.Expression, wanted: Type | None = None) -> Value:
        """Raises Failed if the expression has a mistake, or is not of the `wanted` type."""
        self.budget.spend(1, node)
        match node:
            case tree.Path():
                value = self._path(node, wanted)
            case tree.Literal():
                value = self._literal(node)
            case tree.Chain():
                value = self._chain(node)
            case tree.Group():
                return self.value(node.inner, wanted)
            case tree.Unary() if node.first.value == "not":
                value = values.negation(self.value(node.operand, "boolean"))
            case tree.Unary():
                value = values.difference(constant(0), self.value(node.operand, "integer"))
            case tree.Conditional():
                value = self._conditional(node, wanted)
            case tree.Call():
                value = self._call(node)
            case tree.Aggregate():
                value = self._aggregate(node)
            case _:
                raise Failed
        if wanted and value.type != wanted:
            hint = "compare it, as in `x > 0`" if (wanted, value.type) == ("boolean", "integer") else None
            if (wanted, value.type) == ("integer", "boolean"):
                hint = "to count, write `count(i in 1..N: ...)` or `if ... then 1 else 0`"
            message = f"expected {describe(wanted)}, but {shown(node.text)} is {describe(value.type)}"
            self.fail(Code.TYPE_MISMATCH, message, node, hint)
        return self._checked(value, node)

    def _checked(self, value: Value, node: tree.Expression) -> Value:
        if value.low < -MAX_INTEGER or value.high > MAX_INTEGER:
            verb = "can be" if value.known is None else "is"
            self.fail(Code.INPUT_LIMIT, f"this value {verb} too large", node, _TOO_LARGE)
        if value.depth > MAX_NESTING:
            self.fail(Code.INPUT_LIMIT, f"this expression expands to more than {MAX_NESTING} levels", node)
        if value.size > self.budget.left:
            self.budget.exceeded(node)
        return value

    def _each(self, nodes: Iterable[tree.Expression], wanted: Type, stop_at: int | None = None) -> list[Value]:
        """Goes on after a mistake, to find the others. What follows the constant `stop_at` is not evaluated."""
        results, failed = [], False
        for node in nodes:
            try:
                results.append(self.value(node, wanted))
            except Failed:
                failed = True
            else:
                if stop_at is not None and results[-1].known == stop_at:
                    break
        if failed:
            raise Failed
        return results

    def _literal(self, node: tree.Literal) -> Value:
        text = node.first.value
        if text in ("true", "false"):
            return constant(text == "true", "boolean")
        digits = text.lstrip("0") or "0"
        return constant(int(digits) if len(digits) < 30 else MAX_INTEGER + 1)

    def _path(self, node: tree.Path, wanted: Type | None) -> Value:
        symbol = self.symbol(node.member.first)
        is_word = not node.owner and symbol.kind in ("value", "constant", "state")
        if is_word and isinstance(wanted, tuple) and symbol.name in wanted:
            return constant(wanted.index(symbol.name), wanted)
        if symbol.kind == "value":
            value = constant(self.words.index(symbol.name), self.words)
        elif (value := self.read(node)).type is not self.words or value.known is None:
            return value
        word = self.words[value.low]
        if isinstance(wanted, tuple) and word in wanted:
            return constant(wanted.index(word), wanted)
        if wanted:
            self.fail(Code.TYPE_MISMATCH, f"expected {describe(wanted)}, but found the value {shown(word)}", node)
        return value

    @cached_property
    def words(self) -> tuple[str, ...]:
        """All the enumerated values: the type of one, until it meets a variable."""
        return tuple(self.names.top.spaces["enumerated"])

    def _is_word(self, node: tree.Expression) -> bool:
        """Whether this may be an enumerated value, which takes its type from the other side."""
        while isinstance(node, tree.Group | tree.Conditional):
            node = node.inner if isinstance(node, tree.Group) else node.then
        if not isinstance(node, tree.Path) or node.owner:
            return False
        symbol = self.symbol(node.first)
        if symbol.kind == "parameter":
            return symbol in self.frame.values and self.frame.values[symbol].type is self.words
        return symbol.kind in ("value", "constant") and symbol.name in self.names.top.spaces["enumerated"]

    def _alike(self, left: tree.Expression, right: tree.Expression, wanted: Type | None) -> tuple[Value, Value]:
        """Two values of one type."""
        if not wanted and self._is_word(left) and not self._is_word(right):
            second = self.value(right)
            return self.value(left, second.type), second
        first = self.value(left, wanted)
        return first, self.value(right, first.type)

    def _chain(self, node: tree.Chain) -> Value:
        name, operands = cast(Operator, node.operators[0].value), node.operands
        if name == "and" or name == "or":
            return values.junction(name, self._each(operands, "boolean", int(name == "or")))
        if node.operators[0].value == "=>":
            premise = values.negation(self.value(operands[0], "boolean"))
            return premise if premise.known else values.junction("or", [premise, self.value(operands[1], "boolean")])
        if name in ("==", "!="):
            return values.comparison(name, *self._alike(operands[0], operands[1], None))
        terms = self._each(operands, "integer")
        if name in OPPOSITES:
            return values.comparison(name, terms[0], terms[1])
        if name in ("+", "-"):
            signs = ["+", *(token.value for token in node.operators)]
            added, taken = ([t for t, sign in zip(terms, signs, strict=True) if sign == side] for side in "+-")
            return values.difference(self._total(added, node), self._total(taken, node))
        result = terms[0]
        for token, term, operand in zip(node.operators, terms[1:], operands[1:], strict=True):
            if token.value != "*" and term.low <= 0 <= term.high:
                message = "division by zero" if term.known == 0 else f"the divisor {shown(operand.text)} can be 0"
                hint = None if term.known == 0 else f"it ranges over {term.low}..{term.high}; try `max(..., 1)`"
                self.fail(Code.DIVISION_BY_ZERO, message, operand, hint)
            result = self._checked(values.product(cast(Operator, token.value), result, term), node)
        return result

    def _total(self, terms: Sequence[Value], node: tree.Expression) -> Value:
        """No partial sum overflows, in whatever order the terms are added."""
        extremes = sum(min(term.low, 0) for term in terms), sum(max(term.high, 0) for term in terms)
        result = values.total(terms)
        self._checked(result._replace(low=extremes[0], high=extremes[1]), node)
        return result

    def _conditional(self, node: tree.Conditional, wanted: Type | None) -> Value:
        condition = self.value(node.condition, "boolean")
        if condition.known is not None:
            return self.value(node.then if condition.known else node.otherwise, wanted)
        return values.choice(condition, *self._alike(node.then, node.otherwise, wanted))

    def _call(self, node: tree.Call) -> Value:
        name = node.first.value
        if name not in FUNCTIONS:
            raise Failed
        arguments = self._each(node.arguments, "integer")
        if name == "abs":
            return values.magnitude(arguments[0])
        while len(arguments) > 1:  # In pairs, since each step doubles its operands.
            pairs = zip(arguments[::2], arguments[1::2], strict=False)
            arguments = [*(values.extreme(name, *pair) for pair in pairs), *arguments[len(arguments) // 2 * 2 :]]
        return arguments[0]

    def _aggregate(self, node: tree.Aggregate) -> Value:
        name = node.first.value
        if name not in AGGREGATES:
            raise Failed
        terms = [self.value(node.body, "integer" if name == "sum" else "boolean") for _ in self.expand(node.ranges)]
        if name in ("count", "sum"):
            return self._total(terms, node)
        return values.junction("and" if name == "all" else "or", terms)
