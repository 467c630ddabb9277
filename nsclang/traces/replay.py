"""Finding the run that a trace stands for."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from nsclang.diagnostics.wording import closest, listing, shown
from nsclang.model.flat import TICK
from nsclang.model.starts import StartWord, words
from nsclang.traces.run import Run, step_of
from nsclang.traces.states import enabled, facts_of, overdue
from nsclang.traces.text import Step, fault, opening_of, spell
from nsclang.traces.walker import Walker

_Node = tuple[int, int]
"""How many steps of the trace have been matched, and a state."""


def replay(walker: Walker, steps: Sequence[Step], start: Run | None = None, prefer: Collection[int] = ()) -> Run:
    """Raises InputError at the first step that cannot happen.

    A trace without plant events may be the supervisor's view of a run: the fewest that make it possible are filled in.
    Of the starts that the trace leaves open, it takes the first that fits, and one that it should `prefer` if it can.
    """
    opening = opening_of(steps) if not start else []
    steps = steps[len(opening) :]
    for step in steps:
        _check_name(walker, step)
    origins = sorted(_origins(walker, opening), key=lambda origin: origin not in prefer) if not start else []
    failures = []
    for trunk in [start] if start is not None and (start or not opening) else map(partial(Run.at, walker), origins):
        run = match(trunk, steps, fill_in=False)
        if not isinstance(run, Run) and walker.hidden and walker.hidden.isdisjoint(step.name for step in steps):
            run = match(trunk, steps, fill_in=not len(trunk))
        if isinstance(run, Run):
            return run
        failures.append(run)
    matched, longest = max(failures, key=lambda failure: failure[0])
    step, number = steps[matched], len(start or ()) + matched + 1
    state = longest.states[-1]
    moves = [str(step_of(walker, state, name, to)) for name, targets in walker.row(state).items() for to in targets]
    when = f" at tick {longest.times[-1]}" if walker.model.timed else ""
    raise fault(
        f"step {number}, {shown(str(step))}, cannot happen{when}: {obstacle(walker, state, step)}",
        step.span,
        f"what can happen there is {listing(moves, 'or', most=12)}" if moves else "nothing can happen there",
    )


def match(
    start: Run, steps: Sequence[Step], fill_in: bool, ends: Callable[[int], bool] = lambda state: True
) -> Run | tuple[int, Run]:
    """The shortest continuation that shows these steps and `ends` well; or the most that one can show, and that one."""
    walker = start.walker
    origin = (0, start.states[-1])
    came_by: dict[_Node, tuple[_Node, str]] = {origin: (origin, "")}
    queue = [origin]
    for node in queue:
        matched, state = node
        if matched == len(steps) and ends(state):
            return _unwound(start, came_by, node)
        walker.spend(4)
        row = walker.row(state)
        onward = [(name, matched, to) for name in row if fill_in and name in walker.hidden for to in row[name]]
        for step in steps[matched : matched + 1]:
            targets = row.get(step.name, [])
            if step.choice is not None:
                targets = [to for to in targets if walker.choice(state, step.name, to) == step.choice]
            onward += [(step.name, matched + 1, to) for to in targets]
        for name, position, target in onward:
            if (position, target) not in came_by:
                came_by[position, target] = node, name
                queue.append((position, target))
    furthest = max(queue, key=lambda node: node[0])
    return furthest[0], _unwound(start, came_by, furthest)


def foresight(walker: Walker, names: Sequence[str]) -> Callable[[int, int], bool]:
    """Whether, after some of the names, a state's reports fit those to come. It spares the search its wrong guesses."""
    network = walker.model.network
    if network is None or network.observation.order != "fifo":
        return lambda done, state: True
    reports: list[tuple[str, int]] = []
    points = [(0, 0)]
    for name in names:
        now = points[-1][0] + (name == TICK)
        reports += [(name[:-1], now)] * name.endswith("?")
        points.append((now, len(reports)))

    def fits(done: int, state: int) -> bool:
        now, received = points[done]
        return all(
            reports[place] == (event, now + ticks) if place < len(reports) else now + ticks >= points[-1][0]
            for place, (event, ticks) in enumerate(walker.observations(state), received)
        )

    return fits


