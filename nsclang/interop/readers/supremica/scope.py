"""Names and expressions in one instance of a Supremica module.

Supremica has no booleans: 0 is false, and a comparison is 0 or 1.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from nsclang.interop import terms
from nsclang.interop.ranges import divide, extreme, integers
from nsclang.interop.readers.xml_tree import Element
from nsclang.interop.reporting import Report, integer, located, malformed, unsupported
from nsclang.interop.terms import Term, Value, Variable

IDENTIFIERS = ("SimpleIdentifier", "IndexedIdentifier", "QualifiedIdentifier")
_ARITHMETIC = ("+", "-", "*", "<", "<=", ">", ">=")


@dataclass(frozen=True)
class Proposition:
    name: str


Labels = list[str | Proposition]
Domain = range | tuple[str, ...]


@dataclass(frozen=True)
class Scope:
    report: Report
    variables: dict[str, Variable]
    """Of the whole model, by full name. An automaton's name stands for its current state."""
    prefix: str = ""
    constants: dict[str, Term | Domain] = field(default_factory=dict)
    indices: Mapping[str, Value] = field(default_factory=dict)
    literals: set[str] = field(default_factory=set)
    """The names in any enumeration of the module."""
    labels: dict[str, Labels] = field(default_factory=dict)
    """Events, propositions and aliases. The name of an array stands for all its members."""

    def name(self, element: Element) -> str:
        """An identifier with its indices evaluated, or the one that a declaration declares."""
        if element.tag == "QualifiedIdentifier":
            return ".".join(map(self.name, element.children))
        if element.tag == "IndexedIdentifier":
            return element.required("Name") + "".join(f"[{self.constant(index)}]" for index in element.children)
        if "Name" not in element.attributes and element.children and element.children[0].tag in IDENTIFIERS:
            return self.name(element.children[0])
        return element.required("Name")

    def expand(self, elements: Sequence[Element]) -> Iterator[tuple[Element, "Scope", list[Element]]]:
        """The items of a list with its loops unrolled, each with the conditions that enclose it."""
        for element in elements:
            self.report.spend(1, element.span)
            if not element.tag.startswith(("Foreach", "Conditional")):
                yield element, self, []
                continue
            head = [child for child in element.children if not child.tag.endswith("List")]
            body = [item for child in element.children if child.tag.endswith("List") for item in child.children]
            if element.tag.startswith("Conditional") and len(head) == 1:
                yield from ((item, scope, head + inner) for item, scope, inner in self.expand(body))
            elif element.tag.startswith("Foreach") and len(head) in (1, 2):
                values = self.domain(head[0])
                self.report.spend(len(values), element.span)
                for value in values:
                    scope = replace(self, indices={**self.indices, element.required("Name"): value})
                    if scope.holds(head[1:]):
                        yield from scope.expand(body)
            else:
                raise unsupported(f"this form of `<{element.tag}>` is not supported", element.span)

    def items(self, elements: Sequence[Element]) -> Iterator[tuple[Element, "Scope"]]:
        """The same, where conditions are constant."""
        return ((item, scope) for item, scope, conditions in self.expand(elements) if scope.holds(conditions))

    def holds(self, conditions: Sequence[Element]) -> bool:
        return all(self.constant(condition) for condition in conditions)

    def events(self, elements: Sequence[Element]) -> Labels:
        found: Labels = []
        for element, scope in self.items(elements):
            if element.tag in ("EventListExpression", "PlainEventList", "EventList"):
                found += scope.events(element.children)
            elif (name := scope.name(element)) in self.labels:
                self.report.spend(len(self.labels[name]) - 1, element.span)
                found += self.labels[name]
            elif name in (":accepting", ":forbidden"):
                found.append(Proposition(name))
            else:
                raise malformed(f"there is no event `{name}`", element.span)
        return list(dict.fromkeys(found))

    def domain(self, element: Element) -> Domain:
        value = self.binding(element)
        if not isinstance(value, range | tuple):
            raise malformed("expected a range or an enumeration", element.span)
        return value

    def binding(self, element: Element) -> Term | Domain:
        """What a named constant can stand for."""
        if element.tag == "EnumSetExpression":
            return tuple(dict.fromkeys(item.required("Name") for item in element.children))
        if element.attributes.get("Operator") == "..":
            low, high = (self.constant(operand) for operand in operands(element, 2))
            if isinstance(low, str) or isinstance(high, str):
                raise malformed("the ends of a range must be integers", element.span)
            with located(element.span):
                return integers(low, high) if low <= high else range(0)
        if element.tag in IDENTIFIERS and isinstance(value := self.constants.get(self.name(element)), range | tuple):
            return value
        return self.value(element)

    def constant(self, element: Element) -> int | str:
        value = self.value(element)
        if not isinstance(value, int | str):
            raise malformed("expected a constant", element.span)
        return value

    def value(self, element: Element) -> Term:
        """An integer or an enumerated value."""
        term = self._term(element)
        with located(element.span):
            return terms.choose(term, 1, 0) if terms.sort(term) == "boolean" else term

    def condition(self, element: Element) -> Term:
        term = self._term(element)
        with located(element.span):
            return term if terms.sort(term) == "boolean" else terms.apply("!=", term, 0)

    def _term(self, element: Element) -> Term:
        if element.tag == "IntConstant":
            return integer(element.required("Value"), "an integer", element.span, signed=True)
        if element.tag in IDENTIFIERS:
            return self._named(self.name(element), element)
        if element.tag not in ("BinaryExpression", "UnaryExpression", "FunctionCallExpression"):
            raise unsupported(f"`<{element.tag}>` is not supported in an expression", element.span)
        with located(element.span):
            return self._operation(element.attributes.get("FunctionName") or element.required("Operator"), element)

    def _named(self, name: str, element: Element) -> Term:
        for table, key in ((self.indices, name), (self.constants, name), (self.variables, self.prefix + name)):
            value = table.get(key)
            if isinstance(value, range | tuple):
                raise malformed(f"`{name}` is a range, not a value", element.span)
            if value is not None:
                return value
        if name in self.literals:
            return name
        if name in ("true", "false"):
            return name == "true"
        raise malformed(f"there is no variable or constant `{name}`", element.span)

    def _operation(self, symbol: str, element: Element) -> Term:
        match symbol, element.children:
            case (("&" | "|"), [left, right]):
                first = self.condition(left)
                if first is (symbol == "|"):  # The right side may be meaningless then, as in `i > 0 & x[i-1] == 0`.
                    return first
                return terms.apply("and" if symbol == "&" else "or", first, self.condition(right))
            case "!", [operand]:
                return terms.negate(self.condition(operand))
            case "-", [operand]:
                return terms.apply("-", 0, self.value(operand))
            case (("==" | "!="), [left, right]):
                return terms.apply(symbol, *self._compared(left, right))
            case (("/" | "%"), [left, right]):
                return divide(symbol, self.value(left), self.value(right))
            case _, [left, right] if symbol in _ARITHMETIC:
                return terms.apply(symbol, self.value(left), self.value(right))
            case "\\ite", [condition, then, otherwise]:
                return terms.choose(self.condition(condition), self.value(then), self.value(otherwise))
            case (("\\min" | "\\max"), [head, *rest]):
                result = self.value(head)
                for operand in rest:
                    result = extreme(symbol[1:], result, self.value(operand))
                return result
            case "'", _:
                hint = "write the step as an action, or as `x' == ...` joined to the guard by `&`"
                raise unsupported("a next value is supported only where it is given outright", element.span, hint)
        raise unsupported(f"the operator `{symbol}` is not supported here", element.span)

    def _compared(self, left: Element, right: Element) -> tuple[Term, Term]:
        """A state's name has a meaning only beside its automaton's."""
        for one, other in ((left, right), (right, left)):
            if one.tag in IDENTIFIERS and other.tag == "SimpleIdentifier":
                variable, name = self.variables.get(self.prefix + self.name(one)), self.name(other)
                if variable and isinstance(variable.values, tuple) and name in variable.values:
                    return variable, self.indices.get(name, name)
        return self.value(left), self.value(right)


def operands(element: Element, count: int) -> list[Element]:
    if len(element.children) != count:
        raise malformed(f"`<{element.tag}>` must hold {count} here, not {len(element.children)}", element.span)
    return element.children
