"""One edge for each state, event and situation."""

from dataclasses import replace
from itertools import combinations

from nsclang.diagnostics.types import Note
from nsclang.interop.description import Automaton, Edge
from nsclang.interop.reporting import Report, located, unsupported
from nsclang.interop.terms import all_of, any_of, size


def make_deterministic(automaton: Automaton, report: Report) -> None:
    """Join edges that do the same, drop those that are never taken, and refuse a true choice."""
    automaton.blocked = automaton.alphabet()
    automaton.edges = [edge for edge in automaton.edges if edge.guard is not False]
    reachable = None
    edges: list[Edge] = []
    for (source, _), group in automaton.choices().items():
        if len(group) > 1:
            with located(group[0].span):
                group = _joined(group)
                reachable = reachable or _reachable(automaton)
                if source in reachable:
                    _check(automaton, group, report)
                elif len(group) > 1:
                    message = f"competing transitions from unreachable states of `{automaton.name}` are left out"
                    report.dropped(message, group[0].span)
                    continue
        edges += group
    automaton.edges = edges


def _joined(group: list[Edge]) -> list[Edge]:
    effects: dict[object, list[Edge]] = {}
    for edge in group:
        changes = frozenset((variable, value) for variable, value in edge.updates if value is not variable)
        effects.setdefault((edge.target, changes), []).append(edge)
    return [replace(same[0], guard=any_of(edge.guard for edge in same)) for same in effects.values()]


def _check(automaton: Automaton, group: list[Edge], report: Report) -> None:
    for first, second in combinations(group, 2):
        both = all_of([first.guard, second.guard])
        report.spend(1 + size(both) // 8, second.span)
        if not report.solver.possible(both):
            continue
        place = f" from `{first.source}`" if first.source else ""
        choice = f"`{automaton.name}` has two transitions on `{first.event}`{place}"
        if both in (first.guard, second.guard):
            hint = "give each outcome an event of its own, or make the automaton deterministic in its own tool"
            raise unsupported(f"nondeterminism: {choice}", second.span, hint, Note("the other one", first.span))
        report.assumed(
            f"{choice} whose guards may both hold. That would be nondeterminism, and `nsc compile` stops if it"
            " can happen",
            second.span,
        )


def _reachable(automaton: Automaton) -> set[str]:
    successors: dict[str, list[str]] = {}
    for edge in automaton.edges:
        successors.setdefault(edge.source, []).append(edge.target)
    found, pending = {automaton.initial}, [automaton.initial]
    while pending:
        fresh = set(successors.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found
