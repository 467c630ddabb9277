"""Which commands the plant could ever execute, if they were sent now.

A command that enters a FIFO channel with counter d is executed if, after exactly d ticks, the commands before it have
all been executed and the plant allows its event. Later commands cannot help or hinder that. So let `ahead(s, d)` be the
set of events that can be allowed, with the channel empty, exactly d ticks after state s when nothing more is sent.

In a channel of any order, later commands can pave the way. There `ahead` is taken on the plant alone, as if every
command were at hand, which finds fewer commands pointless but never one too many.
"""

from nsclang.automata.alphabet import TICK_LABEL, Alphabet
from nsclang.automata.graph import Rows
from nsclang.model.flat import Channel
from nsclang.native import Struct, Vector, vector
from nsclang.network.networked import CommandedPlant

_BITS = 62
_UNKNOWN, _LISTED, _KNOWN = range(3)


class Prospects(Struct):
    """Sets of commands are `width` words of bits."""

    def __init__(self, commanded: CommandedPlant, alphabet: Alphabet, channel: Channel) -> None:
        self.commanded = commanded
        self.fifo = channel.order == "fifo"
        self.width = max(1, -(-len(alphabet.commands) // _BITS))
        self.last_plant_label = len(alphabet.plant_events)
        bits = [-1] * len(alphabet)
        by_delay: dict[int, int] = {}
        for bit, command in enumerate(alphabet.commands):
            bits[command] = bits[alphabet.event_of(command)] = bit
            shortest, longest = channel.delay_of(alphabet.labels[command].event)
            for delay in range(shortest, longest + 1):
                by_delay[delay] = by_delay.get(delay, 0) | 1 << bit
        self.bit = vector("int32", bits)
        """For a command and for its event."""
        self.delays = vector("int64", list(by_delay))
        self.with_delay = vector(
            "int64",
            [mask >> word * _BITS & (1 << _BITS) - 1 for mask in by_delay.values() for word in range(self.width)],
        )
        self.depths = max(by_delay, default=0) + 1
        self.ahead = vector("int64")
        """A set for each *cell*: a state times `depths`, plus a number of ticks."""
        self.progress = vector("int8")
        self.listed = vector("int64")
        self.useful = vector("int64")
        """A set for each state of `commanded`; its first word is -1 until it is known."""

    def is_useful(self, state: int, command: int) -> bool:
        return self.holds(self.useful, self.useful_at(state), command)

    def holds(self, sets: Vector, at: int, command: int) -> bool:
        bit = self.bit[command]
        return sets[at + bit // _BITS] >> bit % _BITS & 1 != 0

    def useful_at(self, state: int) -> int:
        """Where the state's set is in `useful`."""
        at = state * self.width
        if at >= len(self.useful) or self.useful[at] < 0:
            self.find_useful(state)
        return at

    def find_useful(self, state: int) -> None:
        self.useful.resize(self.commanded.rows.states() * self.width, -1)
        at = state * self.width
        for word in range(self.width):
            self.useful[at + word] = 0
        contents = self.commanded.right_state(state)
        if self.commanded.right.is_full(contents):
            return
        origin = state if self.fifo else self.commanded.left_state(state)
        for index in range(len(self.delays)):
            cell = origin * self.depths + max(self.delays[index], self.commanded.right.earliest_counter(contents))
            self.look_ahead(cell)
            for word in range(self.width):
                able = self.ahead[cell * self.width + word]
                self.useful[at + word] |= able & self.with_delay[index * self.width + word]

    def expanded(self, state: int) -> Rows:
        if self.fifo:
            self.commanded.edges(state)
            return self.commanded.rows
        self.commanded.left.edges(state)
        return self.commanded.left.rows

    def next_cell(self, rows: Rows, edge: int, ticks: int) -> int:
        """-1 for a command, or for a tick too many."""
        if rows.label[edge] == TICK_LABEL:
            ticks -= 1
        return (
            rows.target[edge] * self.depths + ticks if ticks >= 0 and rows.label[edge] <= self.last_plant_label else -1
        )

    def list_cell(self, cell: int) -> None:
        if cell >= len(self.progress):
            self.progress.resize(cell + 1, _UNKNOWN)
            self.ahead.resize(len(self.progress) * self.width, 0)
        if self.progress[cell] == _UNKNOWN:
            self.progress[cell] = _LISTED
            self.listed.append(cell)

    def look_ahead(self, origin: int) -> None:
        """List the unknown cells that `origin` depends on, then pass their sets back until nothing changes."""
        self.list_cell(origin)
        index = 0
        while index < len(self.listed):
            cell = self.listed[index]
            state, ticks = cell // self.depths, cell % self.depths
            rows = self.expanded(state)
            for edge in rows.edges(state):
                if self.next_cell(rows, edge, ticks) >= 0:
                    self.list_cell(self.next_cell(rows, edge, ticks))
            if ticks == 0:
                self.add_allowed(cell, state)
            index += 1
        changed = True
        while changed:
            changed = False
            for index in range(len(self.listed) - 1, -1, -1):
                changed |= self.absorb(self.listed[index])
            changed &= len(self.listed) > 1
        while len(self.listed):
            self.progress[self.listed.pop()] = _KNOWN

    def add_allowed(self, cell: int, state: int) -> None:
        if self.fifo:
            if len(self.commanded.right.messages(self.commanded.right_state(state))):
                return
            state = self.commanded.left_state(state)
        plant = self.commanded.left.rows
        for edge in plant.edges(state):
            bit = self.bit[plant.label[edge]]
            if bit >= 0:
                self.ahead[cell * self.width + bit // _BITS] |= 1 << bit % _BITS

    def absorb(self, cell: int) -> bool:
        state, ticks = cell // self.depths, cell % self.depths
        rows = self.expanded(state)
        changed = False
        for edge in rows.edges(state):
            onward = self.next_cell(rows, edge, ticks)
            for word in range(self.width if onward >= 0 else 0):
                new = self.ahead[onward * self.width + word] & ~self.ahead[cell * self.width + word]
                self.ahead[cell * self.width + word] |= new
                changed |= new != 0
        rows.gauge.spend(8)
        return changed
