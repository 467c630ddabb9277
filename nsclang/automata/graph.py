"""Labelled graphs that are built as they are visited. The initial states come first, so 0 is always one of them."""

import numpy as np
from numpy.typing import NDArray

from nsclang.automata.automaton import Automaton, Start
from nsclang.model.searches import path
from nsclang.native import Gauge, Struct, Vector, vector

MARKED = 1
ILLEGAL = 2
"""Bits of a state's flags. The bits above are for the graph's owner."""

_DEGREE_BITS = 24
_DEGREE_MASK = (1 << _DEGREE_BITS) - 1


def edges_of(row: int) -> range:
    """For an element of `Rows.row`. Not for kernels."""
    first, degree = divmod(max(row, 0), 1 << _DEGREE_BITS)
    return range(first, first + degree)


class Rows(Struct):
    """The states found so far, and for each expanded one a row of edges in the order of their labels."""

    def __init__(self, what: str = "states") -> None:
        self.flags = vector("int8")
        self.row = vector("int64")
        """The first edge and the number of edges, packed; -1 until the state is expanded."""
        self.label = vector("int16")
        self.target = vector("int32")
        self.gauge = Gauge(what)
        self.starts = [Start({}, 0)]
        """Several may share a state. Not for kernels."""

    def states(self) -> int:
        return len(self.flags)

    def add_state(self, flags: int) -> None:
        self.flags.append(flags)
        self.row.append(-1)
        self.gauge.count()

    def add_edge(self, label: int, target: int) -> None:
        self.label.append(label)
        self.target.append(target)

    def end_row(self, state: int, first: int) -> None:
        """Give `state` the edges that were added from position `first` on."""
        degree = len(self.label) - first
        if degree > _DEGREE_MASK:
            self.row.overflow(degree)
        self.row[state] = first << _DEGREE_BITS | degree
        self.gauge.spend(degree)

    def edges(self, state: int) -> range:
        """Empty for a state that has not been expanded."""
        row = max(self.row[state], 0)
        first = row >> _DEGREE_BITS
        return range(first, first + (row & _DEGREE_MASK))

    def find(self, state: int, label: int) -> int:
        """The first edge of a state with this label, or -1."""
        for edge in self.edges(state):
            if self.label[edge] >= label:
                return edge if self.label[edge] == label else -1
        return -1

    def prefetch(self, state: int) -> None:
        first = max(self.row[state], 0) >> _DEGREE_BITS
        self.label.prefetch(first)
        self.target.prefetch(first)

    def offsets(self) -> NDArray[np.int64]:
        """Where each row starts, for a graph whose states were all expanded, and in order. Not a kernel."""
        return np.append(self.row.to_numpy() >> _DEGREE_BITS, len(self.label))

    def start_states(self) -> Vector:
        """The state of each start. Not a kernel."""
        return vector("int32", [start.state for start in self.starts])

    def start_from(self, other: "Rows", states: Vector) -> None:
        """Take another graph's starts, each to one of these states, or nowhere if that is negative. Not a kernel."""
        pairs = zip(other.starts, states.to_numpy().tolist(), strict=True)
        self.starts = [Start(start.values, state) for start, state in pairs if state >= 0]

    def run_to(self, goal: int) -> tuple[Start, list[int]]:
        """A shortest run along the edges found so far: its start and its labels. Not a kernel."""
        origin, labels = self.path_to(goal, [start.state for start in self.starts])
        return next(start for start in self.starts if start.state == origin), labels

    def path_to(self, goal: int, origins: list[int], avoiding: int = -1) -> tuple[int, list[int]]:
        """The origin and the labels of a shortest path, if need be `avoiding` a label. Not a kernel."""
        row, all_labels, targets = self.row.to_numpy().clip(0), self.label.to_numpy(), self.target.to_numpy()

        def edges(state: int) -> list[tuple[int, int]]:
            first, degree = divmod(int(row[state]), 1 << _DEGREE_BITS)
            own = slice(first, first + degree)
            pairs = zip(all_labels[own].tolist(), targets[own].tolist(), strict=True)
            return [(label, target) for label, target in pairs if label != avoiding]

        return path(origins, edges, goal)


class Graph(Struct):
    """Rows, and a rule for filling them in."""

    def __init__(self, what: str) -> None:
        self.rows = Rows(what)

    def expand(self, state: int) -> None:
        """Add the row of a state."""
        raise NotImplementedError

    def prepare(self, state: int) -> None:
        """Start reading what the states soon after this one will need for their expansion."""

    def edges(self, state: int) -> range:
        if self.rows.row[state] < 0:
            self.expand(state)
        return self.rows.edges(state)

    def explore(self, most: int) -> bool:
        """Expand all that is reachable, unless that is over `most` states. A fresh graph is numbered breadth first."""
        state = 0
        while state < self.rows.states() <= most:
            self.prepare(state)
            self.edges(state)
            state += 1
        return state == self.rows.states()


UNBOUNDED = 1 << 62


class Table(Graph):
    """A graph that is complete from the start."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows

    def expand(self, state: int) -> None:
        pass


def rows_of(automaton: Automaton, relabel: NDArray[np.int64] | None = None) -> Rows:
    """An automaton's rows, with label `i` renamed `relabel[i]`, and the initial state swapped with state 0."""
    labels = automaton.labels if relabel is None else relabel.astype(np.int16)[automaton.labels]
    targets = automaton.targets
    if relabel is not None and np.any(np.diff(relabel) < 0):
        order = np.lexsort((labels, automaton.sources()))
        labels, targets = labels[order], targets[order]
    flags = automaton.marked.astype(np.int8) * MARKED
    if automaton.illegal is not None:
        flags |= automaton.illegal.astype(np.int8) * ILLEGAL
    degrees = np.diff(automaton.offsets)
    if degrees.max() > _DEGREE_MASK:
        raise OverflowError("too many transitions from one state")
    row = automaton.offsets[:-1] << _DEGREE_BITS | degrees
    if automaton.initial:
        swap = np.arange(automaton.states, dtype=np.int32)
        swap[[0, automaton.initial]] = automaton.initial, 0
        flags, row, targets = flags[swap], row[swap], swap[targets]
    rows = Rows()
    swapped = {0: automaton.initial, automaton.initial: 0}
    rows.starts = [Start(s.values, swapped.get(s.state, s.state)) for s in automaton.starts] or rows.starts
    rows.flags, rows.row = vector("int8", flags), vector("int64", row)
    rows.label, rows.target = vector("int16", labels), vector("int32", targets)
    return rows
