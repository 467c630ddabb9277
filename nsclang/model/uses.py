"""Ties the names in expressions and event paths to their symbols."""

from collections.abc import Iterable, Sequence
from typing import Literal

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Note
from nsclang.diagnostics.wording import closest, counted, listing, shown
from nsclang.model.flat import TICK
from nsclang.model.lookup import Lookup
from nsclang.model.symbols import Space, Symbol
from nsclang.syntax import tree
from nsclang.syntax.parser import TOO_DEEP

FUNCTIONS = ("min", "max", "abs")
AGGREGATES = ("all", "any", "count", "sum")


class ExpressionResolver(Lookup):
    reads: list[Symbol]
    """Gathers the symbols that expressions read."""
    siblings: dict[str, Symbol]
    """The indices of the earlier paths in the current list."""

    def expression(self, node: tree.Expression | None, condition: bool = False) -> None:
        """Where a `condition` is wanted, a bare name is a state before it is a constant or an enumerated value."""
        match node:
            case tree.Path():
                self._value(node, condition)
            case tree.Group():
                self.expression(node.inner, condition)
            case tree.Unary():
                self.expression(node.operand, node.first.value == "not")
            case tree.Chain():
                for operand in node.operands:
                    self.expression(operand, node.operators[0].value in ("and", "or", "=>"))
            case tree.Conditional():
                self.expression(node.condition, True)
                self.expression(node.then, condition)
                self.expression(node.otherwise, condition)
            case tree.Call():
                self._function(node, FUNCTIONS)
                for argument in node.arguments:
                    self.expression(argument)
            case tree.Aggregate():
                self._function(node, AGGREGATES)
                outer = self.indices
                self.bind(node.ranges, node)
                self.expression(node.body, node.first.value != "sum")
                self.indices = outer
            case tree.TooDeep():
                self.report.add(Code.INPUT_LIMIT, TOO_DEEP, node.first.span)

    def bind(self, ranges: Iterable[tree.Range], statement: tree.Node) -> None:
        """Bring indices into scope. The caller puts back `self.indices`."""
        for node in ranges:
            self.expression(node.low)
            self.expression(node.high)
            if node.name:
                earlier = self.indices.get(node.name.value)
                if earlier and earlier.statement is statement:
                    self.names.twice(node.name, earlier.token, "index")
                index = self.siblings.get(node.name.value)
                if index and index.statement is statement:
                    self.names.declared[node.name] = self.names.used[node.name] = index
                else:
                    index = self.names.declare(node.name, "index", node, statement, self.owner)
                self.indices = {**self.indices, index.name: index}

    def event(self, node: tree.Path, statement: tree.Node | None) -> None:
        """Only in a list, which belongs to a `statement`, can a range stand for an index."""
        if node.owner or node.member.first.value != TICK:
            symbol = self._path(node, ("event",), statement)
            self._use_as(symbol, "event", node)
        elif node.member.indices:
            self.report.add(Code.BAD_INDEX, "`tick` has no index", node.span)

    def _value(self, node: tree.Path, condition: bool) -> None:
        local = self.owner and self.owner.scope.spaces["value"].get(node.member.first.value)
        state_first = condition and not local and node.member.first.value not in self.indices
        spaces: tuple[Space, ...] = (
            ("state", "value", "enumerated") if state_first else ("value", "enumerated", "state")
        )
        if symbol := self._path(node, ("value", "state") if node.owner else spaces, None):
            self.reads.append(symbol)
            self._use_as(symbol, "value", node)

    def _path(self, node: tree.Path, spaces: Sequence[Space], statement: tree.Node | None) -> Symbol | None:
        if node.owner:
            owner = self.require(node.owner.first, "automaton")
            self._indices(node.owner, owner, statement)
            symbol = self.require_member(owner, node.member.first, *spaces) if owner else None
        else:
            symbol = self.require(node.member.first, *spaces)
        self._indices(node.member, symbol, statement)
        return symbol

    def _indices(self, node: tree.Segment, symbol: Symbol | None, statement: tree.Node | None) -> None:
        for index in node.indices:
            if isinstance(index, tree.Expression):
                self.expression(index)
            elif statement:
                self.bind([index], statement)
            else:
                hint = "to speak of a whole family, write `all i in 1..N: ...` or `any i in 1..N: ...`"
                self.report.add(Code.BAD_INDEX, "a range can be an index only in a list of events", index.span, hint)
        if symbol and len(node.indices) != len(symbol.ranges) and not _too_deep(node):
            wanted = counted(len(symbol.ranges), "index", "indices") if symbol.ranges else "no index"
            message = f"{shown(symbol.name)} takes {wanted}, but has {len(node.indices) or 'none'} here"
            whole = ", ".join(f"{binder.low.text}..{binder.high.text}" for binder in symbol.ranges)
            advice = f"for the whole family, write `{node.first.text}[{whole}]`" if statement and whole else None
            self.report.add(Code.BAD_INDEX, message, node.span, advice, (Note("it is declared here", symbol.span),))

    def _use_as(self, symbol: Symbol | None, use: Literal["event", "value"], node: tree.Path) -> None:
        if symbol and symbol.kind == "parameter":
            symbol.takes = symbol.takes or use
            if symbol.takes != use:
                message = f"the parameter {shown(symbol.name)} is used both as an event and as a value"
                self.report.add(Code.WRONG_KIND, message, node.span, "give the template one parameter for each")

    def _function(self, node: tree.Call | tree.Aggregate, known: Sequence[str]) -> None:
        name = node.first.value
        if name in AGGREGATES and name not in known:
            message = f"{shown(name)} goes over an index range"
            self.report.add(Code.WRONG_ARGUMENTS, message, node.span, f"write `{name}(i in 1..N: ...)`")
        elif name not in known:
            meant = closest(name, (*known, "not"))
            hint = f"did you mean {shown(meant)}?" if meant else f"choose {listing(list(map(shown, known)), 'or')}"
            self.report.add(Code.UNKNOWN_NAME, f"unknown function {shown(name)}", node.first.span, hint, (), meant)
        elif isinstance(node, tree.Call) and (name == "abs") != (len(node.arguments) == 1):
            wanted = "one argument" if name == "abs" else "two or more arguments"
            self.report.add(Code.WRONG_ARGUMENTS, f"{shown(name)} takes {wanted}", node.span)


def _too_deep(node: tree.Segment) -> bool:
    return any(isinstance(index, tree.TooDeep) for index in node.indices)
