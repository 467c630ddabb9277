"""What a state means in the user's own names: where each automaton is, what is not marked, and what has been broken."""

from dataclasses import dataclass

from nsclang.diagnostics.types import Span
from nsclang.diagnostics.wording import listing
from nsclang.model.expressions import Values, place_of, reads, value_in
from nsclang.model.flat import Component, Expression, Model, SendCondition, Transition
from nsclang.model.starts import Starts
from nsclang.traces.run import Run
from nsclang.traces.walker import Walker


@dataclass(frozen=True)
class Breach:
    requirement: Component | SendCondition
    how: str
    """Such as "does not allow pass in JumpFirst.Danger"."""


def facts(model: Model, values: Values) -> list[str]:
    """Such as `Bus.Gone` and `Buffer.parts=1`. The illegal state has none."""
    return [fact for c in model.plants + model.requirements if c.name in values for fact in facts_of(c, values)]


def facts_of(component: Component, values: Values) -> list[str]:
    state, *variables = values[component.name]
    found = [f"{component.name}.{component.states[state]}"] if len(component.states) > 1 else []
    for variable, value in zip(component.variables, variables, strict=True):
        found.append(f"{component.name}.{variable.name}={variable.spell(value)}")
    return found


def unmarked(model: Model, values: Values) -> list[Component]:
    components = model.plants + model.requirements
    return [c for c in components if values[c.name][0] not in c.marked or not _holds(c.marked_when, values)]


def enabled(component: Component, event: str, values: Values) -> Transition | None:
    candidates = (t for t in component.transitions if t.event == event and t.source == values[component.name][0])
    return next((t for t in candidates if _holds(t.guard, values)), None)


def overdue(walker: Walker, state: int) -> str:
    """The events that may be what holds up the tick, where no plant refuses it."""
    row = walker.plant_row(walker.plant_state(state))
    bounded = (event for event in walker.model.events if event.after and event.after[1] is not None)
    return listing([f"{event.name}{place(event.span)}" for event in bounded if event.name in row], "or")


def place(span: Span | None) -> str:
    """Such as " (model.nsc:17)"."""
    return f" ({span.file}:{span.line})" if span else ""


def breach_in(run: Run) -> Breach | None:
    """The requirement that a run breaks, if it does."""
    walker, model = run.walker, run.walker.model
    if not walker.is_illegal(run.states[-1]):
        return None
    first = next(index for index, state in enumerate(run.states) if walker.is_illegal(state))
    if not first:
        return _forbidden(model, Starts(model).values(run.start))
    state, name = run.states[first - 1], run.names[first - 1]
    for send in walker.unmet(state):
        if name == f"{send.event}!":
            return Breach(send, f"does not allow {name} {as_reported(walker, state, send)}")
    return breach(model, walker.values(state), name)


def as_reported(walker: Walker, state: int, send: SendCondition) -> str:
    """Such as "while the reports say Button.Up"."""
    reasons = _facts_read(walker.model, [send.condition], walker.reported(state))
    return f"while the reports say {', '.join(reasons)}" if reasons else "at all"


def breach(model: Model, before: Values, event: str) -> Breach:
    """For an event that leads to the illegal state."""
    after = dict(before)
    for component in model.plants + model.requirements:
        if event not in component.alphabet:
            continue
        transition = enabled(component, event, before)
        if transition is None:
            guards = [t.guard for t in component.transitions if t.event == event and t.guard is not None]
            reasons = dict.fromkeys(facts_of(component, before) + _facts_read(model, guards, before))
            what = "another tick" if event == "tick" else event
            return Breach(component, f"does not allow {what}{' in ' * bool(reasons)}{', '.join(reasons)}")
        values = after[component.name] = [transition.target, *before[component.name][1:]]
        for index, expression in transition.updates:
            variable, value = component.variables[index], value_in(expression, before)
            if not variable.low <= value <= variable.high:
                bounds = f"{variable.low}..{variable.high}"
                return Breach(component, f"keeps {variable.name} within {bounds}, and {event} takes it to {value}")
            values[1 + index] = value
    return _forbidden(model, after)


def _forbidden(model: Model, values: Values) -> Breach:
    for component in model.requirements:
        if component.never is not None and _holds(component.never, values):
            reasons = " with ".join(_facts_read(model, [component.never], values))
            return Breach(component, f"forbids {reasons or 'every state'}")
    raise AssertionError("no requirement is broken")


def _facts_read(model: Model, expressions: list[Expression], values: Values) -> list[str]:
    """The present value of all that some expressions read."""
    read = {place_of(name) for expression in expressions for name in reads(expression)}
    return [
        fact
        for component in model.plants + model.requirements
        if component.name in values
        for index, fact in enumerate(facts_of(component, values), len(component.states) == 1)
        if (component.name, index) in read
    ]


def _holds(condition: Expression | None, values: Values) -> bool:
    return condition is None or bool(value_in(condition, values))
