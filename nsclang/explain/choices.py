"""Why the choices that the supervisor did not make lose too."""

from dataclasses import dataclass

from nsclang.diagnostics.wording import counted, listing
from nsclang.explain.endings import not_marked
from nsclang.explain.lines import Fork, Line, Lines, step_at
from nsclang.explain.prose import Prose
from nsclang.model.flat import TICK
from nsclang.traces.states import facts

_MOST_FOLLOWED = 60
_MOST_SHOWN = 6


@dataclass(frozen=True)
class _Other:
    fork: Fork
    line: Line
    tick: int
    """When the choice is made."""

    @property
    def name(self) -> str:
        return self.fork.detour[-1]


def tell_choices(prose: Prose, lines: Lines, main: Line, wanted: frozenset[str], sealed: int) -> None:
    """`wanted` are the moves that a reader would think of first. After the step `sealed`, a choice changes little."""
    forks = [fork for fork in main.forks if fork.kind in ("answer", "exit")]
    forks.sort(key=lambda fork: (fork.detour[-1] not in wanted, fork.detour[-1] != TICK, -fork.position))
    others = [
        _Other(fork, lines.branch(main, fork), (main.word[: fork.position] + fork.detour[:-1]).count(TICK))
        for fork in forks[:_MOST_FOLLOWED]
    ]
    for fork in [fork for fork in main.forks if fork.kind == "stay"][:1]:
        _tell_stay(prose, lines.branch(main, fork))
    telling = next((other for other in others if _is_telling(main, other, wanted)), None)
    if telling:
        _tell_look_alike(prose, main, telling)

    groups: dict[tuple[str, str, bool], list[_Other]] = {}
    for other in others:
        too_late = step_at(main.run, other.fork.position) > sealed and other.line.outcome == main.outcome
        if other is not telling and not too_late and len(other.line.run) <= 2 * len(main.run) + 20:
            groups.setdefault((other.name, other.line.outcome, len(other.fork.detour) > 1), []).append(other)
    shown = sorted(list(groups.values())[:_MOST_SHOWN], key=lambda group: min(other.tick for other in group))
    if shown:
        prose.paragraph("Its other choices lose too, whatever it does next. For instance, if it")
    for group in shown:
        example = group[0].line
        way = "takes another way and " * (len(group[0].fork.detour) > 1)
        prose.example(f"{way}{_action(main, group)}, this run {example.outcome}", example)
    closing = []
    if rest := len(forks) - sum(map(len, shown)) - bool(telling):
        more = f"{'does' if rest == 1 else 'do'} {counted(rest, 'more choice')} along the way"
        closing.append(f"So {more}." if shown else "Its other choices along the way lose too.")
    if circles := sorted({fork.detour[0] for fork in main.forks if fork.kind == "circle"}):
        closing.append(
            f"Repeating {listing(circles, 'or')} gets it no further: that could only stall the clock with endless "
            "commands, which no controller can do."
        )
    prose.paragraph(" ".join([*closing, *_no_choices(lines, main)]))


def _action(main: Line, group: list[_Other]) -> str:
    name, walker = group[0].name, main.run.walker
    ticks = listing([str(tick) for tick in sorted({other.tick for other in group})], "or", most=5)
    if name == TICK:
        return f"just waits at tick {ticks}"
    verb = "sends" if walker.networked else "forces" if group[0].fork.kind == "answer" else "allows"
    return f"{verb} {name}{f' at tick {ticks}' * walker.model.timed}"


def _tell_stay(prose: Prose, stay: Line) -> None:
    walker, run = stay.run.walker, stay.run
    where = f"After `{run}`," if len(run) else "At the start,"
    if stay.ending == "marked":
        text = f"{where} {not_marked(walker, run.states[-1])}, and every way from there to a marked state"
    else:
        text = f"{where} every way to the next tick"
    kind = "a block" if stay.ending == "marked" else "a time-lock"
    prose.paragraph(f"It cannot just hold back, since that is {kind}. {text} takes a step that loses, like this one.")
    prose.runs.append(run)


def _is_telling(main: Line, other: _Other, wanted: frozenset[str]) -> bool:
    """Whether this choice fails in a run that the supervisor cannot tell from the main one."""
    if not other.line.look_alike or other.fork.kind != "answer" or (wanted and other.name not in wanted):
        return False
    return set(_history(main, other.fork)) != set(_history(other.line, other.fork))


def _history(line: Line, fork: Fork) -> list[str]:
    """What the plant has done before a fork, and what the network has lost."""
    run = line.run.prefix(step_at(line.run, fork.position))
    events = [f"{name} at tick {run.times[i]}" for i, name in enumerate(run.names) if name in run.walker.hidden]
    losses = [f"the loss of {m.name} at tick {run.times[m.sent]}" for m in run.messages if m.due is None]
    return events + losses + [f"state {fact}" for fact in facts(run.walker.model, run.walker.values(run.states[-1]))]


def _tell_look_alike(prose: Prose, main: Line, other: _Other) -> None:
    here, there = _history(main, other.fork), _history(other.line, other.fork)
    only_there = [entry for entry in there if entry not in here and not entry.startswith("state ")]
    only_here = [entry for entry in here if entry not in there and not entry.startswith("state ")]
    parts = [f"has {listing(only_there, most=3)}"] * bool(only_there)
    parts += [f"lacks {listing(only_here, most=3)}"] * bool(only_here)
    why = f"wait at tick {other.tick}" if other.name == TICK else f"send {other.name} at tick {other.tick}"
    prose.paragraph(
        f"Why not {why}? Because up to then the supervisor sees exactly the same in this run, which "
        f"{' and '.join(parts) or 'has the events in another order'}:"
    )
    prose.line(other.line)


def _no_choices(lines: Lines, main: Line) -> list[str]:
    """What a reader might take for a choice, where the line's supervisor has to answer the tick."""
    graph, walker = lines.graph, lines.walker
    slow: set[str] = set()
    pointless, estimate = False, 0
    for name in main.word:
        fall = lines.game.falls.get(estimate)
        if fall and fall.reason == "no answer":
            offered = [name for name in graph.names(estimate) if name[-1] == "!"]
            slow.update(name for name in offered if name not in graph.preempting)
            pointless |= len(offered) < sum(label.kind == "command" for label in walker.labels)
        estimate = graph.after(estimate, name)
    sentences = [f"It cannot count on {listing(sorted(slow), 'or')}, declared nonforcible."] * bool(slow)
    return (
        sentences
        + ["Any other command would find the channel full, or come too late or too early to be executed."] * pointless
    )
