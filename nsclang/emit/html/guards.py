"""What a symbolic supervisor adds to the model's own requirements, as conditions in the user's names."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

from nsclang.emit.needs_text import Writer
from nsclang.errors import LimitError
from nsclang.symbolic.arena import Arena
from nsclang.symbolic.guards import Ranges, Term, essential
from nsclang.symbolic.rules import Rules, condition_of
from nsclang.symbolic.search import Search
from nsclang.symbolic.space import Set

_MOST_TERMS = 40
_REACHING = 200_000
"""The work that the reachable states may cost. They make the conditions shorter, since no other state matters."""
_WRITING = 1_000_000
"""The work after which no further condition is looked for."""
_WIDEST = 300_000
"""The bits that a step changes, times the nodes of its set. It spares the search for a large plant's `tick`."""


@dataclass(frozen=True)
class Guard:
    step: str
    lines: tuple[str, ...] = ()
    """The condition. Empty if it is too long to read."""
    reads: tuple[str, ...] = ()
    """In its place, what it depends on. Empty too if there was no time to find that out."""


def guards(arena: Arena, kept: Set) -> list[Guard]:
    """For each step that the supervisor ever withholds although it would break no requirement at once."""
    space, writer, found = arena.space, _Writer(arena), []
    reach = Search(arena, arena.moves, backward=False).begin(arena.starts, kept)
    occurring = reach.found if reach.advance(_REACHING) else kept
    end = space.work + _WRITING
    # The tick of the warm-up, if there is one, comes with the other.
    for name in sorted((name for name, step in arena.game.steps.items() if step.kind != "news"), key="tick".__eq__):
        space.poll()
        relations = [move.relation for move in arena.moves if move.step.name == name]
        if space.work > end:
            found.append(Guard(name))
            continue
        allowed = occurring & space.any(relation.before(kept) for relation in relations)
        withheld = occurring & space.any(relation.before(~arena.forbidden) for relation in relations) & ~allowed
        if withheld.satisfiable():
            found.append(_guard(arena, writer, name, allowed, withheld, relations[0].places))
    return found


def _guard(arena: Arena, writer: "_Writer", name: str, on: Set, off: Set, places: frozenset[int]) -> Guard:
    if len(places) * off.node_count() > _WIDEST:
        return Guard(name)
    with suppress(LimitError):
        return Guard(name, writer.lines(condition_of(arena, on, off, name, places, _MOST_TERMS)))
    fields = essential(arena.space, on, off)[2]
    return Guard(name, reads=tuple(dict.fromkeys(map(writer.subject, fields))))


class _Writer(Writer):
    """Also has words for what the language cannot read: clocks, and commands under way."""

    def __init__(self, arena: Arena) -> None:
        super().__init__(arena, Rules({}, None, {}), "")
        slots = arena.game.slots.items()
        self._sent = {field: (event, fields[-1] - field) for event, fields in slots for field in fields}
        """For each slot, its command and the ticks since that was sent."""

    def subject(self, number: int) -> str:
        field = self._fields[number]
        if number in self._sent:
            return f"sent({self._sent[number][0]}!)"
        return f"clock({field.name})" if field.kind == "clock" else field.name

    def _tests(self, term: Term, negated: bool, joiner: str) -> list[str]:
        """Where a term wants neighbouring slots empty, that is one test."""
        tests = super()._tests({n: ranges for n, ranges in term.items() if n not in self._sent}, negated, joiner)
        slots = sorted((*self._sent[n], ranges[0][0]) for n, ranges in term.items() if n in self._sent)
        for _, group in groupby(enumerate(slots), lambda s: s if s[1][2] else (s[1][0], s[1][1] - s[0])):
            (event, first, filled), *rest = (slot for _, slot in group)
            ticks = f"{first}..{rest[-1][1]}" if rest else first
            tests.append(f"{'not ' * (filled == negated)}sent({event}!, {ticks})")
        return tests

    def _test(self, number: int, ranges: Ranges) -> tuple[list[str], str]:
        if self._fields[number].kind in ("state", "variable"):
            return super()._test(number, ranges)
        name = self.subject(number)
        return [f"{name} == {low}" if low == high else f"{name} in {low}..{high}" for low, high in ranges], " or "
