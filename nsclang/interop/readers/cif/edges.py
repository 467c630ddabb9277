"""The edges, alphabet and monitors of a CIF automaton."""

from collections.abc import Iterator, Sequence

from nsclang.interop import terms
from nsclang.interop.description import Automaton, Edge
from nsclang.interop.readers.cif.expressions import NO_CHANNELS, Evaluator, Item
from nsclang.interop.readers.cif.parser import Node
from nsclang.interop.readers.cif.scopes import Scope
from nsclang.interop.reporting import located, malformed, unsupported
from nsclang.interop.terms import Term, Variable


class EdgeReader:
    def __init__(self, automaton: Automaton, scope: Scope, evaluator: Evaluator) -> None:
        self.automaton = automaton
        self.scope = scope
        self.evaluator = evaluator
        self.report = evaluator.report

    def read(self, body: Node) -> None:
        automaton = self.automaton
        for state, location in zip(automaton.states, body.all("location"), strict=True):
            for node in location.all("edge"):
                with located(node.span):
                    automaton.edges += self._edges(state, node)
            for node in location.all("urgent"):
                self._urgent(node)
        for alphabet in body.all("alphabet"):
            automaton.blocked = self._events(alphabet.children)
            listed = set(automaton.blocked)
            for edge in automaton.edges:
                if edge.event not in listed:
                    raise malformed(f"`{edge.event}` is not in the alphabet of `{automaton.name}`", edge.span)
        for monitor in body.all("monitor"):
            with located(monitor.span):
                self._monitor(monitor)

    def _events(self, names: Sequence[Node]) -> list[str]:
        return [self.scope.symbol(name, "event").full_name for name in names]

    def _monitor(self, node: Node) -> None:
        """A monitored event is never blocked: where no edge takes it, the automaton stays as it is."""
        automaton = self.automaton
        choices, alphabet = automaton.choices(), automaton.alphabet()
        monitored = self._events(node.children) or alphabet
        if strays := sorted(set(monitored) - set(alphabet)):
            raise malformed(f"`{strays[0]}` is monitored, but is not in the alphabet", node.span)
        self.report.spend(len(monitored) * len(automaton.states), node.span)
        for state in automaton.states:
            for event in monitored:
                idle = terms.negate(terms.any_of(edge.guard for edge in choices.get((state, event), ())))
                if self.report.solver.possible(idle):
                    automaton.edges.append(Edge(state, event, state, node.span, idle))

    def _urgent(self, node: Node) -> None:
        self.report.dropped("urgency is left out; it concerns continuous time, which synthesis ignores", node.span)

    def _edges(self, source: str, node: Node) -> Iterator[Edge]:
        labels, guard, now, updates, goto = node.children
        if not labels:
            raise unsupported(
                "an edge with no event is a silent step, which is not supported", node.span, "give it an event"
            )
        for label in labels.all("channel_use"):
            raise unsupported(NO_CHANNELS, label.span)
        if now:
            self._urgent(now)
        target = source
        if goto:
            symbol = self.scope.symbol(goto, "location")
            if symbol.scope is not self.scope:
                raise malformed(f"`{goto.text}` is not a location of `{self.automaton.name}`", goto.span)
            target = symbol.name
        condition = self.evaluator.condition(guard.children, self.scope)
        assigned = tuple(self._updates(updates.children).items())
        self.report.spend(len(labels.children), node.span)
        for event in self._events(labels.children):
            yield Edge(source, event, target, node.span, condition, assigned)

    def _updates(self, nodes: Sequence[Node]) -> dict[Variable, Term]:
        assigned: dict[Variable, Term] = {}
        for node in nodes:
            if node.kind == "assignment":
                pairs = self._assignment(node.children[0], self.evaluator.item(node.children[1], self.scope))
            else:
                pairs = iter(self._conditional(node).items())
            for variable, value in pairs:
                if variable in assigned:
                    raise malformed(f"`{variable.name}` is assigned twice on one edge", node.span)
                assigned[variable] = value
        return assigned

    def _assignment(self, target: Node, value: Item) -> Iterator[tuple[Variable, Term]]:
        if target.kind == "collection" and isinstance(value, tuple) and len(value) == len(target.children):
            for part, member in zip(target.children, value, strict=True):
                yield from self._assignment(part, member)
            return
        if target.kind != "name" or isinstance(value, tuple):
            raise unsupported("only a whole boolean, integer or enumerated variable can be assigned to", target.span)
        symbol = self.scope.symbol(target.children[0], "variable")
        if symbol.scope is not self.scope:
            raise malformed(f"`{self.automaton.name}` cannot assign to `{symbol.full_name}`", target.span)
        variable = self.evaluator.variable(symbol)
        yield variable, terms.expect(value, terms.sort(variable))

    def _conditional(self, node: Node) -> dict[Variable, Term]:
        *cases, otherwise = node.children
        result = self._updates(otherwise.children)
        for conditions, block in (case.children for case in reversed(cases)):
            condition, then = self.evaluator.condition(conditions.children, self.scope), self._updates(block.children)
            result = {v: terms.choose(condition, then.get(v, v), result.get(v, v)) for v in then | result}
        return result
