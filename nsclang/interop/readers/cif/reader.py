"""A CIF specification as a description."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from nsclang.diagnostics.types import Span
from nsclang.interop import terms
from nsclang.interop.description import Automaton, Description, Event, Role, Rule
from nsclang.interop.readers.cif.edges import EdgeReader
from nsclang.interop.readers.cif.expressions import Evaluator
from nsclang.interop.readers.cif.initial import settle
from nsclang.interop.readers.cif.parser import Node
from nsclang.interop.readers.cif.scopes import Scope, Specification, Symbol
from nsclang.interop.readers.common import keep_unmarked
from nsclang.interop.reporting import Report, located, malformed, unsupported
from nsclang.interop.terms import Term

_ROLES: dict[str | None, Role] = {"plant": "plant", "requirement": "requirement", "supervisor": "supervisor"}


def read(files: Mapping[Path, Role], report: Report) -> Description:
    """The files are one specification, as if each imported the others. A file's role is for what has no kind."""
    return _Reader(files, report).read()


class _Reader:
    def __init__(self, files: Mapping[Path, Role], report: Report) -> None:
        self.report = report
        self.defaults = {path.resolve(): role for path, role in files.items()}
        self.scopes = list(Specification(list(files), report).root.walk())
        self.automata = {scope: self._automaton(scope, scope.automaton) for scope in self.scopes if scope.automaton}
        self.evaluator = Evaluator(self.automata, report)
        self.description = Description(automata=list(self.automata.values()))
        self.initial: list[tuple[Term, Span]] = []

    def read(self) -> Description:
        for scope in self.scopes:
            for symbol in scope.names.values():
                if isinstance(symbol, Symbol):
                    with located(symbol.node.span):
                        self._declaration(symbol)
            self._conditions(scope.members, scope)
            if scope.automaton:
                with located(scope.automaton.span):
                    self._locations(scope, scope.automaton)
                EdgeReader(self.automata[scope], scope, self.evaluator).read(scope.automaton)
        settle(self.description.automata, self.initial, self.report)
        self.description.free = set(self.description.events)
        return self.description

    def _role(self, node: Node, what: str, scope: Scope | None = None) -> Role:
        if role := _ROLES.get(node.word("kind")):
            return role
        if scope and scope.automaton:
            role = self.automata[scope].role
        else:
            role = self.defaults.get(Path(node.span.file).resolve(), "plant")
        self.report.assumed(f"{what} has no kind, and is taken as part of the {role}", node.span)
        return role

    def _automaton(self, scope: Scope, node: Node) -> Automaton:
        states = [location.children[0].text for location in node.all("location")]
        if "" in states and len(states) > 1:
            raise malformed("a location without a name must be its automaton's only one", node.span)
        return Automaton(scope.path, self._role(node, f"`{scope.path}`"), node.span, states)

    def _declaration(self, symbol: Symbol) -> None:
        node, name = symbol.node, symbol.full_name
        if symbol.kind == "event":
            control = symbol.declaration.word("control")
            if len(symbol.declaration.all("NAME", "control")) < len(symbol.declaration.children):
                raise unsupported(f"`{name}` is a channel, and channels are not supported", node.span)
            if control is None:
                message = "events that are neither controllable nor uncontrollable are taken as uncontrollable"
                self.report.assumed(message, node.span)
            self.description.events[name] = Event(name, node.span, control == "controllable")
        elif symbol.kind == "input":  # One that is read is refused.
            self.report.dropped("input variables that nothing reads are left out", node.span)
        elif symbol.kind == "variable":
            variable = self.evaluator.variable(symbol)
            values = variable.values
            default = min(max(0, values[0]), values[-1]) if isinstance(values, range) else values[0]
            self.automata[symbol.scope].variables[variable] = default
            if node.kind != "any_value":
                options = [self.evaluator.term(value, symbol.scope) for value in node.children[1:]] or [default]
                self.initial.append((terms.any_of(terms.equal(variable, value) for value in options), node.span))

    def _conditions(self, members: Sequence[Node], scope: Scope) -> None:
        for member in members:
            with located(member.span):
                if member.kind == "invariants":
                    self._invariants(member, scope, True)
                elif member.kind == "initial":
                    self.initial.append((self.evaluator.condition(member.children, scope), member.span))
                elif member.kind == "marked":
                    self.description.marked_when.append((self.evaluator.condition(member.children, scope), member.span))

    def _locations(self, scope: Scope, body: Node) -> None:
        """A location is initial, or marked, only if it says so and all of its conditions hold."""
        automaton = self.automata[scope]
        initial: dict[str, Term] = {}
        marked: dict[str, Term] = {}
        for state, location in zip(automaton.states, body.all("location"), strict=True):
            for kind, table in (("initial", initial), ("marked", marked)):
                if clauses := location.all(kind):
                    table[state] = self.evaluator.condition([c for clause in clauses for c in clause.children], scope)
            for node in location.all("invariants"):
                self._invariants(node, scope, automaton.at(state))
        if not initial:
            raise unsupported(f"`{automaton.name}` has no initial location, so its language is empty", body.span)
        starts = terms.any_of(terms.all_of([automaton.at(state), term]) for state, term in initial.items())
        self.initial.append((starts, body.span))
        marked = {state: term for state, term in marked.items() if term is not False}
        automaton.marked = set(marked)
        conditional = (terms.implies(automaton.at(state), term) for state, term in marked.items() if term is not True)
        automaton.marked_when = terms.all_of(marked.values() if len(marked) == 1 else conditional)
        keep_unmarked(automaton, "CIF", self.report)

    def _invariants(self, node: Node, scope: Scope, where: Term) -> None:
        role = self._role(node, f"the invariant on line {node.span.line}", scope)
        for label, body in (invariant.children for invariant in node.all("invariant")):
            name = scope.below(label.text) if label else ""
            if body.kind not in ("needs", "disables"):
                condition = terms.implies(where, self.evaluator.condition([body], scope))
                self.description.rules.append(Rule(name, role, body.span, condition))
                if role == "plant":
                    self.initial.append((condition, body.span))
                continue
            events, predicate = body.children if body.kind == "needs" else reversed(body.children)
            holds = self.evaluator.condition([predicate], scope)
            condition = terms.implies(where, holds if body.kind == "needs" else terms.negate(holds))
            for event in events.children if events.kind == "collection" else [events]:
                if event.kind != "name":
                    raise malformed("expected the name of an event", event.span)
                full_name = scope.symbol(event.children[0], "event").full_name
                self.description.rules.append(Rule(name, role, body.span, condition, full_name))
