"""A graph's edges, grouped by their targets."""

from nsclang.automata.graph import Rows
from nsclang.native import Struct, call, vector


class Predecessors(Struct):
    """Edges whose target is negative, which stands for one not yet known, are left out."""

    def __init__(self, rows: Rows) -> None:
        self.start = vector("int64")
        self.source = vector("int32")
        self.label = vector("int16")
        call(self.fill, rows)

    def edges(self, state: int) -> range:
        return range(self.start[state], self.start[state + 1])

    def prefetch(self, state: int) -> None:
        self.source.prefetch(self.start[state])
        self.label.prefetch(self.start[state])

    def fill(self, rows: Rows) -> None:
        self.start.resize(rows.states() + 1, 0)
        for edge in range(len(rows.target)):
            if rows.target[edge] >= 0:
                self.start[rows.target[edge]] += 1
            rows.gauge.spend(1)
        for state in range(rows.states()):
            self.start[state + 1] += self.start[state]
        self.source.resize(self.start[rows.states()], 0)
        self.label.resize(len(self.source), 0)
        for state in range(rows.states()):
            for edge in rows.edges(state):
                target = rows.target[edge]
                if target >= 0:
                    place = self.start[target] - 1
                    self.start[target] = place
                    self.source[place] = state
                    self.label[place] = rows.label[edge]
            rows.gauge.spend(8)