def obstacle(walker: Walker, state: int, step: Step) -> str:
    """Why a step cannot happen in a state."""
    name, label = step.name, walker.label[step.name]
    if name in walker.row(state):
        sends = walker.choice(state, name, walker.row(state)[name][0]) is not None
        return "the network cannot do that with its message" if sends else "it sends no message"
    if label.kind == "observation":
        counters = [ticks for event, ticks in walker.observations(state) if event == label.event]
        if not counters:
            return f"no observation of {label.event} is on its way"
        return "it has not arrived yet" if min(counters) else "another observation is ahead of it"
    if walker.is_illegal(state):
        return "a requirement has been broken, which ends the run"
    if name not in walker.plant_row(walker.plant_state(state)):
        return _refusal(walker, state, name)
    if label.kind == "controllable":
        return "its command has not arrived" if (name, 0) not in walker.commands(state) else "another command is first"
    waiting = [f"{event}?" for event, ticks in walker.observations(state) if ticks == 0]
    if name == TICK and waiting:
        return f"{listing(waiting)} must be received first"
    return "a command for a forcible event has arrived, and preempts it"


def _refusal(walker: Walker, state: int, name: str) -> str:
    model, values = walker.model, walker.values(state)
    parties = [plant for plant in model.plants if name in plant.alphabet]
    for plant in parties:
        if enabled(plant, name, values) is None:
            where = ", ".join(facts_of(plant, values))
            return f"{plant.name} does not allow it{f' in {where}' if where else ''}"
    if name == TICK:
        return f"{overdue(walker, state)} has reached its upper bound, and must happen first"
    return "its lower time bound has not been reached" if parties else "no plant has this event"


def _origins(walker: Walker, opening: Sequence[Step]) -> list[int]:
    """The starts that have all these settings."""
    settings = {origin: words(start.values) for origin, start in enumerate(walker.starts)}
    for step in opening:
        fitting = {origin: each for origin, each in settings.items() if step.name in each}
        if not fitting:
            example = spell(next(iter(settings.values())))
            hint = f"one start is `{example}`" if example else "it has only one start, which a trace does not name"
            raise fault(f"{walker.model.name} cannot start with {shown(str(step))}", step.span, hint)
        settings = fitting
    return list(settings)


def _check_name(walker: Walker, step: Step) -> None:
    if isinstance(step.name, StartWord):
        raise fault(f"{shown(str(step))} names a start, so it belongs before the first step", step.span)
    if step.name == TICK and not walker.model.timed:
        raise fault("this model is untimed, so it has no `tick`", step.span)
    if step.name in walker.label:
        return
    event = walker.label.get(step.name[:-1]) if step.name[-1] in "!?" else None
    if event is None or event.kind == "tick":
        guess = closest(step.name, walker.label)
        hint = f"did you mean {shown(str(Step(guess)))}?" if guess else None
        raise fault(f"{walker.model.name} has no event {shown(step.name.rstrip('!?'))}", step.span, hint)
    if not walker.networked:
        reason = "a model without channels has no commands or observations"
    else:
        reason = f"{event.name} is {'uncontrollable' if step.name[-1] == '!' else 'unobservable'}"
    raise fault(f"there is no {shown(step.name)}: {reason}", step.span)


def _unwound(start: Run, came_by: dict[_Node, tuple[_Node, str]], node: _Node) -> Run:
    names, states = [], []
    while came_by[node][0] != node:
        states.append(node[1])
        node, name = came_by[node]
        names.append(name)
    return replace(start, names=(*start.names, *reversed(names)), states=(*start.states, *reversed(states)))
