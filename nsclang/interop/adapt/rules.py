"""What CIF forbids without saying so, and what its plant invariants rule out, as conditions on events."""

from collections import defaultdict
from dataclasses import replace

from nsclang.interop.description import Automaton, Description, Edge, Rule
from nsclang.interop.ranges import fits
from nsclang.interop.reporting import Report, located
from nsclang.interop.terms import (
    Term,
    Variable,
    all_of,
    choose,
    negate,
    parts,
    size,
    substitute,
    variables,
)


def forbid_overflow(description: Description, report: Report) -> None:
    """CIF's synthesis must keep variables in range, whereas in a `.nsc` plant leaving it is an error in the model.

    So the plant can still do the event, to no effect, and a requirement forbids it.
    """
    for automaton in description.automata:
        edges = []
        for edge in automaton.edges:
            with located(edge.span):
                limits = [part for update in edge.updates for part in parts(fits(*update), "and")]
                safe = all_of(x for x in limits if report.solver.possible(all_of([edge.guard, negate(x)])))
                edges.append(edge if safe is True else replace(edge, guard=all_of([edge.guard, safe])))
                if safe is not True and automaton.role == "plant":
                    overflow = replace(edge, target=edge.source, guard=all_of([edge.guard, negate(safe)]), updates=())
                    edges.append(overflow)
                    allowed = negate(automaton.takes(overflow))
                    name = f"{automaton.name}_in_range"
                    description.rules.append(Rule(name, "requirement", edge.span, allowed, edge.event))
        automaton.edges = edges


def guard_plant_invariants(description: Description, report: Report) -> None:
    """A plant never enters a state that breaks its invariant: each event needs the invariant to hold after it."""
    owners = description.owners()
    rules = []
    for rule in description.rules:
        if rule.role != "plant" or rule.event is not None:
            rules.append(rule)
            continue
        afterwards: dict[str, dict[Variable, Term]] = defaultdict(dict)
        with located(rule.span):
            for variable in dict.fromkeys(variables(rule.condition)):
                owner = owners[variable]
                report.spend(len(owner.edges), rule.span)
                for edge in owner.edges:
                    if (value := _assigned(variable, owner, edge)) is not None:
                        step = afterwards[edge.event]
                        step[variable] = choose(owner.takes(edge), value, step.get(variable, variable))
            for event, step in afterwards.items():
                rules.append(replace(rule, event=event, condition=substitute(rule.condition, step)))
                report.spend(size(rules[-1].condition), rule.span)
    description.rules = rules


def _assigned(variable: Variable, owner: Automaton, edge: Edge) -> Term | None:
    if variable is owner.location:
        return edge.target if edge.target != edge.source else None
    return dict(edge.updates).get(variable)


def drop_idle_rules(description: Description, report: Report) -> None:
    """A condition does not put its event in an alphabet, so an event that no automaton has still never occurs."""
    possible = {event for automaton in description.automata for event in automaton.alphabet()} | {None}
    for rule in description.rules:
        if rule.event not in possible:
            report.dropped(f"no automaton has `{rule.event}`, so the conditions on it are left out", rule.span)
    description.rules = [rule for rule in description.rules if rule.event in possible and rule.condition is not True]
