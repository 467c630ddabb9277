"""Warnings that need no exploring: each looks at one automaton, or at the alphabets."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.report import Report
from nsclang.diagnostics.wording import listing, shown
from nsclang.model.components import ComponentBuilder
from nsclang.model.flat import TICK, Component, Event, Number
from nsclang.model.searches import reachable
from nsclang.model.symbols import Symbol


def warn(report: Report, events: Iterable[Event], automata: Sequence[tuple[ComponentBuilder, Component]]) -> None:
    possible = {TICK}.union(*(component.alphabet for builder, component in automata if builder.frame.is_plant))
    mentioned = possible.union(*(builder.alphabet for builder, _ in automata))
    report.context = ()
    for event in events:
        if event.name not in mentioned:
            hint = "it never occurs: give a plant a transition on it, or remove it"
            report.add(Code.UNUSED_EVENT, f"the event {shown(event.name)} is not used", event.span, hint)

    within_reach = [_reachable(component) for _, component in automata]
    # A template's state may be for some of its instances only.
    reached: set[Symbol] = set()
    for (builder, _), positions in zip(automata, within_reach, strict=True):
        reached.update(state for state, position in builder.frame.states.items() if position in positions)

    for (builder, component), positions in zip(automata, within_reach, strict=True):
        report.context = builder.frame.context
        for name, path in builder.alphabet.items():
            if name not in possible:
                message = f"the requirement {shown(component.name)} names {shown(name)}, which no plant has"
                report.add(Code.EVENT_WITHOUT_PLANT, message, path.span, "an event that no plant has never occurs")
        for state in builder.frame.states:
            if state not in reached:
                message = f"the state {shown(state.name)} of {shown(component.name)} cannot be reached"
                starts = listing([shown(component.states[start]) for start in component.initial], "or")
                hint = f"no transitions lead there from {starts}"
                report.add(Code.UNREACHABLE_STATE, message, state.span, hint)
        if component.marked_when == Number(0) or not component.marked & positions:
            cause = "its `marked when` is false" if component.marked & positions else "no marked state can be reached"
            message = f"{shown(component.name)} can never be marked: {cause}"
            report.add(Code.NEVER_MARKED, message, component.span, "so no nonblocking supervisor exists")
    report.context = ()


def _reachable(component: Component) -> set[int]:
    targets = defaultdict(list)
    for transition in component.transitions:
        targets[transition.source].append(transition.target)
    return set(reachable(component.initial, targets.__getitem__))
