"""How the names and terms of a description are written in `.nsc`."""

from nsclang.interop import terms
from nsclang.interop.description import Automaton, Description
from nsclang.interop.names import Names, legal
from nsclang.interop.reporting import Report, named
from nsclang.interop.terms import Operation, Term, Variable
from nsclang.syntax.names import quote

_LEVELS = {"if": 0, "or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "%": 6}
_COMPARISON, _ATOM = 4, 7


class Spelling:
    def __init__(self, description: Description, report: Report) -> None:
        self.owners = description.owners()
        self.top = Names()
        """The names of automata and of one-line requirements."""
        self.automata = {automaton: self.top.fresh(legal(automaton.name)) for automaton in description.automata}
        enumerations = (v.values for a in description.automata for v in a.variables if terms.sort(v) == "enumerated")
        self.literals = Names().assign((str(value) for values in enumerations for value in values), legal)
        self.states: dict[Automaton, dict[str, str]] = {}
        self.variables: dict[Variable, str] = {}
        for automaton, name in self.automata.items():
            states = self.states[automaton] = Names().assign(filter(None, automaton.states), legal)
            members = Names([*states.values(), *self.literals.values()] if automaton.variables else ())
            own = {v: members.fresh(legal(v.name)) for v in automaton.variables}
            self.variables |= own
            pairs = [(automaton.name, name), *states.items(), *((v.name, new) for v, new in own.items())]
            if changed := {old: new for old, new in pairs if old != new}:
                message = f"names that are taken or not allowed change: {named(changed)} to {named(changed.values())}"
                report.assumed(message, automaton.span)
        self.homes = self._homes(description)

    def _homes(self, description: Description) -> dict[str, Automaton]:
        """The events `A.e` that can be declared inside `A`, where they hide no other event `e`."""
        by_name = {name: automaton for automaton, name in self.automata.items()}
        homes = {}
        for event in description.events:
            owner, _, own = event.rpartition(".")
            if owner in by_name and own.isidentifier() and own != "tick" and own not in description.events:
                homes[event] = by_name[owner]
        return homes

    def event(self, name: str, here: Automaton | None) -> str:
        home = self.homes.get(name)
        return self._member(home, name.rpartition(".")[2], here) if home else quote(name)

    def state(self, automaton: Automaton, state: str) -> str:
        return quote(self.states[automaton][state])

    def _member(self, owner: Automaton, name: str, here: Automaton | None) -> str:
        return quote(name) if owner is here else f"{quote(self.automata[owner])}.{quote(name)}"

    def assigned(self, variable: Variable, value: Term, here: Automaton) -> str:
        """A value of one enumeration goes to a variable of another by its name."""
        alike = isinstance(value, Variable) and value in self.variables and value.values == variable.values
        if terms.sort(variable) == "enumerated" and not alike:
            *cases, (_, result) = [(terms.equal(value, name), name) for name in variable.values]
            chain: Term = result
            for condition, name in reversed(cases):
                chain = terms.choose(condition, name, chain)
            value = chain
        return f"{self.term(variable, here)} := {self.term(value, here)}"

    def term(self, term: Term, here: Automaton | None, level: int = 0) -> str:
        """In parentheses if it binds more loosely than `level`."""
        text, own = self._term(term, here)
        return f"({text})" if own < level else text

    def _term(self, term: Term, here: Automaton | None) -> tuple[str, int]:
        match term:
            case bool():
                return str(term).lower(), _ATOM
            case int():
                return str(term), _ATOM
            case str():
                return quote(self.literals[term]), _ATOM
            case Variable():
                return self._member(self.owners[term], self.variables[term], here), _ATOM
            case Operation("==" | "!=", (Variable() as location, str() as state)) if location not in self.variables:
                owner = self.owners[location]
                text = self._member(owner, self.states[owner][state], None)
                return (text, _ATOM) if term.operator == "==" else (f"not {text}", _LEVELS["not"])
        symbol, operands = term.operator, term.operands
        level = _LEVELS.get(symbol, _COMPARISON)
        if symbol == "if":
            condition, then = (self.term(operand, here, 1) for operand in operands[:2])
            return f"if {condition} then {then} else {self.term(operands[2], here)}", level
        if symbol == "not":
            return f"not {self.term(operands[0], here, _ATOM)}", level
        first = self.term(operands[0], here, level + (level == _COMPARISON))
        return f" {symbol} ".join([first, *(self.term(operand, here, level + 1) for operand in operands[1:])]), level
