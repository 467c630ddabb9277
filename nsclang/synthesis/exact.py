"""The most permissive networked supervisor: the largest set of estimates that meets the five conditions.

`Search` first finds the estimates that are safe, accept every observation and have an answer to the tick, building as
few others as it can. The fixpoint over all five conditions then runs on those alone.
"""

from collections.abc import Sequence
from functools import partial

from nsclang.automata.graph import UNBOUNDED, Rows
from nsclang.model.flat import Model
from nsclang.model.starts import Starts
from nsclang.native import Struct, Vector, call, stage, vector
from nsclang.network.system import System
from nsclang.options import Options
from nsclang.synthesis.arena import KEPT, MARKED_STATE, PRESUMED, REST, TICK, Arena
from nsclang.synthesis.bound import Sighted, dead_ends, lost_without_network, sighted_search
from nsclang.synthesis.estimates import LOST, Estimates
from nsclang.synthesis.ledger import Ledger
from nsclang.synthesis.pairs import Pairs, drop_unable_to_reach
from nsclang.synthesis.roles import roles
from nsclang.synthesis.search import Search

_NEAREST = 256


def synthesise(system: System, options: Options) -> Rows | None:
    with stage("estimates") as counts:
        region = _Region(system, sighted_search(system, lost_without_network(system, options)), for_story=False)
        estimates, ledger = region.search.game, region.search.ledger
        region.begin(())
        solvable = region.extend(UNBOUNDED)
        counts["plant states"] = system.plant.rows.states()
        counts["networked states"] = estimates.inner.rows.states()
        counts["estimates"] = estimates.rows.states() - 1
        counts["pairs"] = len(estimates.members)
        if not solvable:
            return None

    with stage("fixpoint") as counts:
        arena = Arena(ledger, region.reached)
        del region
        _settle(estimates, arena, options)
        if supervisor := arena.supervisor():
            counts["estimates kept"] = supervisor.states()
        return supervisor


def rehearsal(model: Model) -> tuple[object, ...]:
    """The call of the search, which takes as long to compile as all the kernels before it. For `native.foresee`."""
    system = System(model, [next(iter(Starts(model)))])
    return _Region(system, sighted_search(system, vector("int8")), for_story=False).enter, vector("int16"), 0


def retrace(system: System, options: Options, word: Sequence[int], hasty: bool) -> tuple[int, Ledger]:
    """The first estimate of a system with one start, and the reasons that decide the estimate after these labels.

    Without the bound there are far more estimates. So it looks at the nearest, presumes the best of all beyond them,
    and looks further only while that estimate stands. If `hasty`, it does not look beyond a dead end of the plant.
    """
    region = _Region(
        system, sighted_search(system, dead_ends(system, options) if hasty else vector("int8")), for_story=True
    )
    first, ledger, most = region.begin(word), region.search.ledger, _NEAREST
    while region.extend(most):
        arena = Arena(ledger, vector("int8", region.reached.to_numpy()))
        _settle(region.search.game, arena, options)
        if not arena.keeps_a_start() or region.done == len(region.queue):
            break
        region.reached, most = arena.kept, 4 * most
    return first, ledger


def _settle(estimates: Estimates, arena: Arena, options: Options) -> None:
    call(arena.begin)
    goals = [MARKED_STATE] * options.nonblocking + [TICK] * options.time_lock_free
    searches = [Pairs(estimates, arena, goal) for goal in goals]
    arena.settle([partial(call, arena.drop_unable_to_reach, REST), partial(drop_unable_to_reach, searches)])


class _Region(Struct):
    """The estimates that survive the search and can be reached through such estimates."""

    def __init__(self, system: System, bound: Search[Sighted], for_story: bool) -> None:
        alphabet = system.alphabet
        estimates = Estimates(system.reports, alphabet, bound, bounded=not for_story)
        label_roles = roles(alphabet, alphabet.observations, alphabet.forcible.intersection(alphabet.commands))
        self.search = Search(estimates, Ledger(estimates.rows, label_roles, for_story), thorough=False)
        self.reached = vector("int8")
        """As `Arena.kept`."""
        self.queue = vector("int32")
        self.done = 0
        self.roots = estimates.inner.rows.start_states()

    def begin(self, word: Sequence[int]) -> int:
        """Start from the estimates after a word. Returns the first one before it. Not a kernel."""
        first, estimates = call(self.enter, vector("int16", word), 0), self.search.game
        estimates.rows.start_from(estimates.inner.rows, self.roots)
        return first

    def extend(self, most: int) -> bool:
        """As `explore`. Not a kernel."""
        return bool(call(self.enter, vector("int16"), most))

    def enter(self, word: Vector, most: int) -> int:
        """One kernel for two jobs that call much the same, which takes seconds to compile."""
        if most == 0:
            return self.find_roots(word)
        return 1 if self.explore(most) else 0

    def find_roots(self, word: Vector) -> int:
        estimates, roots = self.search.game, self.roots
        estimates.begin_search(roots)
        first = roots[0]
        for index in range(len(roots)):
            for position in range(len(word)):
                estimates.edges(roots[index])
                edge = estimates.rows.find(roots[index], word[position])
                roots[index] = LOST if edge < 0 else estimates.successor(roots[index], edge)
        return first

    def explore(self, most: int) -> bool:
        """Until so many estimates have had all their moves followed. False if every root is known to be lost."""
        estimates = self.search.game
        for index in range(len(self.roots)):
            self.reach(self.roots[index])
        while self.done < min(len(self.queue), most):
            if len(self.roots) == 1 and self.search.is_lost(self.roots[0]):
                return False
            state = self.queue[self.done]
            self.done += 1
            self.reached[state] = min(self.reached[state], KEPT)
            for edge in estimates.edges(state):
                if self.search.is_lost(state) or not self.reached[state]:
                    self.reached[state] = 0
                    break
                self.reach(estimates.successor(state, edge))
        self.reached.resize(estimates.rows.states(), 0)
        return len(self.queue) > 0

    def reach(self, state: int) -> None:
        wins = self.search.wins(state) and not self.search.ledger.has(state)
        self.reached.resize(self.search.game.rows.states(), 0)
        if wins and not self.reached[state]:
            self.reached[state] = PRESUMED
            self.queue.append(state)
