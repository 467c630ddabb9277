"""The story of a loss: one run, its causes, and why the supervisor's other choices lose too."""

from contextlib import suppress

from nsclang.errors import LimitError
from nsclang.explanations.account import Account, Source, Word
from nsclang.explanations.budget import BRIEF, USUAL_SECONDS, Budget, Clock
from nsclang.explanations.causes import causes, ticks_taken
from nsclang.explanations.choices import Focus, tell_choices
from nsclang.explanations.lines import Aim, Line, Lines
from nsclang.explanations.listed import ListedSource
from nsclang.explanations.prose import Prose
from nsclang.explanations.turning import Turn, turning_point
from nsclang.model.flat import TICK, Model
from nsclang.model.starts import spelt
from nsclang.options import Options
from nsclang.results import Synthesis
from nsclang.traces.run import Run
from nsclang.traces.walker import without_network

_MOST_TRIED = 4
_MOST_ATTEMPTS = 20
_AT_FIRST = 40_000
"""The states for a first try, before it is asked whether the story can do without the network."""
_WITHOUT_NETWORK = (
    "The network is not the cause: no supervisor exists even without one. So this story, which would otherwise be "
    "long, leaves the channels out, and `nsc simulate --no-network` replays its traces. "
)


def source_for(
    model: Model,
    options: Options,
    work: int,
    engine: str,
    synthesis: Synthesis | None = None,
    most_states: int | None = None,
) -> Source:
    budget = Budget(work, options)
    if engine == "explicit":
        return ListedSource(model, options, budget, synthesis.supervisor if synthesis else None, most_states)
    from nsclang.explanations.symbolic import SymbolicSource

    return SymbolicSource(model, options, budget, synthesis.symbolic if synthesis else None)


class Narrator:
    """Each part of a story has a budget of its own, so that one that is too costly loses none of the others."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.budget = source.budget
        self.network = source.model.network
        self._directs: dict[str, Account | None] = {}

    def lines_from(self, start: Run, word: Word = ()) -> Lines | None:
        """None unless the position after the word loses."""
        self.budget.renew()
        account = self.source.account(start, word)
        return Lines(account) if account else None

    def line(self, lines: Lines, word: Word = (), trunk: Run | None = None) -> tuple[Line, Turn | None]:
        """A losing run on from a word that loses, in which the supervisor tries what a reader would try."""
        self.budget.renew()
        line = lines.play(word, trunk)
        turn = self._turn(line.run)
        with suppress(LimitError):
            moves: dict[str, int] = {}
            for _ in range(_MOST_ATTEMPTS):
                if (more := self._wanted(line.run, turn, moves)) == moves:
                    break
                moves, better = more, lines.play(word, trunk, Aim(more, line.outcome))
                line, turn = better, self._turn(better.run)
            if turn and turn.kind == "stranded" and (way := self._way_to_a_mistake(lines, line)):
                better = lines.play(word, trunk, way=way)
                line, turn = better, self._turn(better.run)
        return line, turn

    def _wanted(self, run: Run, turn: Turn | None, moves: dict[str, int]) -> dict[str, int]:
        """With what would have helped at the turn. A part that has to pass ten machines takes ten attempts."""
        if turn is None or (moves and turn.kind != "missed"):
            return moves
        times = {move: run.names[: turn.step].count(move.removesuffix("!")) + 1 for move in self._moves_for(turn)}
        return moves | {move: max(count, moves.get(move, 0)) for move, count in times.items()}

    def _way_to_a_mistake(self, lines: Lines, line: Line) -> Word:
        """Trying and failing says more than being stranded for not trying."""
        others = [lines.branch(line, fork) for fork in line.forks[-_MOST_TRIED:] if fork.kind == "answer"]
        turns = ((other, self._turn(other.run)) for other in sorted(others, key=lambda other: -len(other.word)))
        return next((other.word for other, turn in turns if turn and turn.kind == "mistake"), ())

    def tell(self, prose: Prose, lines: Lines, line: Line, turn: Turn | None) -> None:
        prose.line(line)
        with suppress(LimitError):
            for paragraph in causes(line.run, turn):
                prose.paragraph(paragraph)
        wanted, sealed = self._moves_for(turn), len(line.run)
        latest = line.run.times[-1]
        if turn and turn.kind == "missed" and self.network:
            latest = line.run.times[turn.step] - self.network.control.delay_of(turn.events[0])[1]
        if turn and turn.kind == "mistake":
            wanted = frozenset([TICK])
            sealed = next((m.sent for m in line.run.messages if m.ended == turn.step), sealed)
        self.budget.renew(min(self.budget.whole, BRIEF) // 2)
        try:
            tell_choices(prose, lines, line, Focus(wanted, latest, sealed))
        except LimitError:
            prose.paragraph("Its other choices lose too, but there are too many to follow here.")

    def tell_start(self, prose: Prose, start: Run, setting: str) -> bool:
        """False if this start is not lost after all."""
        lines = self.lines_from(start)
        if lines is None:
            return False
        line, turn = self.line(lines)
        if line.word or len(line.run):
            prose.paragraph(f"{setting}Whatever the supervisor does, it can lose. Here is one attempt:")
        else:
            prose.paragraph(f"{setting}All is lost at the very start:")
        self.tell(prose, lines, line, turn)
        return True

    def _moves_for(self, turn: Turn | None) -> frozenset[str]:
        return frozenset(f"{event}{'!' * bool(self.network)}" for event in (turn.events if turn else ()))

    def _turn(self, run: Run) -> Turn | None:
        self.budget.renew(self.budget.whole // 2)
        key = spelt(run.start)
        try:
            if key not in self._directs:
                self._directs[key] = None
                self._directs[key] = self.source.direct(run.prefix(0))
            direct = self._directs[key]
            return turning_point(direct, run) if direct else None
        except LimitError:
            return None
        finally:
            self.budget.renew(self.budget.whole // 2)


def why_no_supervisor(model: Model, options: Options, work: int = BRIEF, engine: str = "explicit") -> Prose | None:
    """None if the exact method has a supervisor after all. Raises LimitError if the story is too costly to find."""
    clock = Clock(options)
    if model.network and engine == "explicit":
        with suppress(LimitError):
            first = source_for(model, clock.share(0.3, USUAL_SECONDS), work, engine, most_states=_AT_FIRST)
            return _story(first, _setting(model))
        with suppress(LimitError):
            if prose := _story(source_for(without_network(model), clock.share(0.3), work, engine), _WITHOUT_NETWORK):
                return prose
    return _story(source_for(model, clock.share(), work, engine), _setting(model))


def _story(source: Source, setting: str) -> Prose | None:
    prose, start = Prose(), source.lost_start()
    assert start is not None
    if start.start:
        setting += f"Every start is lost; take {spelt(start.start)}. "
    return prose if Narrator(source).tell_start(prose, start, setting) else None


def _setting(model: Model) -> str:
    network = model.network
    if network is None:
        return ""
    control, observation = (
        ticks_taken(channel.delay) + " (unless it has its own delay)" * bool(channel.event_delays)
        for channel in (network.control, network.observation)
    )
    return (
        f"A command (x!) takes {control} to reach the plant, and the observation of an event (x?) takes "
        f"{observation} to come back. "
    )
