"""Looking for a requested event that the controller starves, on either engine.

An event *starves* from a point on if it can never occur again under the controller, whatever the plant does, although
the supervisor has a way to it. The same is asked of a plant in which events that need never come have stopped coming:
all of them, and each on its own.

If the closed loop with the controller's memory can be listed, the answer is exact: the event is missing from a set of
situations that no run leaves. Otherwise single runs are tried until they repeat. An event that one of them lacks is
then looked for with the memory left out, which can prove starvation but not rule it out.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Generic, NamedTuple, Protocol, TypeVar

from nsclang.control.cycles import closed_parts
from nsclang.control.effort import OutOfWorkError
from nsclang.control.policy import Memory, Policy
from nsclang.limits import poll
from nsclang.model.searches import path

Pair = TypeVar("Pair", bound=Hashable)
State = TypeVar("State", bound=Hashable)
Known = TypeVar("Known", bound=Hashable, covariant=True)

_LISTING = 400_000
"""The work that listing may take, in steps of the plant and looks at a command."""
_TRYING = 400_000
"""The same for all single runs together."""
_MOST_SCENARIOS = 24


class Move(NamedTuple):
    """A step of the plant or the network."""

    name: str
    """As in a trace."""
    event: int
    """The plant event that occurs, or 0."""
    is_input: bool
    is_tick: bool


GLANCE = Move("", 0, True, True)
"""The tick of an untimed model, which only makes the controller look at the requests again."""


class ClosedLoop(Protocol[Pair, Known]):
    """The plant under its supervisor."""

    cost_of_a_step: int
    cost_of_a_way: int
    """The work that it takes to ask `has_way` about one pair."""

    def starts(self) -> Sequence[Pair]: ...

    def owner(self, pair: Pair) -> Known: ...

    def moves(self, pair: Pair) -> Sequence[tuple[Move, Pair]]:
        """All but commands."""

    def commanded(self, pair: Pair, event: int) -> Sequence[tuple[Move, Pair]]: ...

    def has_way(self, pair: Pair, event: int, absent: frozenset[int]) -> bool:
        """Whether some run with the requested commands, and without the `absent` events, leads to the event."""

    def is_shut_out(self, pair: Pair, event: int, absent: frozenset[int]) -> bool:
        """Whether it is sure, whatever the controller remembers, that the event never occurs once it rests here."""

    def opening(self, start: Pair) -> tuple[str, ...]:
        """The words with which a trace names its start."""


@dataclass(frozen=True)
class Starving:
    """A run in which some events never occur: `lead`, and then `cycle` again and again."""

    events: tuple[int, ...]
    lead: tuple[str, ...]
    cycle: tuple[str, ...]
    absent: tuple[int, ...]
    """The events that have stopped coming."""


@dataclass(frozen=True)
class Findings:
    starving: tuple[Starving, ...] = ()
    decided: bool = True
    """Whether no other event starves."""
    never_sent: tuple[int, ...] = ()


class Search(Generic[Pair, State]):
    """A *situation* is a pair with the controller's memory, after its answer to the last input."""

    def __init__(self, loop: ClosedLoop[Pair, State], policy: Policy[State], in_any_order: bool) -> None:
        """`in_any_order` says that the order of the queue changes nothing, so that it need not be remembered."""
        self.loop, self.policy, self.in_any_order = loop, policy, in_any_order
        self.requested = frozenset(policy.fresh.queue)
        self._answers: dict[tuple[State, Memory, bool], tuple[list[int], Memory]] = {}
        self._sent: set[int] = set()
        self._cost_of_an_answer = len(self.requested) + sum(map(len, policy.rivals.values())) // 4
        self._work = 0
        self._found: list[Starving] = []

    def findings(self, unbounded: Collection[int], listing: bool = True) -> Findings:
        """Unless `listing`, only single runs are tried."""
        if not self.requested:
            return Findings()
        scenarios = list(
            dict.fromkeys([frozenset(), frozenset(unbounded), *(frozenset([e]) for e in sorted(unbounded))])
        )
        try:
            self._work = _LISTING * listing
            self._list(scenarios)
            return Findings(tuple(self._found), True, tuple(sorted(self.requested - self._sent)))
        except OutOfWorkError:
            pass
        spare = _TRYING
        for position, absent in enumerate(scenarios[:_MOST_SCENARIOS]):
            self._work = share = spare // min(2, len(scenarios) - position)
            try:
                self._try(absent)
            except OutOfWorkError:
                self._work = 0
            spare -= share - self._work
        return Findings(tuple(self._found), False)

    def _list(self, scenarios: list[frozenset[int]]) -> None:
        numbers: dict[tuple[Pair, Memory], int] = {}
        leads: dict[int, tuple[str, ...]] = {}
        for start in self.loop.starts():
            for moves, situation in self._answered((), start, self.policy.fresh, False):
                leads.setdefault(numbers.setdefault(situation, len(numbers)), self.loop.opening(start) + _names(moves))
        situations = list(numbers)
        rows: list[list[tuple[tuple[Move, ...], int]]] = []
        for situation in situations:
            rows.append([])
            for moves, after in self._successors(situation):
                if after not in numbers:
                    numbers[after] = len(situations)
                    situations.append(after)
                rows[-1].append((moves, numbers[after]))
        occurring = {moves[0].event for row in rows for moves, _ in row}
        for absent in dict.fromkeys(scenario & occurring for scenario in scenarios):
            self._spend(len(rows) // 8)
            kept = [[edge for edge in row if edge[0][0].event not in absent] for row in rows] if absent else rows
            for part in closed_parts([[target for _, target in row] for row in kept]):
                ticks = [(node, edge) for node in part for edge in kept[node] if edge[0][0].is_tick]
                seen = {move.event for node in part for moves, _ in kept[node] for move in moves}
                if ticks and (events := self._starved(situations[part[0]][0], seen, absent)):
                    # The cycle has a tick, and shows something happening if anything does.
                    node, (moves, target) = ticks[0]
                    first, lead = path(leads, rows.__getitem__, node)
                    busy = ((at, edge) for at in part for edge in kept[at] if any(move.event for move in edge[0]))
                    at, (work, onward) = next(busy, (target, ((), target)))
                    there, back = path([target], kept.__getitem__, at)[1], path([onward], kept.__getitem__, node)[1]
                    cycle = _names(chain(moves, *there, work, *back))
                    self._found.append(
                        Starving(events, leads[first] + _names(chain(*lead)), cycle, tuple(sorted(absent)))
                    )

    def _try(self, absent: frozenset[int]) -> None:
        """Let the plant do each thing as soon as it can, but once a tick, until the run repeats."""
        start = self.loop.starts()[0]
        first, situation = next(self._answered((), start, self.policy.fresh, False))
        run, marks = list(first), {situation: len(first)}
        done: set[int] = set()
        while True:
            moves = [(move, pair) for move, pair in self.loop.moves(situation[0]) if move.event not in absent]
            self._spend(len(moves) * self.loop.cost_of_a_step // 4)
            if not moves:
                return
            move, pair = min(moves, key=lambda each: (each[0].event in done, each[0].is_tick))
            taken, situation = next(self._after(move, pair, situation[1]))
            run += taken
            done = set() if move.is_tick else done | {move.event} - {0}
            if move.is_tick and marks.setdefault(situation, len(run)) < len(run):
                break
        lead, cycle = run[: marks[situation]], run[marks[situation] :]
        seen = {move.event for move in cycle}
        events = []
        self._spend(self.loop.cost_of_a_way)
        for event in self._missing(seen):
            with suppress(OutOfWorkError):  # This run may just be unlucky for the event, unless every run is.
                if self.loop.is_shut_out(situation[0], event, absent) and self.loop.has_way(
                    situation[0], event, absent
                ):
                    events.append(event)
        if events:
            opening = self.loop.opening(start)
            self._found.append(Starving(tuple(events), opening + _names(lead), _names(cycle), tuple(sorted(absent))))

    def _missing(self, seen: set[int]) -> list[int]:
        return sorted(self.requested.difference(seen, *(starving.events for starving in self._found)))

    def _starved(self, pair: Pair, seen: set[int], absent: frozenset[int]) -> tuple[int, ...]:
        missing = self._missing(seen)
        self._spend(self.loop.cost_of_a_way if missing else 0)
        return tuple(event for event in missing if self.loop.has_way(pair, event, absent))

    def _successors(self, situation: tuple[Pair, Memory]) -> Iterator[tuple[tuple[Move, ...], tuple[Pair, Memory]]]:
        for move, pair in self.loop.moves(situation[0]):
            yield from self._after(move, pair, situation[1])

    def _after(self, move: Move, pair: Pair, memory: Memory) -> Iterator[tuple[tuple[Move, ...], tuple[Pair, Memory]]]:
        self._spend(self.loop.cost_of_a_step)
        return (
            self._answered((move,), pair, memory, move.is_tick) if move.is_input else iter([((move,), (pair, memory))])
        )

    def _answered(
        self, before: tuple[Move, ...], pair: Pair, memory: Memory, ticked: bool
    ) -> Iterator[tuple[tuple[Move, ...], tuple[Pair, Memory]]]:
        key = self.loop.owner(pair), memory, ticked
        if key not in self._answers:
            commands, _, after = self.policy.answer(*key)
            self._spend(self._cost_of_an_answer + len(commands))
            self._answers[key] = commands, after._replace(queue=memory.queue) if self.in_any_order else after
            self._sent.update(commands)
        commands, memory = self._answers[key]
        reached = {pair: before}
        for event in commands:
            self._spend(len(reached) * self.loop.cost_of_a_step)
            reached = {
                to: (*moves, move) for at, moves in reached.items() for move, to in self.loop.commanded(at, event)
            }
        return ((moves, (at, memory)) for at, moves in reached.items())

    def _spend(self, work: int) -> None:
        if (self._work - work) >> 12 != self._work >> 12:
            poll()
        self._work -= work
        if self._work < 0:
            raise OutOfWorkError


def _names(moves: Iterable[Move]) -> tuple[str, ...]:
    return tuple(move.name for move in moves if move.name)
