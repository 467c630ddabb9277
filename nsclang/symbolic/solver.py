"""The largest set of states that meets the conditions of synthesis. One fixpoint serves every kind of model."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Literal

from nsclang.options import Options
from nsclang.symbolic.arena import Arena
from nsclang.symbolic.forcing import forcing_ends
from nsclang.symbolic.search import Search, stages
from nsclang.symbolic.space import Set

Reason = Literal["unsafe", "forced", "no answer", "marked", "tick"]
"""Why a state is lost: a requirement is or can be broken; news leads to a lost state; a tick does, and nothing can be
done about it; no marked state can be reached; no tick can."""

_TANGLED = 150
"""The nodes for each bit from which a diagram ties far-off parts together."""
_HURRY = 3
"""How many times faster commands are in the game that bounds a tangled one."""


class Solver:
    """`kept` only shrinks, and always holds the answer. A caller may narrow it between two slices, and begin anew."""

    def __init__(self, arena: Arena, options: Options, mistaken: Set, roots: Set | None = None) -> None:
        """Given `roots`, it solves the game for those in place of the starts, and keeps its `rounds` for a story."""
        self._arena, self._options, self._roots = arena, options, roots
        self._starts = arena.starts if roots is None else roots
        self.rounds: list[tuple[Set, Reason]] = []
        """What was left each time that the set shrank, and why the rest was lost."""
        self.reachable_only = False
        """Whether states may have been left out only because they cannot be reached."""
        self.unread = 0
        """How many of the furthest slots the first rounds do not look at."""
        self._news = Search(arena, arena.of_kind("news"), backward=True)
        self._answers: Search | None = None
        """Moves of which a finite run must answer the tick. Without channels one forced event is enough, but where
        forcing must end that comes to the same, and is found at once. A story needs it found step by step."""
        if arena.game.network:
            self._answers = Search(arena, arena.of_kind("choice"), backward=True)
        elif arena.game.model.timed and roots is None and forcing_ends(arena.game.model):
            self._answers = Search(arena, filter(arena.is_forcible, arena.moves), backward=True)
        self._all = Search(arena, arena.moves, backward=True)
        self._delay = max(map(len, arena.game.slots.values()), default=1) - 1
        self._may_hurry = self._delay > 1
        refused = arena.space.any(move.refused for move in arena.of_kind("news"))
        self.kept, self._safe = arena.real, arena.real & ~(arena.forbidden | refused | mistaken)
        self._keep(self._safe, "unsafe")

    def _keep(self, states: Set, reason: Reason) -> bool:
        """Whether any were lost."""
        lost, self.kept = states != self.kept, states
        if lost and self._roots is not None:
            self.rounds.append((states, reason))
        return lost

    def slices(self) -> Iterator[None]:
        """Does the work as it is iterated. It stops early once no start is left."""
        arena, options, timed = self._arena, self._options, self._arena.game.model.timed
        while (self.kept & self._starts).satisfiable():
            self._keep(~(yield from self._news.slices(~self.kept, arena.space.true)), "forced")
            lost = timed and self._keep((yield from self._answering()), "no answer")
            if not lost and options.nonblocking:
                lost = self._keep((yield from self._able_to_finish()), "marked")
            if not lost and options.time_lock_free and timed:
                lost = self._keep((yield from self._all.slices(self._ticking(), self.kept)), "tick")
            if not lost:
                return
            if self._may_hurry and self._is_tangled():
                self._may_hurry = False
                yield from self._hurrying()
            yield

    def _is_tangled(self) -> bool:
        return self.kept.node_count() > _TANGLED * len(self._arena.space.order)

    def _hurrying(self) -> Iterator[None]:
        """Begins again from the game with shorter delays, if that already leaves little that can be reached.

        So it goes with a deadline that cannot be met. The states from which it could be met make the diagram large,
        though the plant never gets to them. The easier game's reasons hold here too, and become the first rounds.
        """
        arena, space, begun = self._arena, self._arena.space, self._arena.space.work
        ticks = max(1, self._delay // _HURRY)
        hurried = Arena(arena.game.hurried(ticks), space)
        easier = Solver(
            hurried, replace(self._options, nonblocking=False, time_lock_free=False), space.false, self._roots
        )
        easier._may_hurry = False
        for _ in easier.slices():
            if easier._is_tangled():
                return
            yield
        reach = Search(arena, arena.moves, backward=False).begin(self._starts, easier.kept)
        if reach.advance((space.work - begun) // 2):
            self.kept, self.rounds, self.reachable_only = easier.kept, easier.rounds, True
            self.unread = self._delay - ticks
            self._keep(reach.found & self._safe, "unsafe")

    def _able_to_finish(self) -> Generator[None, None, Set]:
        found = self._arena.marked & self.kept
        for stage in stages(self._arena, self.kept):
            if found != self.kept:
                found |= yield from self._all.slices(found, self.kept & stage)
                yield
        return found

    def _ticking(self) -> Set:
        return self._arena.space.any(tick.relation.before(self.kept) for tick in self._arena.of_kind("tick"))

    def _answering(self) -> Generator[None, None, Set]:
        """The kept states in which the supervisor has an answer to the tick."""
        arena, space = self._arena, self._arena.space
        resting = self._ticking() | ~space.any(tick.possible for tick in arena.of_kind("tick"))
        if self._answers is not None:
            return (yield from self._answers.slices(resting, self.kept))
        pressed = self.kept & ~resting
        for move in filter(arena.is_forcible, arena.moves):
            if pressed.satisfiable():
                space.poll()
                pressed &= ~move.relation.before(self.kept)
        return self.kept & ~pressed
