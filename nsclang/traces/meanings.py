"""What a supervisor's state stands for: all that may be true of the plant and the channels while it is there."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import index
from typing import TypeVar

from nsclang import limits
from nsclang.diagnostics.wording import counted, listing, shown
from nsclang.errors import UsageError
from nsclang.model.starts import Choice, Setting, words
from nsclang.network.stepper import Messages
from nsclang.results import Synthesis
from nsclang.traces.replay import foresight
from nsclang.traces.simulation import Loop
from nsclang.traces.text import Step, fault, opening_of, parse
from nsclang.traces.tracking import Tracker, first_start, named_start
from nsclang.traces.walker import Walker

T = TypeVar("T")


@dataclass(frozen=True, repr=False)
class Possibility:
    """One state of the plant and its channels."""

    plant: Mapping[str, Setting]
    """Each automaton's state and each variable, such as {"Valve": "Open", "Tank.level": 2}."""
    commands: Messages
    """The events whose command is under way, each with its ticks to go, soonest first."""
    reports: Messages
    description: str
    """Of the plant, with its clocks."""

    def __str__(self) -> str:
        messages = [(f"{x}{mark}", t) for mark, some in (("!", self.commands), ("?", self.reports)) for x, t in some]
        under_way = ", ".join(f"{name} in {counted(t, 'tick')}" if t else f"{name} arrived" for name, t in messages)
        return " | ".join(filter(None, (*self.description.split("\n"), under_way)))

    def __repr__(self) -> str:
        return f"<Possibility: {self}>"


@dataclass(frozen=True, repr=False)
class Meaning:
    """`str` gives a line for each possibility."""

    possibilities: tuple[Possibility, ...]
    complete: bool
    """False if there are more than were asked for."""

    def __str__(self) -> str:
        return "\n".join([*map(str, self.possibilities), *["and more"] * (not self.complete)])

    def __repr__(self) -> str:
        count = counted(len(self.possibilities), "possibility", "possibilities")
        return f"<Meaning: {'' if self.complete else 'more than '}{count}>"


def meaning(synthesis: Synthesis, state: int | str, *, most: int = 1000) -> Meaning:
    """`state` is a state of `synthesis.supervisor`, or a trace of what the supervisor has sent and seen.

    A number takes a search of the whole closed loop. A trace works at any size.
    """
    if most < 1:
        raise UsageError("`most` must be at least 1")
    if not isinstance(state, str):
        synthesis = (synthesis.listed and synthesis.listed()) or synthesis
        if not 0 <= index(state) < synthesis.supervisor.states:
            raise UsageError(f"the supervisor has the states 0 to {synthesis.supervisor.states - 1:,}, not {state}")

    def job() -> Meaning:
        walker, states = _after(synthesis, parse(state)) if isinstance(state, str) else _in(synthesis, state)
        found = list(islice(states, most + 1))
        return Meaning(tuple(_possibility(walker, each) for each in found[:most]), len(found) <= most)

    return limits.run(job, synthesis.options, "meaning")


def _in(synthesis: Synthesis, number: int) -> tuple[Walker, Iterator[int]]:
    walker = Walker(synthesis.model, synthesis.options, sized=False)
    loop = Loop(walker, synthesis.supervisor)

    def onward(pair: tuple[int, int | None]) -> list[tuple[int, int | None]]:
        return [(to, loop.after(pair[1], name)) for name, targets in loop.row(*pair).items() for to in targets]

    roots: list[tuple[int, int | None]] = [(walker.starts[origin].state, own) for origin, own in loop.starts.items()]
    return walker, (state for state, own in _search(roots, onward) if own == number)


def _after(synthesis: Synthesis, steps: Sequence[Step]) -> tuple[Walker, Iterator[int]]:
    model, opening = synthesis.model, opening_of(steps)
    if synthesis.symbolic:
        usual = first_start(model, synthesis.symbolic, synthesis.options)
    else:
        usual = next((start.values for start in synthesis.supervisor.starts), {})
    start = named_start(model, usual, opening)
    walker = Walker(model, synthesis.options, starts=[start], sized=False)
    loop = Loop(walker, Tracker(model, synthesis.symbolic) if synthesis.symbolic else synthesis.supervisor)
    for step in opening:
        if step.name not in words(start) or not loop.starts:
            raise fault(f"the supervisor has no start with {shown(str(step))}", step.span)
    seen = [step for step in steps[len(opening) :] if step.name not in walker.hidden]
    names = [step.name for step in seen]
    if (refused := loop.follow(names)[1]) is not None:
        own = loop.follow(names[:refused])[0]
        moves = listing(list(loop.allowed(own)), "or") if own is not None else ""
        hint = f"there it has {moves}" if moves else None
        raise fault(f"the supervisor has no move {shown(names[refused])} at this point", seen[refused].span, hint)
    foreseen = foresight(walker, names)

    def onward(node: tuple[int, int]) -> Iterator[tuple[int, int]]:
        done, state = node
        for name, targets in walker.row(state).items():
            if name in walker.hidden:
                yield from ((done, target) for target in targets if foreseen(done, target))
            elif done < len(names) and name == names[done]:
                yield from ((done + 1, target) for target in targets)

    nodes = _search([(0, walker.starts[0].state)], onward)
    return walker, (state for done, state in nodes if done == len(names))


def _search(roots: Iterable[T], onward: Callable[[T], Iterable[T]]) -> Iterator[T]:
    """Depth first, so that the first answers come before all the work is done."""
    pending = list(dict.fromkeys(roots))
    known = set(pending)
    while pending:
        limits.count("states", len(known))
        yield (node := pending.pop())
        for other in onward(node):
            if other not in known:
                known.add(other)
                pending.append(other)


def _possibility(walker: Walker, state: int) -> Possibility:
    values, plant = walker.values(state), {}
    for component in walker.model.plants + walker.model.requirements:
        own, *numbers = values[component.name]
        named: dict[str, Setting] = {component.name: component.states[own]} if component.states[1:] else {}
        for position, (variable, number) in enumerate(zip(component.variables, numbers, strict=True), 1):
            name = f"{component.name}.{variable.name}"
            named[name] = Choice(name, component.name, position, (), variable.value_names).setting(number)
        plant.update(named)
    return Possibility(plant, walker.commands(state), walker.observations(state), walker.describe_plant(state))
