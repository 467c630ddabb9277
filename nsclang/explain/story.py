"""The story of a loss: one run, its causes, and why the supervisor's other choices lose too."""

from nsclang.errors import LimitError
from nsclang.explain.budget import BRIEF, Budget
from nsclang.explain.causes import causes, ticks_taken
from nsclang.explain.choices import tell_choices
from nsclang.explain.estimates import Estimates
from nsclang.explain.game import Game
from nsclang.explain.lines import Line, Lines, Word
from nsclang.explain.prose import Prose
from nsclang.explain.turning import Turn, turning_point
from nsclang.model.flat import TICK, Model
from nsclang.options import Options
from nsclang.traces.run import Run
from nsclang.traces.walker import Walker, without_network


class Narrator:
    """Each part of a story has a budget of its own, so that one that is too costly loses none of the others."""

    def __init__(self, model: Model, options: Options, work: int = BRIEF) -> None:
        self.options = options
        self.work = work
        self.budget = Budget(work, options)
        self.walker = Walker(model, options, self.budget.spend)
        self.graph = Estimates(self.walker, self.budget)
        self._direct: Game | None = None

    def game(self) -> Game:
        self.budget.renew(self.work)
        return Game(self.graph, self.options)

    def line(self, game: Game, word: Word = (), trunk: Run | None = None) -> tuple[Line, Turn | None]:
        """A losing run on from a word that loses, in which the supervisor tries what a reader would try."""
        self.budget.renew(self.work)
        lines = Lines(game)
        line = lines.play(word, trunk)
        turn = self._turn(line.run)
        if turn and turn.events:
            line = lines.play(word, trunk, self._moves_for(turn), line.outcome)
            turn = self._turn(line.run)
        return line, turn

    def tell(self, prose: Prose, game: Game, line: Line, turn: Turn | None) -> None:
        prose.line(line)
        for paragraph in causes(line.run, turn):
            prose.paragraph(paragraph)
        wanted, sealed = self._moves_for(turn), len(line.run)
        if turn and turn.kind == "mistake":
            wanted = frozenset([TICK])
            sealed = next((m.sent for m in line.run.messages if m.ended == turn.step), sealed)
        try:
            tell_choices(prose, Lines(game), line, wanted, sealed)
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
        return _story(model, options, work, _setting(model))
    except LimitError:
        if model.network is None:
            raise
        setting = (
            "The model is too large to tell its story with the network. But there is no supervisor even without one, "
            "as this run of the plant alone shows (`nsc simulate --no-network` replays it). "
        )
        if prose := _story(without_network(model), options, work // 2, setting):
            return prose
        raise


def _story(model: Model, options: Options, work: int, setting: str) -> Prose | None:
    narrator = Narrator(model, options, work)
    game = narrator.game()
    if not game.loses(0):
        return None
    line, turn = narrator.line(game)
    prose = Prose()
    if line.word or len(line.run):
        prose.paragraph(f"{setting}Whatever the supervisor does, it can lose. Here is one attempt:")
    else:
        prose.paragraph(f"{setting}All is lost at the very start:")
    narrator.tell(prose, game, line, turn)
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
