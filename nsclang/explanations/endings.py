"""What is wrong at the end of a losing run."""

from collections import defaultdict
from itertools import chain

from nsclang.diagnostics.wording import listing
from nsclang.errors import LimitError
from nsclang.explanations.lines import Line
from nsclang.model.expressions import Values
from nsclang.model.flat import TICK, Component, SendCondition
from nsclang.model.searches import reachable
from nsclang.traces.states import breach, breach_in, enabled, facts_of, overdue, place, unmarked
from nsclang.traces.walker import Row, Walker

_MOST_STATES = 3000
"""How far to look beyond a block for what keeps the plant from being marked."""
_MOST_TRIED = 3


def ending(line: Line) -> str:
    walker, state = line.run.walker, line.run.states[-1]
    if broken := breach_in(line.run):
        requirement = broken.requirement
        return f"This breaks the requirement {requirement.name}{place(requirement.span)}, which {broken.how}."
    whatever = "whatever the supervisor does now"
    if walker.networked and not walker.prunes:
        whatever = "whatever it sends from the next tick on, each command at most once a tick"
    if line.ending == "marked":
        try:
            more = _block(walker, state)
        except LimitError:
            more = f" {not_marked(walker, state)}."
        return f"This is a block: {whatever}, no marked state can be reached.{more}"
    return f"This is a time-lock: {whatever}, time can never pass again.{_lock(walker, state)}"


def not_marked(walker: Walker, state: int) -> str:
    values = walker.values(state)
    components = unmarked(walker.model, values)
    verb = "is" if len(components) == 1 else "are"
    return f"{listing([_where(component, values) for component in components], most=4)} {verb} not marked"


def _where(component: Component, values: Values) -> str:
    return f"{' with '.join(facts_of(component, values)) or component.name}{place(component.span)}"


def _block(walker: Walker, origin: int) -> str:
    model = walker.model
    states, seen = [origin], {origin}
    obstacles: defaultdict[Component | SendCondition, bool] = defaultdict(bool)
    """Each requirement that can be broken from here, and whether without a controllable event."""
    moves: dict[int, Row] = {}
    for state in states:
        if len(states) > _MOST_STATES:
            return f" {not_marked(walker, origin)}."
        moves[state] = walker.sensible_row(state)
        for name, targets in moves[state].items():
            if walker.is_illegal(targets[0]):
                requirement = breach(model, walker.values(state), name).requirement
                obstacles[requirement] |= walker.label[name].kind != "controllable"
            else:
                states += [target for target in targets if target not in seen]
                seen.update(targets)
    lacking = {state: unmarked(model, walker.values(state)) for state in states}
    nearest = min(states, key=lambda state: len(lacking[state]))
    if len(lacking[nearest]) == len(lacking[origin]):
        text = f" {not_marked(walker, origin)}."
    else:
        text = f" At best it gets to where only {not_marked(walker, nearest)}."
    if endless := _endless(walker, moves):
        text += f" The plant does not stand still: {listing(endless, most=4)} can go on for ever."
    if obstacles:
        names = [f"{r.name}{place(r.span)}" for r in sorted(obstacles, key=lambda r: not obstacles[r])]
        text += f" The plant could do more only by breaking {listing(names, 'or', most=4)}."
    return text


def _endless(walker: Walker, moves: dict[int, Row]) -> list[str]:
    """Uncontrollable events that lie on a circle. The last moves that were found are the likeliest to."""

    def leads_back(state: int, origins: list[int]) -> bool:
        return state in reachable(origins, lambda current: chain(*moves.get(current, {}).values()))

    events = (label.name for label in walker.labels if label.kind == "uncontrollable")
    sources = {name: [state for state, row in moves.items() if name in row][-_MOST_TRIED:] for name in events}
    return [name for name, states in sources.items() if any(leads_back(state, moves[state][name]) for state in states)]


def _lock(walker: Walker, state: int) -> str:
    model, values = walker.model, walker.values(state)
    for plant in model.plants:
        if TICK in plant.alphabet and enabled(plant, TICK, values) is None:
            return f" {_where(plant, values)} has no transition on tick."
    if TICK in walker.plant_row(walker.plant_state(state)):
        return " Commands that have arrived keep preempting the tick."
    return f" {overdue(walker, state)} has reached its upper bound, so no tick can come before it."
