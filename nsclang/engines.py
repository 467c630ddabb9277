"""Choosing an engine, and what the two engines say alike.

Without channels both find the same supervisor, so `auto` goes by size and speed. With channels the explicit one is the
more permissive, and is taken wherever it is cheap. Budgets are in units of work, not in seconds, so that one model gets
the same engine on every machine.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import TYPE_CHECKING

from nsclang import limits
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.report import capped
from nsclang.errors import InputError, LimitError, NoSupervisorError, UsageError, VerificationError
from nsclang.limits import StageStatistics
from nsclang.loading import has_foreign_extension
from nsclang.model.advice import dropped_starts, idle_events
from nsclang.model.flat import Model
from nsclang.options import Options
from nsclang.outcomes import advice, undecided, withheld
from nsclang.results import Synthesis, later
from nsclang.symbolic.game import Game
from nsclang.symbolic.networks import obstacles, refuse_obstacles

if TYPE_CHECKING:
    from nsclang.automata.automaton import Automaton
    from nsclang.symbolic.closed_loop import ClosedLoop
    from nsclang.symbolic.synthesis import Attempt

TINY = 2_000
"""A model whose fields have at most so many combinations is listed at once."""
SMALL = 20_000
"""A `.nsc` model whose closed loop turns out no larger is listed too, since that gives its minimal supervisor."""
LISTABLE = 30_000_000
LISTABLE_WITH_CHANNELS = 2_000_000
"""The most states of the game that are listed for an output that needs them. Each stands for several estimates."""
_WORTH_TRYING = 300_000
_FIRST_STRETCH = 250_000
_LISTED_IN_A_UNIT = 400
"""States times events that the explicit engine gets through in one unit of the symbolic engine's work."""


def synthesise(model: Model, options: Options) -> Synthesis:
    if options.engine not in ("auto", "explicit", "symbolic"):
        raise UsageError(f"there is no engine {options.engine!r}; the engines are auto, explicit and symbolic")
    by_paper = options.method == "paper" and model.network is not None
    if by_paper and options.engine == "symbolic":
        raise UsageError("the paper's method lists states, so it cannot be used with the symbolic engine")

    def job() -> Synthesis:
        if options.engine == "symbolic":
            return _solved(_attempt(model, options))
        if options.engine == "explicit" or by_paper or obstacles(model):
            return _explicit(model, options)
        return _either(model, options)

    return limits.run(job, options, "synthesis")


def _explicit(model: Model, options: Options) -> Synthesis:
    from nsclang import listing

    limits.advise(advice(model, options, "explicit"))
    return listing.synthesise(model, options)


def _explicit_if_bounded(model: Model, options: Options) -> Synthesis | None:
    """None for a plant whose reports have no bound, which only the symbolic engine takes."""
    try:
        return _explicit(model, options)
    except InputError as error:
        if error.diagnostics[0].code is not Code.UNBOUNDED_CAPACITY:
            raise
    limits.advise(advice(model, options, "symbolic"))
    return None


def _explicit_within(model: Model, options: Options, states: int, must: bool = False) -> Synthesis | None:
    """None if it takes more states than this. If it `must` list, the user's own limit on states is an error."""
    session = limits.current()
    given = session.options
    session.options = replace(options, max_states=min(states, options.max_states or states, given.max_states or states))
    try:
        return _explicit_if_bounded(model, options)
    except LimitError as error:
        if "--max-time" in str(error) or (options.max_states is not None and options.max_states <= states and must):
            raise
        limits.poll()
        return None
    finally:
        session.options = given
        limits.advise(advice(model, options, "symbolic"))


def _attempt(model: Model, options: Options) -> "Attempt":
    from nsclang.symbolic.synthesis import Attempt

    refuse_obstacles(model)
    limits.advise(advice(model, options, "symbolic"))
    return Attempt(model, options)


