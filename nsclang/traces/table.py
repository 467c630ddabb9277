"""A run as text, with the supervisor and the plant side by side."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from nsclang.model.flat import TICK
from nsclang.traces.run import Message, Run
from nsclang.traces.states import breach_in, facts, facts_of

_STATE_WIDTH = 56
_MOST_FACTS = 16
_LOSSES = {"dropped": "is dropped by the network", "crowded out": "is lost: the channel is full"}


@dataclass(frozen=True)
class Line:
    step: int
    """The step that it tells of; -1 for the start."""
    tick: int
    supervisor: str = ""
    plant: str = ""
    state: tuple[str, ...] = ()
    """What has changed."""


def table(run: Run, since: int = -1, heading: bool = True, roomy: bool = False, brief: bool = False) -> str:
    """The steps from `since` on, where -1 is the initial state. `roomy` columns leave space for steps to come.

    If it is to be `brief`, a large initial state is shown only as far as the run's events touch it, and ticks in
    which the same variables just count on share a row.
    """
    rows = [(since if heading else -2, "tick", "supervisor", "plant", "state")]
    shown_tick = None
    for first, last in _stretches(list(lines(run)), since, brief):
        tick = f"{first.tick}..{last.tick}" if last is not first else str(first.tick)
        tick, shown_tick = tick * (first.tick != shown_tick), last.tick if first.step >= since else None
        state = _touched(run) if brief and first.step < 0 and len(first.state) > _MOST_FACTS else last.state
        head, *rest = folded(state, _STATE_WIDTH) or [""]
        rows += [(first.step, tick, first.supervisor, first.plant, head), *((first.step, "", "", "", r) for r in rest)]
    widths = [max(len(str(row[column])) for row in rows) for column in (1, 2, 3)]
    if roomy:
        longest = max(len(label.name) for label in run.walker.labels)
        widths = list(map(max, widths, (6, longest + len("sees  from tick 99"), longest + len(" arrives"))))
    timed = run.walker.model.timed
    return "\n".join(
        f"  {f'{tick:>{widths[0]}}  ' * timed}{left:<{widths[1]}}   {right:<{widths[2]}}   {state}".rstrip()
        for step, tick, left, right, state in rows
        if step >= since
    )


def lines(run: Run) -> Iterator[Line]:
    walker = run.walker
    sent = {message.sent: message for message in run.messages}
    ended, arriving = defaultdict(list), defaultdict(list)
    for message in run.messages:
        ended[message.ended].append(message)
        if message.is_command and message.due != run.times[message.sent]:
            arriving[message.due].append(message)
    yield Line(-1, 0, state=changes(run, -1))
    for index, name in enumerate(run.names):
        kind, line = walker.label[name].kind, Line(index, run.times[index + 1], state=changes(run, index))
        if name == TICK:
            yield from (Line(index, line.tick - 1, plant=f"{message.name} lapses") for message in ended[index])
            if line.state or not arriving[line.tick]:
                yield line
            if not walker.is_illegal(run.states[index + 1]):
                yield from (Line(index, line.tick, plant=f"{m.name} arrives") for m in arriving[line.tick])
        elif kind == "command":
            yield replace(line, supervisor=f"sends {name}{_prospect(sent[index], line.tick)}")
        elif kind == "observation":
            happened = run.times[ended[index][0].sent]
            yield replace(line, supervisor=f"sees {name}{f' from tick {happened}' * (happened != line.tick)}")
        elif not walker.networked:
            told = name + " (unobservable)" * (name in walker.hidden)
            yield replace(line, supervisor=f"allows {name}" * (kind == "controllable"), plant=told)
        else:
            yield replace(line, plant=name + " (unobservable)" * (index not in sent))
            if index in sent and sent[index].due is None:
                yield Line(index, line.tick, plant=f"{sent[index].name} {_LOSSES[sent[index].fate]}")


def changes(run: Run, step: int) -> tuple[str, ...]:
    """What a step makes true; for step -1, what is true at the start."""
    walker = run.walker
    after = run.states[step + 1]
    if walker.is_illegal(after) and (broken := breach_in(run)):
        return () if step >= 0 and walker.is_illegal(run.states[step]) else (f"BREAKS {broken.requirement.name}",)
    if step >= 0 and walker.plant_state(run.states[step]) == walker.plant_state(after):
        return ()
    before = set(facts(walker.model, walker.values(run.states[step]))) if step >= 0 else set()
    return tuple(fact for fact in facts(walker.model, walker.values(after)) if fact not in before)


def _touched(run: Run) -> tuple[str, ...]:
    model, values, events = run.walker.model, run.walker.values(run.states[0]), set(run.names) - {TICK}
    touched = (component for component in model.plants + model.requirements if component.alphabet & events)
    return (*[fact for component in touched for fact in facts_of(component, values)][:_MOST_FACTS], "...")


def folded(parts: tuple[str, ...], width: int) -> list[str]:
    """A list with commas, on as many lines as it takes."""
    rows: list[str] = []
    for part in parts:
        if rows and len(rows[-1]) + len(part) + 2 <= width:
            rows[-1] += f", {part}"
        else:
            rows[-1:] = [*(f"{row}," for row in rows[-1:]), part]
    return rows


def _prospect(command: Message, tick: int) -> str:
    if command.due is None:
        return ", dropped" if command.fate == "dropped" else ", lost: channel full"
    return f", due at {command.due}" * (command.due != tick)


def _stretches(all_lines: list[Line], since: int, brief: bool) -> list[tuple[Line, Line]]:
    """Each line with itself, but the first and the last of several ticks in which nothing happens."""
    stretches: list[tuple[Line, Line]] = []
    for line, following in zip(all_lines, [*all_lines[1:], None], strict=False):
        if _is_blank(line) and following and following.tick == line.tick:
            continue
        if stretches and line.step != since and _goes_on(stretches[-1][1], line) and (brief or _is_blank(line)):
            stretches[-1] = stretches[-1][0], line
        else:
            stretches.append((line, line))
    return stretches


def _goes_on(earlier: Line, line: Line) -> bool:
    if earlier.supervisor or earlier.plant or line.supervisor or line.plant:
        return False
    before, now = ([fact.partition("=")[0] for fact in each.state] for each in (earlier, line))
    return before == now and (earlier.step >= 0 or not now)


def _is_blank(line: Line) -> bool:
    return not (line.supervisor or line.plant or line.state)
