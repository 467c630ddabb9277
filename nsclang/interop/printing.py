"""A description that obeys the rules of `.nsc`, as text in the layout of `nsc fmt`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from nsclang.diagnostics.types import Span
from nsclang.interop.description import Automaton, Description, Event, Rule
from nsclang.interop.names import legal
from nsclang.interop.reporting import Report, located
from nsclang.interop.spelling import Spelling
from nsclang.interop.terms import Term, Variable, negate, parts, sort
from nsclang.model.flat import TICK
from nsclang.syntax.names import quote

_WIDTH = 90
Line = tuple[str, Span | None]
"""A line of text, and the place in the foreign file that it comes from."""


def lines(description: Description, report: Report) -> Iterator[Line]:
    return _Printer(description, report).lines()


class _Printer:
    def __init__(self, description: Description, report: Report) -> None:
        self.description = description
        self.spelling = Spelling(description, report)
        self.events: dict[Automaton | None, list[Event]] = defaultdict(list)
        for event in description.events.values():
            self.events[self.spelling.homes.get(event.name)].append(event)

    def lines(self) -> Iterator[Line]:
        blocks = [list(self._events(None))]
        for role in ("plant", "requirement"):
            for automaton in self.description.automata:
                if automaton.role == role:
                    with located(automaton.span):
                        blocks.append(list(self._automaton(automaton)))
            rules = [rule for rule in self.description.rules if rule.role == role]
            blocks.append(list(self._rules(rules)))
        for block in filter(None, blocks):
            yield "", None
            yield from block

    def _events(self, home: Automaton | None) -> Iterator[Line]:
        for words, group in groupby(sorted(self.events[home], key=_modifiers), _modifiers):
            events = list(group)
            for chunk in _chunks(self.spelling.event(event.name, home) for event in events):
                yield f"{words} {chunk};", events[0].span

    def _automaton(self, automaton: Automaton) -> Iterator[Line]:
        spelling, span = self.spelling, automaton.span
        heading = f"{automaton.role} {quote(spelling.automata[automaton])}"
        body = [*self._events(automaton), *((text, span) for text in self._declarations(automaton))]
        body += self._transitions(automaton)
        if body:
            yield f"{heading} {{", span
            yield from ((f"  {text}", origin) for text, origin in body)
            yield "}", span
        else:
            yield f"{heading} {{}}", span

    def _declarations(self, automaton: Automaton) -> Iterator[str]:
        spelling = self.spelling

        def words(state: str) -> str:
            return "initial " * (state == automaton.initial) + "marked " * (state in automaton.marked)

        states = sorted(spelling.states[automaton], key=lambda s: (s != automaton.initial, s not in automaton.marked))
        for prefix, group in groupby(states, words):
            for chunk in _chunks(spelling.state(automaton, state) for state in group):
                yield f"{prefix}state {chunk};"
        for variable, initial in automaton.variables.items():
            yield f"var {spelling.term(variable, automaton)}: {self._type(variable)} = {spelling.term(initial, None)};"
        marked_when = automaton.marked_when if automaton.marked else False
        for condition in parts(marked_when, "and") if marked_when is not True else ():
            yield f"marked when {spelling.term(condition, automaton)};"
        used = {edge.event for edge in automaton.edges if edge.guard is not False}
        for chunk in _chunks(spelling.event(event, automaton) for event in automaton.alphabet() if event not in used):
            yield f"alphabet {chunk};"

    def _type(self, variable: Variable) -> str:
        if sort(variable) == "enumerated":
            return f"{{{', '.join(self.spelling.term(value, None) for value in variable.values)}}}"
        return "bool" if sort(variable) == "boolean" else f"{variable.values[0]}..{variable.values[-1]}"

    def _transitions(self, automaton: Automaton) -> Iterator[Line]:
        spelling = self.spelling
        order = {state: position for position, state in enumerate(automaton.states)}
        groups = defaultdict(list)
        for edge in sorted(automaton.edges, key=lambda edge: order[edge.source]):
            if edge.guard is not False:
                groups[edge.source, edge.target, edge.guard, edge.updates].append(edge)
        for (source, target, guard, updates), edges in groups.items():
            move = f"{spelling.state(automaton, source)} -> {spelling.state(automaton, target)} " if source else ""
            effect = self._when(guard, automaton)
            if changes := [spelling.assigned(name, value, automaton) for name, value in updates if value is not name]:
                effect += f" do {', '.join(changes)}"
            for chunk in _chunks(spelling.event(edge.event, automaton) for edge in edges):
                yield f"{move}on {chunk}{effect};", edges[0].span

    def _when(self, guard: Term, here: Automaton | None) -> str:
        return "" if guard is True else f" when {self.spelling.term(guard, here)}"

    def _rules(self, rules: list[Rule]) -> Iterator[Line]:
        """Neighbours that differ in their event alone share a line."""
        for (wanted, condition, never), group in groupby(rules, lambda r: (r.name, r.condition, r.event is None)):
            same = list(group)
            rule = same[0]
            default = "Invariant" if never else f"{rule.event}_needs".replace(".", "_")
            name = quote(self.spelling.top.fresh(legal(wanted or default)))
            events = ", ".join(dict.fromkeys(self.spelling.event(r.event, None) for r in same if r.event))
            with located(rule.span):
                if never:
                    text = f"requirement {name}: never {self.spelling.term(negate(condition), None)};"
                elif rule.role == "plant" or any(r.event == TICK for r in same):
                    text = f"{rule.role} {name} {{\n  on {events}{self._when(condition, None)};\n}}"
                else:
                    text = f"requirement {name}: {events} needs {self.spelling.term(condition, None)};"
            yield from ((line, rule.span) for line in text.split("\n"))


def _modifiers(event: Event) -> str:
    words = "controllable" if event.controllable else "uncontrollable"
    if event.forcible:
        words = "forcible" if event.controllable else f"{words} forcible"
    return f"{words} unobservable" if event.observable is False else words


def _chunks(items: Iterable[str]) -> Iterator[str]:
    """The items with commas between them, cut into pieces that fit a line."""
    chunk = ""
    for item in items:
        if chunk and len(chunk) + len(item) > _WIDTH:
            yield chunk
            chunk = ""
        chunk += f", {item}" if chunk else item
    if chunk:
        yield chunk
