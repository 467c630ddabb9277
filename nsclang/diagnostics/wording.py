"""Phrases that many messages share."""

from collections.abc import Iterable, Sequence
from itertools import islice

_MAX_CANDIDATES = 20_000
_MAX_LENGTH = 80


def closest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` most likely misspells, if any is near enough. The first wins a tie."""
    folded = word.casefold()
    best, allowed = None, min(3, max(len(word) // 3, 1 if len(word) > 1 else 0))
    letters = set(folded)
    for candidate in islice(candidates, _MAX_CANDIDATES if len(word) <= _MAX_LENGTH else 0):
        other = candidate.casefold()
        if candidate == word or abs(len(other) - len(folded)) > allowed or len(letters - set(other)) > allowed:
            continue
        distance = _distance(folded, other)
        if distance <= allowed:
            best, allowed = candidate, distance - 1
    return best


def listing(words: Sequence[str], joiner: str = "and", most: int = 8) -> str:
    """`a`, `a and b`, `a, b and c`, or `a, b and 5 more`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def shown(name: str) -> str:
    """A name or a piece of source as messages show it."""
    return f"`{name if len(name) <= _MAX_LENGTH else name[: _MAX_LENGTH - 3] + '...'}`"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def ranged(bounds: tuple[int, int | None]) -> str:
    """As a model has it: `2`, `2..3` or `2..`."""
    return str(bounds[0]) if bounds[0] == bounds[1] else f"{bounds[0]}..{'' if bounds[1] is None else bounds[1]}"


def _distance(a: str, b: str) -> int:
    """The edits from one word to the other; swapping two neighbours is one."""
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    older: list[int] = []
    previous = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        row = [i]
        for j, y in enumerate(b, 1):
            cost = min(previous[j] + 1, row[-1] + 1, previous[j - 1] + (x != y))
            if i > 1 and j > 1 and x == b[j - 2] and a[i - 2] == y:
                cost = min(cost, older[j - 2] + 1)
            row.append(cost)
        older, previous = previous, row
    return previous[-1]
