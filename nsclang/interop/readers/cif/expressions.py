"""CIF's expressions as terms. Constants and algebraic variables are replaced by their values when first used."""

from collections.abc import Sequence

from nsclang.interop import terms
from nsclang.interop.description import Automaton
from nsclang.interop.ranges import divide, extreme, integers
from nsclang.interop.readers.cif.parser import Node
from nsclang.interop.readers.cif.scopes import Scope, Symbol
from nsclang.interop.reporting import Report, integer, located, malformed, unsupported
from nsclang.interop.terms import Term, Value, Variable

Item = Term | tuple["Item", ...]
"""A list, a set or a tuple is a tuple of its members. No variable can hold one."""

NO_CHANNELS = "channels (`!` and `?`) are not supported"


class Evaluator:
    def __init__(self, automata: dict[Scope, Automaton], report: Report) -> None:
        self.automata = automata
        self.report = report
        self._known: dict[Symbol, Item] = {}
        self._open: set[Symbol] = set()

    def term(self, node: Node, scope: Scope) -> Term:
        return _single(self.item(node, scope), node)

    def condition(self, nodes: Sequence[Node], scope: Scope) -> Term:
        """Commas between conditions mean `and`."""
        with located(nodes[0].span if nodes else None):
            return terms.all_of(self.term(node, scope) for node in nodes)

    def variable(self, symbol: Symbol) -> Variable:
        variable = self._value(symbol, symbol.node)
        assert isinstance(variable, Variable)
        return variable

    def item(self, node: Node, scope: Scope) -> Item:
        self.report.spend(1, node.span)
        with located(node.span):
            return self._item(node, scope)

    def _item(self, node: Node, scope: Scope) -> Item:
        children = node.children
        match node.kind:
            case "name":
                return self._named(children[0], scope)
            case "number":
                return integer(children[0].text, "a number", node.span)
            case "truth":
                return children[0].text == "true"
            case "conjunction":
                return self.condition(children, scope)
            case "disjunction":
                return terms.any_of(self.term(child, scope) for child in children)
            case "unary":
                symbol, operand = children[0].children[0].text, self.term(children[1], scope)
                return terms.negate(operand) if symbol == "not" else terms.apply(symbol, 0, operand)
            case "binary":
                return self._binary(node, scope)
            case "collection":
                return tuple(self.item(child, scope) for child in children)
            case "projection":
                members, index = self.item(children[0], scope), self.item(children[1], scope)
                if not isinstance(members, tuple) or type(index) is not int:
                    raise unsupported("an index is supported only if it is constant, and on a list", node.span)
                if not -len(members) <= index < len(members):
                    raise malformed(f"the index {index} is outside the list", node.span)
                return members[index]
            case "conditional":
                cases = [(self.condition(c.children[0].children, scope), c.children[1]) for c in children[:-1]]
                return self._first([*cases, (True, children[-1])], scope)
            case "switch":
                return self._switch(node, scope)
            case "call":
                return self._call(node, scope)
            case "received":
                raise unsupported(NO_CHANNELS, node.span)
        raise unsupported(f"{'casts' if node.kind == 'cast' else 'reals and strings'} are not supported", node.span)

    def _first(self, cases: list[tuple[Term, Node]], scope: Scope) -> Item:
        """The value of the first case that holds. The last one needs no test."""
        cases = [case for case in cases[:-1] if case[0] is not False] + cases[-1:]
        last = next((position for position, case in enumerate(cases) if case[0] is True), len(cases) - 1)
        result = self.item(cases[last][1], scope)
        for condition, value in reversed(cases[:last]):
            result = terms.choose(condition, self.term(value, scope), _single(result, value))
        return result

    def _switch(self, node: Node, scope: Scope) -> Item:
        subject, *branches, otherwise = node.children
        owner = None
        if subject.kind == "name":
            owner = scope if subject.children[0].text == "self" else scope.find(subject.children[0])
        cases: list[tuple[Term, Node]] = []
        for key, value in (branch.children for branch in branches):
            if isinstance(owner, Scope):
                cases.append((self.term(key, owner), value))
            else:
                cases.append((terms.equal(self.term(subject, scope), self.term(key, scope)), value))
        if not cases and not otherwise:
            raise malformed("a `switch` needs a case", node.span)
        return self._first([*cases, (True, otherwise)] if otherwise else cases, scope)

    def _binary(self, node: Node, scope: Scope) -> Term:
        first, operator, second = node.children
        symbol, left = operator.children[0].text, self.term(first, scope)
        if symbol == "in" and isinstance(members := self.item(second, scope), tuple):
            return terms.any_of(terms.equal(left, _single(member, second)) for member in members)
        if symbol in ("in", "sub", "/"):
            raise unsupported(f"`{symbol}` is not supported here", operator.span)
        right = self.term(second, scope)
        if symbol in ("div", "mod"):
            return divide("/" if symbol == "div" else "%", left, right)
        if symbol == "=>":
            return terms.implies(left, right)
        return terms.apply("==" if symbol in ("=", "<=>") else symbol, left, right)

    def _call(self, node: Node, scope: Scope) -> Term:
        name, *arguments = node.children
        match name.text, [self.item(argument, scope) for argument in arguments]:
            case (("min" | "max"), [left, right]):
                return extreme(name.text, _single(left, node), _single(right, node))
            case "abs", [value]:
                return extreme("max", _single(value, node), terms.apply("-", 0, _single(value, node)))
        raise unsupported(f"the function `{name.text}` is not supported", node.span)

    def _named(self, name: Node, scope: Scope) -> Item:
        symbol = scope.find(name)
        if isinstance(symbol, Scope) or symbol.kind in ("event", "type", "definition"):
            raise malformed(f"`{name.text}` is not a value", name.span)
        return self._value(symbol, name)

    def _value(self, symbol: Symbol, use: Node) -> Item:
        if symbol not in self._known:
            if symbol in self._open:
                raise malformed(f"`{symbol.name}` is defined in terms of itself", use.span)
            self._open.add(symbol)
            self._known[symbol] = self._define(symbol)
        return self._known[symbol]

    def _define(self, symbol: Symbol) -> Item:
        node, scope = symbol.node, symbol.scope
        match symbol.kind:
            case "literal":
                return symbol.name
            case "location":
                return self.automata[scope].at(symbol.name)
            case "argument":
                return self.item(node, scope)
            case "variable":
                with located(node.span):
                    return Variable(symbol.name, self._values(symbol.declaration.children[0], scope, symbol))
            case "constant":
                return self.item(node.children[1], scope) if node.children[1:] else self._equation(symbol)
        hint = "model it as a plant whose uncontrollable events change a discrete variable"
        raise unsupported(f"`{symbol.full_name}` is an input variable, which is not supported", node.span, hint)

    def _equation(self, symbol: Symbol) -> Item:
        """An algebraic variable has one equation, or one in each location."""
        scope = symbol.scope

        def given(members: Sequence[Node]) -> list[Node]:
            items = [item.children for member in members if member.kind == "equations" for item in member.children]
            return [item[1] for item in items if item[0].text == symbol.name and item[1:]]

        if values := given(scope.members):
            return self.item(values[0], scope)
        locations = [given(member.children) for member in scope.members if member.kind == "location"]
        if not locations or not all(locations):
            raise malformed(f"`{symbol.name}` has no value", symbol.node.span)
        automaton = self.automata[scope]
        return self._first([(automaton.at(s), v[0]) for s, v in zip(automaton.states, locations, strict=True)], scope)

    def _values(self, type_: Node, scope: Scope, variable: Symbol) -> Sequence[Value]:
        match type_.kind:
            case "boolean":
                return (False, True)
            case "enumeration":
                return tuple(name.text for name in type_.children[1:])
            case "named_type":
                symbol = scope.symbol(type_.children[0], "type")
                return self._values(symbol.node, symbol.scope, variable)
            case "integer" if type_.children:
                low, high = (self.term(end, scope) for end in type_.children)
                if type(low) is not int or type(high) is not int:
                    raise malformed("the ends of a range must be constant integers", type_.span)
                return integers(low, high)
        message = f"`{variable.full_name}` is not a boolean, an enumeration or an integer with a range"
        raise unsupported(message, variable.declaration.span, "give an integer its range, as in `int[0..9]`")


def _single(item: Item, node: Node) -> Term:
    if isinstance(item, tuple):
        raise unsupported("lists, sets and tuples are supported only with an index or after `in`", node.span)
    return item
