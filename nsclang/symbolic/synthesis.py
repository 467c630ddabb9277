"""From a model to a verified symbolic supervisor. Everything here runs within `limits.run`."""

from collections.abc import Iterator

from nsclang import limits
from nsclang.live import Values
from nsclang.model.flat import Model
from nsclang.options import Options
from nsclang.results import Verdict
from nsclang.symbolic.arena import Arena
from nsclang.symbolic.game import Game
from nsclang.symbolic.mistakes import refuse_mistakes
from nsclang.symbolic.order import bit_order
from nsclang.symbolic.saturation import UNLIMITED
from nsclang.symbolic.search import Search
from nsclang.symbolic.solver import Solver
from nsclang.symbolic.space import Set
from nsclang.symbolic.supervisor import SymbolicSupervisor
from nsclang.symbolic.verdict import judge
from nsclang.symbolic.workshop import new_space, work

_QUICK = 60_000
"""The work that is tried in a small space, before starting again in a large one."""
_PATIENCE = 200_000
_PATIENCE_WITH_CHANNELS = 4_000_000
"""The work after which the reachable states are looked for as well, to solve the game for those alone."""
_TANGLED = 150_000
"""With `order fifo`, the nodes at which it is tried whether the game is easier without lapses."""


class Attempt:
    """A synthesis that can be taken a stretch at a time."""

    def __init__(self, model: Model, options: Options) -> None:
        self.options = options
        self.game = Game(model)
        self.solved = False
        self._forbids_lapses = False
        with limits.stage("ordering") as counts:
            self._order = bit_order(self.game)
            counts["bits"] = len(self._order)
        self._large = self.game.network is not None and len(self._order) > 60
        self._solver: Solver | None = None

    def _encode(self) -> Solver:
        with limits.stage("encoding") as counts:
            self.arena = arena = Arena(self.game, new_space(self.game, self._order, self._large))
            self._mistaken = refuse_mistakes(arena)
            self._solver = Solver(arena, self.options, self._mistaken)
            self._reach = Search(arena, arena.moves, backward=False)
            self._slices = self._solving(self._solver)
            counts["moves"] = len(arena.moves)
        return self._solver

    @property
    def kept(self) -> Set:
        assert self._solver
        return self._solver.kept

    @property
    def has_supervisor(self) -> bool:
        return (self.kept & self.arena.starts).satisfiable()

    def solve_quickly(self) -> bool:
        """Whether the first short stretch is enough."""
        try:
            return work(lambda: self._solve(_QUICK))
        except MemoryError:
            if self._large:
                raise
            self._large, self._solver = True, None
        return self.solve_quickly()

    def solve(self, effort: int = UNLIMITED) -> bool:
        """Whether it is done."""
        if self._solver is None:
            self.solve_quickly()
        if not self.solved and not self._large:
            work(self._move_to_a_large_space)
        return self.solved or work(lambda: self._solve(effort))

    def _move_to_a_large_space(self) -> None:
        assert self._solver
        diagram, (root,) = self.arena.space.tabulate([self.kept])
        self._large, reachable_only = True, self._solver.reachable_only
        solver = self._encode()
        solver.kept &= self.arena.space.rebuild(diagram)[root]
        solver.reachable_only = reachable_only

    def _solve(self, effort: int) -> bool:
        if self._solver is None:
            self._encode()
        space = self.arena.space
        end = space.work + effort
        with limits.stage("synthesis") as counts:
            self.solved = all(space.work < end for _ in self._slices)
            counts["nodes"] = self.kept.node_count()
        return self.solved

    def _solving(self, solver: Solver) -> Iterator[None]:
        arena, space = self.arena, self.arena.space
        patience = space.work + (_PATIENCE_WITH_CHANNELS if self.game.network else _PATIENCE)
        may_untangle = self.game.fifo and self.game.network is not None and self.game.network.preempts != "nothing"
        slices, last = solver.slices(), space.work
        for _ in iter(lambda: next(slices, True), True):  # noqa: B023 (it is meant to see the latest `slices`)
            if may_untangle and solver.kept.node_count() > _TANGLED:
                may_untangle = False
                strict = Solver(arena, self.options, self._mistaken | self._lapsing())
                yield from strict.slices()
                if (strict.kept & arena.starts).satisfiable():
                    solver.kept, solver.reachable_only, self._forbids_lapses = strict.kept, strict.reachable_only, True
                    return
            if not solver.reachable_only and space.work > patience and self._reached(space.work - last):
                solver.kept &= self._reach.found
                slices, solver.reachable_only = solver.slices(), True
            last = space.work
            yield

    def _lapsing(self) -> Set:
        """A command for a forcible event would lapse at the next tick. One that waits holds up all those behind it."""
        game, space = self.game, self.arena.space
        waiting = (space.equals(fields[0], 1) for x, fields in game.slots.items() if game.plant.events[x].forcible)
        return space.any(waiting) & space.any(tick.possible for tick in self.arena.of_kind("tick"))

    def _reached(self, effort: int) -> bool:
        """Goes on with the search from the starts, within a set that holds all the kept states."""
        if not self._reach.within.satisfiable():
            self._reach.begin(self.arena.starts, self.kept)
        return self._reach.advance(effort)

    def _reach_within(self, states: Set) -> Search:
        return self._reach if self._reach.within == states else self._reach.begin(self.arena.starts, states)

    def reaches_more_than(self, states: int, effort: int = UNLIMITED) -> bool | None:
        """Of the closed loop; until it is solved, or if it has no solution, of the game. None if `effort` runs out."""

        def job() -> bool | None:
            lost = self.solved and not self.has_supervisor
            return self._reach_within(self.arena.real if lost else self.kept).exceeds(states, effort)

        return work(job)

    def supervisor(self) -> SymbolicSupervisor:
        def job() -> SymbolicSupervisor:
            assert self._solver
            guards: dict[str, Set] = {}
            for move in self.arena.moves:
                if move.step.kind != "news":
                    guards[move.step.name] = guards.get(move.step.name, self.arena.space.true) & ~move.refused
            diagram, (root, *roots) = self.arena.space.tabulate([self.kept, *guards.values()])
            named = tuple(zip(guards, roots, strict=True))
            return SymbolicSupervisor(
                diagram, root, named, self._forbids_lapses, self._solver.reachable_only, self.arena.space.work
            )

        return work(job)

    def verdict(self, supervisor: SymbolicSupervisor) -> Verdict:
        """On the table itself, which is read back."""

        return work(lambda: judge(self.arena, supervisor, self.options, self._reach))

    def dropped_starts(self) -> tuple[int, int, list[Values]]:
        """How many starts the model has, how many of them were dropped, and the first few of those."""
        space, starts = self.arena.space, self.arena.starts
        dropped = starts & ~self.kept
        return work(lambda: (space.count(starts), space.count(dropped), space.first(dropped, 10)))
