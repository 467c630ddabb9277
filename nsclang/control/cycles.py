"""The parts of a small graph that no run leaves."""

from collections.abc import Sequence


def closed_parts(rows: Sequence[Sequence[int]]) -> list[list[int]]:
    """The strongly connected sets of nodes that no edge leaves, each in ascending order, by their first node.

    Search backwards from each node not yet seen. Each closed set then holds the root of a search.
    """
    before: list[list[int]] = [[] for _ in rows]
    for node, row in enumerate(rows):
        for target in row:
            before[target].append(node)
    seen, roots = bytearray(len(rows)), []
    for root in range(len(rows) - 1, -1, -1):
        if not seen[root]:
            roots.append(root)
            _flood(before, root, seen)
    # No root reaches an earlier one, so one that reaches no later root's set is in a closed set itself.
    seen, inside, parts = bytearray(len(rows)), bytearray(len(rows)), []
    for root in reversed(roots):
        if not seen[root]:
            parts.append(sorted(_flood(rows, root, inside)))
            _flood(before, root, seen)
    return sorted(parts)


def _flood(rows: Sequence[Sequence[int]], root: int, seen: bytearray) -> list[int]:
    found = [root]
    seen[root] = 1
    for node in found:
        for target in rows[node]:
            if not seen[target]:
                seen[target] = 1
                found.append(target)
    return found
