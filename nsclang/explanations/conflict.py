"""The fewest requirements that cannot be met together."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from nsclang.model.expressions import components_read, names_read
from nsclang.model.flat import Model
from nsclang.model.searches import reachable

_Conflicts = Callable[[frozenset[str]], bool]


def requirement_names(model: Model) -> list[str]:
    return list(dict.fromkeys([r.name for r in model.requirements] + [send.name for send in model.send_conditions]))


def reads_of(model: Model) -> dict[str, set[str]]:
    """For each requirement, the other ones that it reads."""
    read = {name: set[str]() for name in requirement_names(model)}
    for r in model.requirements:
        read[r.name] |= names_read(r) | components_read(r.never) | components_read(r.initial_when)
    for send in model.send_conditions:
        read[send.name] |= components_read(send.condition)
    return {name: others.intersection(read) - {name} for name, others in read.items()}


def with_only(model: Model, names: Collection[str]) -> Model:
    """With these requirements, and those that they read."""
    kept = set(reachable(names, reads_of(model).__getitem__))
    return replace(
        model,
        requirements=tuple(r for r in model.requirements if r.name in kept),
        send_conditions=tuple(send for send in model.send_conditions if send.name in kept),
    )


def irreducible(names: Sequence[str], conflicts: _Conflicts) -> list[str]:
    """Of names that conflict, some that still do, and of which none can be left out. Earlier ones are preferred.

    It finds them one at a time, each by a search for the shortest head of the list that conflicts with those found.
    """
    found: list[str] = []
    candidates = list(names)
    while candidates and not conflicts(frozenset(found)):
        low, high = 0, 1
        while high < len(candidates) and not conflicts(frozenset([*found, *candidates[:high]])):
            low, high = high, 2 * high
        high = min(high, len(candidates))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if conflicts(frozenset([*found, *candidates[:middle]])) else (middle, high)
        found.append(candidates[high - 1])
        del candidates[high - 1 :]
    return found


def smallest(names: Sequence[str], found: list[str], conflicts: _Conflicts) -> list[str]:
    """A conflict with the fewest names: the one `found`, unless there is a smaller.

    A conflict holds a name from outside each set that can be met. So it tries a set that is smaller and does that for
    all such sets so far. If that can be met too, it is grown as far as can be, to rule out the most.
    """
    outsides: list[list[str]] = []
    while found and (guess := _hitting(outsides, len(found) - 1, frozenset())) is not None:
        if conflicts(guess):
            found = irreducible([name for name in names if name in guess], conflicts)
        else:
            met = _grown(guess, [name for name in names if name not in guess], conflicts)
            outsides.append([name for name in names if name not in met])
    return found


def _hitting(sets: Sequence[Sequence[str]], most: int, chosen: frozenset[str]) -> frozenset[str] | None:
    """The chosen names and so many more at most, with one from each set."""
    missed = min((names for names in sets if chosen.isdisjoint(names)), key=len, default=None)
    if missed is None:
        return chosen
    larger = (_hitting(sets, most - 1, chosen | {name}) for name in missed if most)
    return next((found for found in larger if found is not None), None)


def _grown(met: frozenset[str], others: Sequence[str], conflicts: _Conflicts) -> frozenset[str]:
    if not conflicts(met.union(others)):
        return met.union(others)
    if len(others) < 2:
        return met
    half = len(others) // 2
    return _grown(_grown(met, others[:half], conflicts), others[half:], conflicts)
