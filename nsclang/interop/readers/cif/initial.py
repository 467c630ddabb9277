"""CIF gives the initial state by conditions, which here must leave exactly one."""

from itertools import islice

from nsclang.diagnostics.types import Span
from nsclang.interop import terms
from nsclang.interop.description import Automaton
from nsclang.interop.reporting import Report, located, unsupported
from nsclang.interop.solving import UndecidedError
from nsclang.interop.terms import Term, Value, Variable

_HINT = "a model here has one initial state: fix the choice with an `initial` condition or an initial value"


def settle(automata: list[Automaton], conditions: list[tuple[Term, Span]], report: Report) -> None:
    """Set the initial location of each automaton and the initial value of each variable."""
    known: dict[Variable, Value] = {}
    remaining: list[tuple[Term, Span]] = []
    # Most conditions fix one variable outright; the search is kept for the others.
    for condition, span in conditions:
        match condition:
            case terms.Operation("==", (Variable() as one, int() | str() as value)) if value in one.values:
                if known.setdefault(one, value) != value:
                    remaining.append((False, span))
            case _:
                remaining.append((condition, span))
    remaining = [(terms.substitute(condition, known), span) for condition, span in remaining]
    remaining = [(condition, span) for condition, span in remaining if condition is not True]
    others: list[dict[Variable, Value]] = []
    if remaining:
        span = next((span for condition, span in remaining if condition is False), remaining[0][1])
        with located(span):
            try:
                found = list(islice(report.solver.solutions(terms.all_of(term for term, _ in remaining)), 2))
            except UndecidedError:
                raise unsupported("the initial state is too hard to work out", span, _HINT) from None
        if not found:
            raise unsupported("the model has no initial state: its initial conditions cannot all hold", span)
        known |= found[0]
        others = found[1:]

    def value_of(variable: Variable, what: str, span: Span) -> Value:
        value = known.get(variable, variable.values[0])
        rivals = any(other.get(variable, value) != value for other in others)
        if rivals or (variable not in known and len(variable.values) > 1):
            raise unsupported(f"nondeterminism: {what}", span, _HINT)
        return value

    for automaton in automata:
        name, span = automaton.name, automaton.span
        automaton.initial = str(value_of(automaton.location, f"`{name}` has several initial locations", span))
        for variable in automaton.variables:
            what = f"`{name}.{variable.name}` has several initial values"
            automaton.variables[variable] = value_of(variable, what, span)
