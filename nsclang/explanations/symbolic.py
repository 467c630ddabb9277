"""The symbolic engine's reasons: the sets that its solver keeps, round by round."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Literal, TypeVar

from nsclang import limits
from nsclang.explanations.account import Account, Fall, Goal, Source, Word
from nsclang.explanations.budget import Budget
from nsclang.explanations.lines import view
from nsclang.live import Values
from nsclang.live.starting import values_at
from nsclang.model.flat import TICK, Model
from nsclang.model.starts import Starts, words
from nsclang.options import Options
from nsclang.symbolic.arena import Arena, Move
from nsclang.symbolic.game import Game, Step
from nsclang.symbolic.mistakes import refuse_mistakes
from nsclang.symbolic.order import bit_order
from nsclang.symbolic.runs import on_the_network, run_to
from nsclang.symbolic.search import Search
from nsclang.symbolic.solver import Reason, Solver
from nsclang.symbolic.space import COPIES, Set, Space, halves
from nsclang.symbolic.supervisor import SymbolicSupervisor
from nsclang.symbolic.workshop import new_space, reopened, work
from nsclang.traces import text
from nsclang.traces.replay import replay
from nsclang.traces.run import Run
from nsclang.traces.walker import Walker, all_seen

T = TypeVar("T")


def _within(budget: Budget, job: Callable[[], T]) -> T:
    return limits.run(lambda: work(job), budget.limits(), "looking for the story")


def _holds(space: Space, states: Set, values: Values) -> bool:
    while (variable := states.node_var()) is not None:
        field, position = space.order[variable // COPIES]
        states = halves(states, variable)[1 - (values[field] - space.fields[field].low >> position & 1)]
    return states.satisfiable()


class SymbolicSource(Source):
    def __init__(
        self, model: Model, options: Options, budget: Budget, supervisor: SymbolicSupervisor | None = None
    ) -> None:
        super().__init__(model, options, budget)

        def opened() -> tuple[Arena, Set]:
            if supervisor is not None:
                return reopened(model, supervisor)
            game = Game(model)
            arena = Arena(game, new_space(game, bit_order(game), large=True))
            return arena, arena.space.false

        self.arena, self._kept = _within(budget, opened)
        self._starts = self.arena.starts
        self._mistaken = _within(budget, lambda: refuse_mistakes(self.arena))
        self._choices = Starts(model).choices
        self._direct: SymbolicSource | None = None

    def _start(self, values: Values) -> Run:
        start = self.arena.game.plant.named_start(values)
        return Run(Walker(self.model, self.budget.limits(), self.budget.spend, starts=[start], sized=False))

    def _first(self, start: Run) -> Values:
        game = self.arena.game
        return game.start(values_at(game.plant, start.start))

    def _pick(self, starts: Set) -> Run:
        return self._start(self.arena.space.pick(starts))

    def lost_start(self) -> Run | None:
        lost = _within(self.budget, lambda: self._starts & ~self._kept)
        return self._pick(lost) if lost.satisfiable() else None

    def replay(self, steps: Sequence[text.Step]) -> Run:
        opening = {step.name for step in text.opening_of(steps)}
        space, at = self.arena.space, self.arena.game.plant.layout.state_of

        def fitting() -> Set:
            starts = self._starts
            for choice in self._choices:
                named = any(word.startswith(f"@{choice.name}=") for word in opening)
                for number in choice.numbers if named else ():
                    if words({choice.name: choice.setting(number)})[0] in opening:
                        starts &= space.equals(at[choice.component] + choice.position, number)
            return next(found for found in (starts & self._kept, starts, self._starts) if found.satisfiable())

        return replay(self._pick(_within(self.budget, fitting)).walker, steps)

    def _unsolved(self, start: Run) -> "_Rounds":
        return _Rounds(start, self.budget, self.arena, self._first(start))

    def account(self, start: Run, word: Word) -> Account | None:
        rounds = self._unsolved(start)
        position = rounds.along(word)
        if (values := rounds.values[position]) is not None:
            rounds.solve(self.options, self._mistaken, values)
        return rounds if rounds.loses(position) else None

    def direct(self, start: Run) -> Account | None:
        if self.model.network and self.model.network.preempts == "all":
            return None
        if self._direct is None:
            same = self.model.network is None
            self._direct = self if same else SymbolicSource(all_seen(self.model), self.options, self.budget)
        source = self._direct
        rounds = source._unsolved(source._start(source._first(start)))
        rounds.solve(self.options, source._mistaken, None)
        return rounds

    def offered(self, start: Run, word: Word) -> list[str]:
        rounds = self._unsolved(start)
        return rounds.names(rounds.along(word))

    def allowed(self, start: Run, word: Word) -> list[str] | None:
        rounds, space = self._unsolved(start), self.arena.space

        def is_kept(position: int) -> bool:
            return (values := rounds.values[position]) is not None and _holds(space, self._kept, values)

        position = rounds.along(word)
        return (
            [name for name in rounds.names(position) if is_kept(rounds.after(position, name))] if is_kept(0) else None
        )

    def withheld(self, name: str) -> tuple[Run, Word] | Literal["allowed", "out of reach"]:
        arena, space, kept = self.arena, self.arena.space, self._kept
        moves = [move for move in arena.moves if move.step.name == name]

        def search() -> tuple[Values, Word] | Literal["allowed", "out of reach"]:
            if not moves:
                return "out of reach"
            effect = arena.effects[moves[0].step.event]
            allowed = space.any(move.relation.before(kept) for move in moves) & kept
            offered = space.any(move.relation.sources if arena.game.network else move.possible for move in moves)
            refused = offered & kept & ~allowed
            for goal in (refused & effect.relation.before(~arena.forbidden), refused & effect.possible, refused):
                if self._can_reach(goal):
                    values, steps = run_to(space, arena.moves, self._starts, goal, kept)
                    return values, tuple(step.name for step in steps)
            return "allowed" if self._can_reach(allowed) else "out of reach"

        found = _within(self.budget, search)
        return found if isinstance(found, str) else (self._start(found[0]), found[1])

    def _can_reach(self, goal: Set) -> bool:
        search = Search(self.arena, self.arena.moves, backward=True).begin(goal, self._kept)
        effort = 2000
        while not (search.found & self._starts).satisfiable() and not search.complete:
            search.advance(effort)
            effort *= 2
        return (search.found & self._starts).satisfiable()


class _Rounds(Account):
    """A position is a state of the game; or None, once a requirement has been broken."""

    def __init__(self, start: Run, budget: Budget, arena: Arena, first: Values) -> None:
        super().__init__(start, budget)
        self.arena, self.game = arena, arena.game
        self.values: list[Values | None] = []
        self._numbers: dict[tuple[int, ...] | None, int] = {}
        self._targets: dict[tuple[int, str], int] = {}
        self._rounds: list[tuple[Set, Reason]] = []
        """What was left after each, and why the rest was lost."""
        self._unread = 0
        self._round_of: dict[int, int] = {}
        self._falls: dict[int, Fall] = {}
        self._alive: dict[Goal, Set] = {}
        self._ways: dict[int, tuple[Set, Set]] = {}
        self._number(None if arena.game.plant.is_forbidden(first) else first)

    def solve(self, options: Options, mistaken: Set, root: Values | None) -> None:
        """Until the root is lost; without one, to the end."""
        arena = self.arena

        def job() -> tuple[list[tuple[Set, Reason]], int]:
            solver = Solver(arena, options, mistaken, arena.real if root is None else arena.space.state(root))
            for _ in solver.slices():
                arena.space.poll()
            return solver.rounds, solver.unread

        self._rounds, self._unread = _within(self.budget, job)
        goals: tuple[Goal, ...] = ("marked", "tick")
        self.goals = [goal for goal in goals if any(why == goal for _, why in self._rounds)]

    def _number(self, values: Values | None) -> int:
        key = None if values is None else tuple(values)
        if self._numbers.setdefault(key, len(self.values)) == len(self.values):
            self.values.append(values)
        return self._numbers[key]

    def names(self, position: int) -> list[str]:
        values, game = self.values[position], self.game
        self.budget.spend(3 * len(game.steps))
        possible = [name for name, step in game.steps.items() if values is not None and game.is_possible(values, step)]
        return [name for name in possible if name[-1] != "!" or self.values[self.after(position, name)] is not None]

    def after(self, position: int, name: str) -> int:
        if (position, name) not in self._targets:
            values = self.values[position]
            self.budget.spend(10 + len(self.game.fields) // 8)
            onward = None if values is None else self.game.after(values, self.game.steps[name])
            self._targets[position, name] = self._number(onward)
        return self._targets[position, name]

    def _round(self, position: int) -> int:
        """-1 for a broken requirement, and past the last round for a position that is kept."""
        if position not in self._round_of:
            values, space = self.values[position], self.arena.space
            self.budget.spend(len(space.order))
            self._round_of[position] = (
                -1 if values is None else bisect_left(self._rounds, True, key=lambda r: not _holds(space, r[0], values))
            )
        return self._round_of[position]

    def loses(self, position: int) -> bool:
        return self._round(position) < len(self._rounds)

    @cached_property
    def _ticks(self) -> list[int]:
        """For each round, how long the supervisor can hold out. Only an unanswered tick takes time."""
        return list(accumulate(int(why == "no answer") for _, why in self._rounds))

    def fall(self, position: int) -> Fall:
        if position not in self._falls:
            self._falls[position] = self._fall(position)
        return self._falls[position]

    def holds_out(self, position: int, name: str) -> int:
        """Rounds that do not look at the furthest slots can judge a command only once it has come nearer."""
        position, ticks = self.after(position, name), int(name == TICK)
        while (
            self._unread and ticks <= self._unread and (fall := self.fall(position)).reason in ("forced", "no answer")
        ):
            position, ticks = self.along(fall.forced or (TICK,), position), ticks + (not fall.forced)
        return ticks + self.fall(position).ticks

    def _fall(self, position: int) -> Fall:
        values, round = self.values[position], self._round(position)
        if values is None:
            return Fall("unsafe", round)
        why = self._rounds[round][1]
        if why == "no answer":
            return Fall(why, round, self._ticks[round])
        if why == "marked" or why == "tick":
            alive = _holds(self.arena.space, self._ways_out(round, why)[1], values)
            return Fall("stuck" if alive else "dead", round, self._ticks[round], goal=why)
        return Fall("forced", round, self._ticks[round], self._descent(position))

    def _descent(self, position: int) -> Word:
        """A round takes in any number of forced moves. These are the fewest that lead to an earlier one."""
        round, paths, queue = self._round(position), {position: Word()}, [position]
        for current in queue:
            targets = {name: self.after(current, name) for name in self.names(current) if name in self.forced}
            for name in sorted(targets, key=lambda name: self._round(targets[name])):
                if self._round(targets[name]) < round:
                    return (*paths[current], name)
                if self._round(targets[name]) == round and targets[name] not in paths:
                    paths[targets[name]] = (*paths[current], name)
                    queue.append(targets[name])
        raise AssertionError("a forced loss has a forced move")

    def _ways_out(self, round: int, goal: Goal) -> tuple[Set, Set]:
        """Where a way to the goal can leave the states that are stuck, and the states from which it can get there.

        The plant without its channels says which ways are hopeless. The whole game would be far too large to ask.
        """
        arena, space = self.arena, self.arena.space

        def job() -> tuple[Set, Set]:
            moves = [Move(Step(x, x, "news"), e.possible, e.relation) for x, e in arena.effects.items()]
            aim = arena.marked if goal == "marked" else arena.effects[TICK].possible
            alive = Search(arena, moves, backward=True).begin(aim, arena.plant.real() & ~arena.forbidden).finish()
            before = self._rounds[round - 1][0] if round else arena.real
            stuck = before & ~self._rounds[round][0]
            ends = stuck & space.any(
                move.possible if move.step.name == goal == TICK else move.relation.before(alive & ~before)
                for move in arena.moves
            )
            self._alive[goal] = alive
            return ends, Search(arena, arena.moves, backward=True).begin(ends, stuck).finish()

        if round not in self._ways:
            self._ways[round] = _within(self.budget, job)
        return self._ways[round]

    def direct_way(self, position: int) -> Word:
        arena, values, fall = self.arena, self.values[position], self.fall(position)
        assert values is not None
        ends, within = self._ways_out(fall.round, fall.goal)
        _, steps = _within(
            self.budget, lambda: run_to(arena.space, arena.moves, arena.space.state(values), ends, within)
        )
        word = tuple(step.name for step in steps)
        last = self.along(word, position)

        def leads_on(name: str) -> bool:
            after = self.values[onward := self.after(last, name)]
            alive = after is not None and _holds(arena.space, self._alive[fall.goal], after)
            return self._round(onward) < fall.round and (alive or name == fall.goal)

        exits = filter(leads_on, self.names(last))
        return (*word, max(exits, key=lambda name: self.fall(self.after(last, name)).ticks))

    def run(self, word: Word, trunk: Run | None) -> Run:
        names = word
        if self.game.network:
            names = on_the_network([self.game.steps[name] for name in word], self.game.lag)
        run = self.start
        if trunk is not None and (rest := _after(trunk, names)) is not None:
            run, names = trunk, rest
        for name in names:
            if not self.walker.is_illegal(run.states[-1]):
                run = run.then(name, self.walker.row(run.states[-1])[name][0])
        return self._caught_up(run, word)

    def _caught_up(self, run: Run, word: Word) -> Run:
        """The game is behind the plant. For the rest of the word, the plant does only what it has to."""
        for name in word[len(view(run)) :]:
            run = self._ready_for(run, name)
            row = self.walker.row(run.states[-1])
            if name not in row or self.walker.is_illegal(run.states[-1]):
                break
            run = run.then(name, row[name][0])
        return run

    def _ready_for(self, run: Run, name: str) -> Run:
        """With the fewest plant events that make a step possible, or that break a requirement first."""
        walker, queue, seen = self.walker, [run], set()
        for longer in queue:
            state = longer.states[-1]
            if name in walker.row(state) or walker.is_illegal(state):
                return longer
            # Reports are left out of the key: a plant that circles would fill the channel without end.
            if (key := (walker.plant_state(state), walker.commands(state))) not in seen:
                seen.add(key)
                queue += [longer.then(x, to[0]) for x, to in walker.row(state).items() if x in walker.hidden]
        return run


def _after(trunk: Run, names: Word) -> Word | None:
    """What is left of a run's steps after a trunk, which may have the two ends' steps of one tick in another order."""
    rest, hidden = list(names), trunk.walker.hidden
    for name in trunk.names:
        this_tick = rest[: rest.index(TICK)] if TICK in rest else rest
        same_end = [other for other in this_tick if name == TICK or (other in hidden) == (name in hidden)]
        if (same_end or rest)[:1] != [name]:
            return None
        rest.remove(name)
    return tuple(rest)
