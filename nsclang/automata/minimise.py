"""Hopcroft's minimisation, for partial transition functions.

States sit in one array, block by block. A *splitter* is a block not yet used to tell apart the states that enter it by
some label from those that do not. When a block splits, the smaller part becomes the new block and a splitter, so each
edge is looked at O(log n) times.
"""

from nsclang.automata.buckets import Buckets
from nsclang.automata.graph import MARKED, Rows
from nsclang.automata.predecessors import Predecessors
from nsclang.automata.quotient import quotient
from nsclang.native import Struct, call, vector


def minimal(rows: Rows, labels: int) -> Rows:
    """The smallest graph with the same language and marking. It and `rows` are in the form that `quotient` gives."""
    partition = _Partition(rows, labels)
    call(partition.refine)
    if len(partition.first) == rows.states():
        return rows
    classes = partition.block
    del partition
    return quotient(rows, classes)


class _Partition(Struct):
    def __init__(self, rows: Rows, labels: int) -> None:
        self.rows = rows
        self.incoming = Predecessors(rows)
        self.order = vector("int32")
        self.place = vector("int32")
        self.block = vector("int32")
        self.first = vector("int32", [0])
        self.stop = vector("int32", [rows.states()])
        self.picked = vector("int32", [0])
        """For each block, how many states have been moved to its front."""
        self.alone = vector("int8")
        """For each state, whether it is known to have a block to itself. Small enough to stay in the cache."""
        self.touched = vector("int32")
        self.splitters = vector("int32", [0])
        self.sources = Buckets(labels)
        """The states that enter the splitter."""

    def refine(self) -> None:
        for state in range(self.rows.states()):
            self.order.append(state)
            self.place.append(state)
            self.block.append(0)
            self.alone.append(0)
        for state in range(self.rows.states()):
            if self.rows.flags[state] & MARKED:
                self.pick(state)
        self.split()
        while len(self.splitters) and len(self.first) < self.rows.states():
            self.gather(self.splitters.pop())
            for index in range(len(self.sources.labels)):
                link = self.sources.newest[self.sources.labels[index]]
                while link >= 0:
                    self.pick(self.sources.states[link])
                    link = self.sources.earlier[link]
                self.split()

    def gather(self, splitter: int) -> None:
        self.sources.clear()
        for place in range(self.first[splitter], self.stop[splitter]):
            if place + 8 < self.stop[splitter]:
                self.incoming.start.prefetch(self.order[place + 8])
                self.incoming.prefetch(self.order[place + 4])
            for edge in self.incoming.edges(self.order[place]):
                label, source = self.incoming.label[edge], self.incoming.source[edge]
                if self.alone[source]:
                    continue
                self.sources.add(label, source)
                self.block.prefetch(source)
                self.place.prefetch(source)
            self.rows.gauge.spend(16)

    def pick(self, state: int) -> None:
        block = self.block[state]
        if self.stop[block] - self.first[block] == 1:
            self.alone[state] = 1
            return
        if self.picked[block] == 0:
            self.touched.append(block)
        front = self.first[block] + self.picked[block]
        self.picked[block] += 1
        other, place = self.order[front], self.place[state]
        self.order[front], self.order[place] = state, other
        self.place[state], self.place[other] = front, place

    def split(self) -> None:
        while len(self.touched):
            block = self.touched.pop()
            first, stop = self.first[block], self.stop[block]
            middle = first + self.picked[block]
            self.picked[block] = 0
            if middle == stop:
                continue
            if middle - first <= stop - middle:
                self.first[block] = stop = middle
            else:
                self.stop[block] = first = middle
            for place in range(first, stop):
                self.block[self.order[place]] = len(self.first)
            self.alone[self.order[first]] = int(stop - first == 1)
            self.incoming.start.prefetch(self.order[first])
            self.splitters.append(len(self.first))
            self.first.append(first)
            self.stop.append(stop)
            self.picked.append(0)
