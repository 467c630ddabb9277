"""The subset construction: natural projection on automata (Definition 1)."""

from collections.abc import Collection
from typing import Generic, TypeVar

import numpy as np

from nsclang.automata.buckets import Buckets
from nsclang.automata.graph import ILLEGAL, MARKED, UNBOUNDED, Graph
from nsclang.automata.interning import Slots
from nsclang.native import Vector, call, mix, vector

Inner = TypeVar("Inner", bound=Graph)


class Subsets(Graph, Generic[Inner]):
    """Each state is a set of the inner graph's states, closed under the `hidden` labels.

    It is marked, or illegal, if one of its members is.
    """

    def __init__(self, what: str, inner: Inner, labels: int, hidden: Collection[int]) -> None:
        super().__init__(what)
        self.inner = inner
        self.hidden = vector("int8", np.isin(np.arange(labels), list(hidden)))
        self.table = Slots()
        self.members = vector("int32")
        """Every set's members in ascending order, one set after another."""
        self.start = vector("int64", [0])

        self.draft = vector("int32")
        """The set being built."""
        self.stamp = vector("int32")
        """For each inner state, the `round` in which it was last drafted."""
        self.round = 0
        self.draft_hash = 0

        self.seeds = Buckets(labels)
        """Where the members of one set lead."""

    def begin(self) -> None:
        """Make the first set for each start. Not a kernel."""
        states = self.inner.rows.start_states()
        call(self.open_each, states)
        self.rows.start_from(self.inner.rows, states)

    def open_each(self, states: Vector) -> None:
        """Replace each inner state by its set."""
        for index in range(len(states)):
            states[index] = self.singleton(states[index])

    def singleton(self, member: int) -> int:
        self.new_draft()
        self.include(member)
        return self.close()

    def positions(self, state: int) -> range:
        """Where a set's members are in `members`."""
        return range(self.start[state], self.start[state + 1])

    def position_of(self, state: int, member: int) -> int:
        """Where a member is in `members`."""
        low, size = self.start[state], self.start[state + 1] - self.start[state]
        while size > 1:
            half = size >> 1
            low = low + half if self.members[low + half] <= member else low
            size -= half
        return low

    def prefetch_members(self, state: int) -> None:
        """Start all the reads that a pass over the members' rows will need, so that their waits overlap."""
        for position in self.positions(state):
            self.inner.rows.row.prefetch(self.members[position])
        for position in self.positions(state):
            self.inner.rows.prefetch(self.members[position])

    def expand(self, state: int) -> None:
        for position in self.positions(state):
            for edge in self.inner.rows.edges(self.members[position]):
                if not self.hidden[self.inner.rows.label[edge]]:
                    self.sow(self.inner.rows.label[edge], self.inner.rows.target[edge])
        self.seeds.labels.sort(0, len(self.seeds.labels))
        first = len(self.rows.label)
        for index in range(len(self.seeds.labels)):
            self.rows.add_edge(self.seeds.labels[index], self.reap(self.seeds.labels[index]))
        self.rows.end_row(state, first)
        self.seeds.clear()

    def sow(self, label: int, target: int) -> None:
        """Note that a member leads to `target` by `label`."""
        self.seeds.add(label, target)
        self.stamp.prefetch(target)

    def reap(self, label: int) -> int:
        """The set that all the seeds of a label lead to."""
        self.new_draft()
        seed = self.seeds.newest[label]
        while seed >= 0:
            self.include(self.seeds.states[seed])
            seed = self.seeds.earlier[seed]
        return self.close()

    def new_draft(self) -> None:
        self.round += 1
        self.draft.resize(0, 0)
        self.draft_hash = 0

    def include(self, member: int) -> None:
        if member >= len(self.stamp):
            self.stamp.resize(self.inner.rows.states(), 0)
        if self.stamp[member] != self.round:
            self.stamp[member] = self.round
            self.draft.append(member)
            self.draft_hash ^= mix(member + 1)

    def close(self) -> int:
        """Close the draft under the hidden labels, and return its state."""
        self.rows.gauge.spend(len(self.draft) * 4)
        place = self.look_up()
        if self.table.number(place) < 0:  # A draft that equals a known set is closed already, as most are.
            seeds = len(self.draft)
            for index in range(seeds):
                self.inner.rows.row.prefetch(self.draft[index])
            for index in range(seeds):
                self.inner.rows.prefetch(self.draft[index])
            index = 0
            while index < len(self.draft):
                for edge in self.inner.edges(self.draft[index]):
                    if self.hidden[self.inner.rows.label[edge]]:
                        self.include(self.inner.rows.target[edge])
                index += 1
            if len(self.draft) > seeds:
                place = self.look_up()
        if self.table.number(place) >= 0:
            return self.table.number(place)
        self.store_draft()
        return self.table.fill(mix(self.draft_hash), place)

    def look_up(self) -> int:
        """The draft's slot. The hash ignores order and the stamps decide equality, so only a new set is sorted."""
        code = mix(self.draft_hash)
        place = self.table.seek(code, self.table.home(code))
        while self.table.number(place) >= 0 and not self.is_draft(self.table.number(place)):
            place = self.table.seek(code, place + 1)
        return place

    def is_draft(self, state: int) -> bool:
        if len(self.positions(state)) != len(self.draft):
            return False
        for position in self.positions(state):  # noqa: SIM110 (kernels have no generators)
            if self.stamp[self.members[position]] != self.round:
                return False
        return True

    def store_draft(self) -> None:
        self.draft.sort(0, len(self.draft))
        flags = 0
        for index in range(len(self.draft)):
            self.members.append(self.draft[index])
            flags |= self.inner.rows.flags[self.draft[index]]
        self.start.append(len(self.members))
        self.rows.add_state(flags & (MARKED | ILLEGAL))


def determinised(what: str, inner: Inner, labels: int, hidden: Collection[int]) -> Subsets[Inner]:
    """With every set that can be reached."""
    subsets = Subsets(what, inner, labels, hidden)
    subsets.begin()
    call(subsets.explore, UNBOUNDED)
    return subsets
