"""What the supervisor cannot know when it has to decide."""

from collections.abc import Hashable

from nsclang.explanations.account import Word
from nsclang.explanations.lines import view
from nsclang.model.expressions import components_read, names_read
from nsclang.model.flat import TICK
from nsclang.traces.replay import foresight
from nsclang.traces.run import Message, Run
from nsclang.traces.states import breach_in
from nsclang.traces.walker import Walker

_MOST_TESTED = 6
_MOST_TOLD = 2


def unknowns(run: Run, decision: int, turn: int, event: str) -> list[str]:
    """Clauses on the steps before `turn` that bear on `event`, and that are unknown before the step `decision`."""
    reports = {message.sent: message for message in run.messages if not message.is_command}
    related = _related(run, event)
    unseen = [
        step
        for step in range(turn)
        if run.names[step] in related
        and (step not in reports or (ended := reports[step].ended) is None or ended >= decision)
    ]
    uncertain = [step for step in unseen[-_MOST_TESTED:] if _could_be_otherwise(run, decision, step)]
    return [_clause(run, step, decision, reports.get(step)) for step in uncertain[-_MOST_TOLD:]]


def _could_be_otherwise(run: Run, decision: int, step: int) -> bool:
    """Whether a run that looks the same up to the decision can do without this event at this tick."""
    walker, event, tick = run.walker, run.names[step], run.times[step]
    word = view(run.prefix(decision))
    fits = foresight(walker, word)
    queue, seen = [(0, 0, run.states[0])], set()
    for matched, ticks, state in queue:
        walker.spend(6)
        if matched == len(word) and (step < decision or ticks > tick):
            return True
        key = matched, ticks, _kind(walker, state, word[matched:])
        if key in seen or not (walker.prunes or fits(matched, state)):
            continue
        seen.add(key)
        row = walker.row(state)
        arrived = {name: row[name] for name in row if name[-1] == "?" and matched == len(word)}
        for name, targets in (arrived or row).items():
            shown = matched < len(word) and name == word[matched]
            free = name in walker.hidden or (matched == len(word) and name[-1] != "!")
            if (shown or free) and (name, ticks) != (event, tick):
                queue += [(matched + shown, ticks + (name == TICK), target) for target in targets]
    return False


def _kind(walker: Walker, state: int, to_come: Word) -> Hashable:
    """The same for states that can go on alike, among those whose reports fit this word.

    A sensor can fill the symbolic engine's observation channel in endless ways. But that channel keeps its order and
    loses nothing, so all that matters is how far its reports agree with the word.
    """
    if walker.prunes or walker.model.network is None:
        return state
    reports = walker.observations(state)
    agreed = min(len(reports), sum(name[-1] == "?" for name in to_come))
    in_the_way = not to_come and sum(left == 0 for _, left in reports)
    return walker.plant_state(state), walker.commands(state), agreed, in_the_way


def _clause(run: Run, step: int, decision: int, report: Message | None) -> str:
    name, tick = run.names[step], run.times[step]
    if step >= decision:
        return f"that {name} is going to happen at tick {tick}"
    if report is None:
        why = "it is unobservable"
    elif report.due is None:
        why = f"the network drops {report.name}" if report.fate == "dropped" else "the observation channel is full"
    elif report.due > run.times[decision]:
        why = f"{report.name} arrives only at tick {report.due}"
    else:
        why = f"{report.name} arrives just too late"
    return f"that {name} has happened at tick {tick}, since {why}"


def _related(run: Run, event: str) -> set[str]:
    """The events of the automata that have this one or are broken in this run, and of those that they read."""
    components = run.walker.model.plants + run.walker.model.requirements
    broken = breach_in(run)
    near = [c for c in components if event in c.alphabet] + [
        c for c in components if broken and c is broken.requirement
    ]
    read = set().union(*(names_read(c) | components_read(c.never) for c in near))
    near += [c for c in components if c.name in read]
    return set().union(*(c.alphabet for c in near)) - {TICK}
