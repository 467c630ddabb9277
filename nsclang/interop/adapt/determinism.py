"""One edge for each state, event and situation."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations

from nsclang.diagnostics.types import Note
from nsclang.interop.description import Automaton, Description, Edge, Rule
from nsclang.interop.editing import EventCopier
from nsclang.interop.reporting import Report, named, unsupported
from nsclang.interop.terms import Term, all_of, any_of, negate, size
from nsclang.model.searches import reachable


def make_deterministic(description: Description, report: Report) -> None:
    """Join edges that do the same, drop those that are never taken, and name each outcome of a choice or refuse it."""
    copier = EventCopier(description, report)
    for automaton in description.automata:
        automaton.blocked = automaton.alphabet()
        automaton.edges = [edge for edge in automaton.edges if edge.guard is not False]
        reached = None
        edges: list[Edge] = []
        alternatives: list[list[Edge]] = []
        for (source, event), group in automaton.choices().items():
            if len(group) > 1:
                with report.gathering(group[0].span):
                    group = _joined(group)
                    reached = reached or _reachable(automaton)
                    if source not in reached and len(group) > 1:
                        message = f"competing transitions from unreachable states of `{automaton.name}` are left out"
                        report.dropped(message, group[0].span)
                        continue
                    if (
                        automaton.branches
                        and event in description.events
                        and not description.events[event].controllable
                    ):
                        group, others = _ranked(group, report)
                        alternatives.append(others)
                    else:
                        _check(automaton, group, report)
            edges += group
        automaton.edges = edges
        if any(alternatives):
            with report.gathering(automaton.span):
                _branch(automaton, alternatives, copier, report)


def _ranked(group: list[Edge], report: Report) -> tuple[list[Edge], list[Edge]]:
    """The edges as the first that can be taken, and as alternatives to an earlier one."""
    firsts, others = [], []
    for position, edge in enumerate(group):
        report.spend(position * (1 + size(edge.guard) // 8), edge.span)
        earlier = any_of(e.guard for e in group[:position] if report.solver.possible(all_of([e.guard, edge.guard])))
        if earlier is False:
            firsts.append(edge)
            continue
        others.append(replace(edge, guard=all_of([edge.guard, earlier])))
        if report.solver.possible(alone := all_of([edge.guard, negate(earlier)])):
            firsts.append(replace(edge, guard=alone))
    return firsts, others


def _branch(automaton: Automaton, alternatives: list[list[Edge]], copier: EventCopier, report: Report) -> None:
    """Each alternative gets an event of its own, which is the same as the original to all other automata."""
    counts: Counter[str] = Counter()
    for edges in alternatives:
        counts |= Counter(edge.event for edge in edges)
    copies = {event: [copier.copy(event, automaton) for _ in range(count)] for event, count in counts.items()}
    possible: dict[str, list[Term]] = defaultdict(list)
    for edges in filter(None, alternatives):
        event = edges[0].event
        events = named([event, *copies[event]])
        report.assumed(
            f"`{event}` may have several outcomes in `{automaton.name}`, so it becomes {events}",
            edges[0].span,
            "as in CIF, the supervisor must be told which occurs; `nsc import` shows what each does",
        )
        for edge, name in zip(edges, copies[event], strict=False):
            automaton.edges.append(replace(edge, event=name))
            possible[name].append(automaton.takes(edge))
    if automaton.role != "plant":  # Where it has no such alternative, the event is impossible, not forbidden.
        for name, ways in possible.items():
            copier.add(Rule("", "plant", automaton.span, any_of(ways), name))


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
    return set(reachable(automaton.starts, lambda state: successors.get(state, ())))
