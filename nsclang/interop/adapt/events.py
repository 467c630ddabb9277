"""Which event is the clock, and names that an event of `.nsc` cannot have."""

from dataclasses import replace

from nsclang.diagnostics.wording import closest
from nsclang.errors import UsageError
from nsclang.interop.description import Description
from nsclang.interop.names import Names, legal, without_direction
from nsclang.interop.reporting import Report, named
from nsclang.model.flat import TICK


def rename_events(description: Description, clock: str | bool, report: Report) -> None:
    """`clock` is the clock's name, False for none, or True for an uncontrollable event called `tick`."""
    events = description.events
    if isinstance(clock, str) and clock not in events:
        meant = closest(clock, events)
        raise UsageError(f"there is no event `{clock}` to be the clock" + (f"; is it `{meant}`?" if meant else ""))
    if clock is True and TICK in events and not events[TICK].controllable:
        clock = TICK
        report.assumed(
            "`tick` is taken as the clock: forcible events can preempt it, and time must never stop",
            events[TICK].span,
            "if it is an ordinary event, pass `--no-clock`",
        )
    ordinary = [name for name in events if name != clock]
    names = Names({TICK}).assign(ordinary, lambda name: legal(without_direction(name)))
    if TICK in names and clock is True:
        message = f"`tick` is controllable, so it is not taken as the clock, and becomes `{names[TICK]}`"
        report.assumed(message, events[TICK].span, "if it is the clock, pass `--clock tick`")
    if changed := [name for name in ordinary if names[name] != name and (name != TICK or clock is not True)]:
        message = f"events cannot be called {named(changed)} here, and become {named(map(names.__getitem__, changed))}"
        report.assumed(message, events[changed[0]].span)
    description.events = {names[name]: replace(events[name], name=names[name]) for name in ordinary}
    if isinstance(clock, str):
        names[clock] = TICK
    if any(old != new for old, new in names.items()):
        description.free = {names[name] for name in description.free}
        for rule in description.rules:
            rule.event = rule.event and names[rule.event]
        for automaton in description.automata:
            automaton.edges = [replace(edge, event=names[edge.event]) for edge in automaton.edges]
            automaton.blocked = [names[name] for name in automaton.blocked]
