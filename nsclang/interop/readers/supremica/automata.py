"""Supremica's flat `.xml`, in which transitions refer to states and events by their ids."""

from nsclang.interop.description import Automaton, Description, Edge, Event, Role, Rule
from nsclang.interop.readers.common import declare, mark_unmarked, sole_initial
from nsclang.interop.readers.xml_tree import Element
from nsclang.interop.reporting import Report, malformed, unsupported
from nsclang.interop.terms import any_of, negate

_STATES_PER_RULE = 1000
_ROLES: dict[str, Role] = {
    "plant": "plant",
    "specification": "requirement",
    "spec": "requirement",
    "supervisor": "supervisor",
}


def read(root: Element, role: Role, report: Report) -> Description:
    description = Description()
    for element in root.children:
        if element.tag == "Automaton":
            element.only("Events", "States", "Transitions")
            kind = role_of(element.required("name"), element.attributes.get("type"), element, role, report)
            if kind:
                _automaton(element, kind, description, report)
        elif element.children:
            report.dropped(f"`<{element.tag}>` is left out; synthesis does not use it", element.span)
    description.free = set(description.events)
    return description


def role_of(name: str, kind: str | None, element: Element, default: Role, report: Report) -> Role | None:
    """None for an automaton that takes no part in synthesis."""
    if kind is None or kind.lower() == "undefined":
        report.assumed(f"`{name}` has no kind, and is taken as a {default}", element.span)
        return default
    if kind.lower() == "property":
        report.dropped(f"`{name}` is a property to verify, not a requirement, and is left out", element.span)
        return None
    if kind.lower() not in _ROLES:
        raise unsupported(f"`{name}` is of the kind `{kind}`, which is not supported", element.span)
    return _ROLES[kind.lower()]


def forbid(automaton: Automaton, states: list[str], description: Description) -> None:
    for start in range(0, len(states), _STATES_PER_RULE):
        allowed = negate(any_of(map(automaton.at, states[start : start + _STATES_PER_RULE])))
        description.rules.append(Rule(f"{automaton.name}_forbidden", "requirement", automaton.span, allowed))


def _automaton(element: Element, role: Role, description: Description, report: Report) -> None:
    name = element.required("name")
    events, states = _by_id(element, "Events", "Event"), _by_id(element, "States", "State")
    for event in events.values():
        label = event.required("label")
        if not event.flag("prioritized", True) or event.flag("epsilon", False) or event.flag("immediate", False):
            raise unsupported(f"`{label}` is non-prioritised, epsilon or immediate, which is not supported", event.span)
        flags = event.flag("controllable", True), None, event.flag("observable", True)
        declare(description.events, Event(label, event.span, *flags))

    names = {key: state.attributes.get("name") or key for key, state in states.items()}
    if len(set(names.values())) < len(names):
        report.assumed(f"some states of `{name}` share a name, so each gets its id as well", element.span)
        names = {key: f"{state}#{key}" for key, state in names.items()}

    def flagged(flag: str) -> list[str]:
        return [names[key] for key, state in states.items() if state.flag(flag, False)]

    initial = sole_initial(name, flagged("initial"), element.span)
    automaton = Automaton(name, role, element.span, list(names.values()), initial, set(flagged("accepting")))
    automaton.blocked = [event.required("label") for event in events.values()]
    for transition in element.within("Transitions"):
        source, label, target = (transition.required(part) for part in ("source", "event", "dest"))
        for key, known in ((source, states), (label, events), (target, states)):
            if key not in known:
                what = "event" if known is events else "state"
                raise malformed(f"`{name}` has no {what} with the id `{key}`", transition.span)
        automaton.edges.append(Edge(names[source], events[label].required("label"), names[target], transition.span))
    mark_unmarked(automaton, report)
    description.automata.append(automaton)
    forbid(automaton, flagged("forbidden"), description)


def _by_id(automaton: Element, group: str, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in automaton.within(group):
        if element.tag != tag:
            raise malformed(f"expected `<{tag}>`", element.span)
        attributes = element.attributes
        key = attributes.get("id") or attributes.get("name") or attributes.get("label") or element.required("id")
        if found.setdefault(key, element) is not element:
            raise malformed(f"the id `{key}` is used twice", element.span)
    return found
