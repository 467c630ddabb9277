"""The search that every small graph in plain Python needs."""

from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")


def reachable(roots: Iterable[T], onward: Callable[[T], Iterable[T]]) -> list[T]:
    """The roots, and then all that they lead to, each once and in the order in which it is found."""
    found = dict.fromkeys(roots)
    waiting = list(found)
    while waiting:
        for node in onward(waiting.pop()):
            if node not in found:
                found[node] = None
                waiting.append(node)
    return list(found)
