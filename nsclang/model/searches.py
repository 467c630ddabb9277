"""Searches on a graph in plain Python, given as a function from a node to what follows it."""

from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")
Label = TypeVar("Label")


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


def path(roots: Iterable[T], edges: Callable[[T], Iterable[tuple[Label, T]]], goal: T) -> tuple[T, list[Label]]:
    """A shortest path, which must exist: its root, and the labels of its edges."""
    came_by: dict[T, tuple[T, Label] | None] = dict.fromkeys(roots)
    queue = list(came_by)
    for node in queue:
        if goal in came_by:
            break
        for label, target in edges(node):
            if target not in came_by:
                came_by[target] = node, label
                queue.append(target)
    labels = []
    while step := came_by[goal]:
        goal = step[0]
        labels.append(step[1])
    return goal, labels[::-1]