def _either(model: Model, options: Options) -> Synthesis:
    tiny = prod(field.high - field.low + 1 for field in Game(model).fields) <= TINY
    if tiny and (listed := _explicit_if_bounded(model, options)):
        return listed
    attempt = _attempt(model, options)
    stretch = _FIRST_STRETCH
    solved = attempt.solve_quickly()
    # A plant with few states and little structure is listed sooner. The engines take turns, on growing budgets.
    while not solved and model.network is None and not attempt.reaches_more_than(LISTABLE, stretch // 8):
        if listed := _explicit_within(model, options, stretch * _LISTED_IN_A_UNIT // (len(model.events) + 100)):
            return listed
        solved = attempt.solve(stretch)
        stretch *= 4
    attempt.solve()
    if attempt.has_supervisor:
        foreign = bool(model.files) and has_foreign_extension(model.files[0])
        worth_listing = not tiny and not foreign and not attempt.reaches_more_than(SMALL)
    else:
        worth_listing = not tiny and model.network is not None and not attempt.reaches_more_than(LISTABLE_WITH_CHANNELS)
    # Over a network, few states do not make listing cheap: all that is not allowed has to be refuted first.
    return (worth_listing and _explicit_within(model, options, _WORTH_TRYING)) or _solved(attempt)


def _solved(attempt: "Attempt") -> Synthesis:
    from nsclang.symbolic.closed_loop import ClosedLoop

    model, options = attempt.game.model, attempt.options
    attempt.solve()
    if not attempt.has_supervisor:
        raise NoSupervisorError(
            _none_in_the_class(attempt.game) if model.network else "no supervisor exists", "symbolic"
        )
    supervisor = attempt.supervisor()
    verdict = attempt.verdict(supervisor)
    if not verdict.ok:
        raise VerificationError(withheld(verdict, options))
    starts, dropped, first = attempt.dropped_starts()
    warnings = dropped_starts(model, map(attempt.game.plant.named_start, first), dropped, starts)
    warnings += idle_events(model, verdict.unused_events) + undecided(verdict)
    lister = _Lister(ClosedLoop(model, supervisor, options))
    statistics = _by_stage(limits.current().statistics)
    listed = lister.synthesis if options.engine == "auto" else None
    return Synthesis(model, options, later(lister.automaton), verdict, capped(warnings), statistics, supervisor, listed)


def _by_stage(statistics: list[StageStatistics]) -> tuple[StageStatistics, ...]:
    """A stage that was taken in stretches is shown once."""
    merged: dict[str, StageStatistics] = {}
    for entry in statistics:
        earlier = merged.get(entry.stage)
        merged[entry.stage] = replace(entry, seconds=entry.seconds + earlier.seconds) if earlier else entry
    return tuple(merged.values())


def _none_in_the_class(game: Game) -> str:
    order = ", in the order of their declaration" if game.fifo else ""
    return (
        f"no supervisor exists among those that send each command at most once a tick{order}; "
        "the explicit engine might still find one outside that class"
    )


@dataclass(frozen=True)
class _Lister:
    """Lists the states of a symbolic result, for whoever turns out to need them."""

    loop: "ClosedLoop"

    @property
    def _most(self) -> int:
        return LISTABLE_WITH_CHANNELS if self.loop.model.network else LISTABLE

    @cached_property
    def _explicit(self) -> Synthesis | None:
        model, options = self.loop.model, self.loop.options
        if self.loop.exceeds(self._most):
            return None
        return limits.run(lambda: _explicit_within(model, options, 5 * self._most, True), options, "synthesis")

    def synthesis(self) -> Synthesis | None:
        return self._explicit

    def automaton(self) -> "Automaton":
        from nsclang.symbolic.states import automaton_of

        loop = self.loop
        same = loop.model.network is None and loop.exceeds(SMALL)
        if (loop.options.engine == "auto" or same) and self._explicit:
            return self._explicit.supervisor
        if loop.exceeds(self._most):
            others = "JSON or controller code" if loop.model.network else "JSON, `needs` lines or controller code"
            raise LimitError(f"the supervisor has over {self._most:,} states, too many to list; write it as {others}")
        starts = loop.starts(self._most)
        return limits.run(lambda: automaton_of(loop.model, loop.supervisor, starts), loop.options, "listing")
