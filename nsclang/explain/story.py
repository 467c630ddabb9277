"""The story of a loss: one run, its causes, and why the supervisor's other choices lose too."""

from contextlib import suppress

from nsclang.errors import LimitError
from nsclang.explain.budget import BRIEF, Budget
from nsclang.explain.causes import causes, ticks_taken
from nsclang.explain.choices import Focus, tell_choices
from nsclang.explain.estimates import Estimates
from nsclang.explain.game import Game
from nsclang.explain.lines import Line, Lines, Word
from nsclang.explain.prose import Prose
from nsclang.explain.turning import Turn, turning_point
from nsclang.model.flat import TICK, Model
from nsclang.options import Options
from nsclang.traces.run import Run
from nsclang.traces.walker import Walker, without_network

_WITHOUT_NETWORK = (
    "The network is not the cause: no supervisor exists even without one. So this story, which would otherwise be "
    "long, leaves the channels out, and `nsc simulate --no-network` replays its traces. "
)


class Narrator:
    """Each part of a story has a budget of its own, so that one that is too costly loses none of the others."""

    def __init__(self, model: Model, options: Options, work: int = BRIEF) -> None:
        self.options = options
        self.work = work
        self.budget = Budget(work, options)
        self.walker = Walker(model, options, self.budget.spend)
        self.graph = Estimates(self.walker, self.budget)
        self._direct: Game | None = None

    def lines_from(self, estimate: int) -> Lines | None:
        """None unless the estimate loses."""
        self.budget.renew(self.work)
        game = Game(self.graph, self.options)
        return Lines(game, min(self.work, 4 * BRIEF) // 4) if game.loses(estimate) else None

    def line(self, lines: Lines, word: Word = (), trunk: Run | None = None) -> tuple[Line, Turn | None]:
        """A losing run on from a word that loses, in which the supervisor tries what a reader would try."""
        self.budget.renew(self.work)
        line = lines.play(word, trunk)
        turn = self._turn(line.run)
        if turn and turn.events:
            line = lines.play(word, trunk, self._moves_for(turn), line.outcome)
            turn = self._turn(line.run)
        return line, turn

    def tell(self, prose: Prose, lines: Lines, line: Line, turn: Turn | None) -> None:
        prose.line(line)
        for paragraph in causes(line.run, turn):
            prose.paragraph(paragraph)
        wanted, sealed, network = self._moves_for(turn), len(line.run), self.walker.model.network
        latest = line.run.times[-1]
        if turn and turn.kind == "missed" and network:
            latest = line.run.times[turn.step] - network.control.delay_of(turn.events[0])[1]
        if turn and turn.kind == "mistake":
            wanted = frozenset([TICK])
            sealed = next((m.sent for m in line.run.messages if m.ended == turn.step), sealed)
        try:
            tell_choices(prose, lines, line, Focus(wanted, latest, sealed))
        except LimitError:
            prose.paragraph("Its other choices lose too, but there are too many to follow here.")

    def _moves_for(self, turn: Turn | None) -> frozenset[str]:
        return frozenset(f"{event}{'!' * self.walker.networked}" for event in (turn.events if turn else ()))

    def _turn(self, run: Run) -> Turn | None:
        self.budget.renew(self.work // 2)
        try:
            if self._direct is None:
                walker = Walker(without_network(self.walker.model), self.options, self.budget.spend)
                network = self.walker.model.network
                graph = Estimates(walker, self.budget, network is not None and network.preempts == "all")
                self._direct = Game(graph, self.options)
            return turning_point(self._direct, run)
        except LimitError:
            self._direct = None
            return None
        finally:
            self.budget.renew(self.work // 2)


def why_no_supervisor(model: Model, options: Options, work: int = BRIEF) -> Prose | None:
    """None if the exact method has a supervisor after all. Raises LimitError if the story is too costly to find."""
    try:
        return _story(model, options, min(work, BRIEF) if model.network else work, _setting(model))
    except LimitError:
        if model.network is None:
            raise
        with suppress(LimitError):
            if prose := _story(without_network(model), options, work // 2, _WITHOUT_NETWORK):
                return prose
        if work <= BRIEF:
            raise
    return _story(model, options, work, _setting(model))


def _story(model: Model, options: Options, work: int, setting: str) -> Prose | None:
    narrator = Narrator(model, options, work)
    lines = narrator.lines_from(0)
    if lines is None:
        return None
    line, turn = narrator.line(lines)
    prose = Prose()
    if line.word or len(line.run):
        prose.paragraph(f"{setting}Whatever the supervisor does, it can lose. Here is one attempt:")
    else:
        prose.paragraph(f"{setting}All is lost at the very start:")
    narrator.tell(prose, lines, line, turn)
    return prose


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
