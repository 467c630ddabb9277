"""What would become of a command, were it sent now: whether it can be executed, and whether it is sure to be in time.

Both are questions about the pairs of the closed loop. They are asked for 62 commands at once, with a bit for each.
The command just sent is the last of its name to leave the channel, which is how it is told from earlier ones.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nsclang.control.hopes import Hopes
from nsclang.control.tables.arena import Arena, labels_where
from nsclang.control.tables.controller import Flags, Numbers
from nsclang.control.tables.graph import WAIT, Graph, flags
from nsclang.native import Struct, Vector, call, vector

_BITS = 62
_Words = NDArray[np.int64]


def prospects(arena: Arena, idle: Numbers, hopes: Hopes, commands: Sequence[int]) -> tuple[Flags, Flags]:
    """For each command and each state: whether it is of use there, and whether it is timely."""
    if not arena.networked:
        always = np.ones((len(commands), arena.supervisor.states), dtype=np.bool_)
        return always, always.copy()
    useful, timely = np.zeros((2, len(commands), arena.supervisor.states), dtype=np.bool_)
    for start in range(0, len(commands), _BITS):
        group = commands[start : start + _BITS]
        for flagged, words in zip((useful, timely), _prospects(arena, idle, hopes, group), strict=True):
            for bit in range(len(group)):
                flagged[start + bit] = words >> bit & 1
    return useful, timely


def _prospects(arena: Arena, idle: Numbers, hopes: Hopes, group: Sequence[int]) -> tuple[_Words, _Words]:
    loop, (control, observation) = arena.loop, arena.channels
    bits = {event: 1 << bit for bit, event in enumerate(group)}
    numbers = [arena.numbers.get(label.event, 0) for label in loop.events]

    def by_label(kind: str) -> Vector:
        return vector("int64", [bits.get(n, 0) * (x.kind == kind) for n, x in zip(numbers, loop.events, strict=True)])

    held = (control.holds[:, group].astype(np.int64) @ np.array(list(bits.values()), dtype=np.int64))[control.contents]
    kernel = _Fates(arena.pair_graph, idle[arena.owner], held, by_label("controllable"), by_label("command"))
    hoped = labels_where(loop, lambda x: x.kind == "uncontrollable" and arena.numbers[x.event] in hopes.unbounded)
    anything, lazily = flags(np.ones_like(hoped)), flags(~hoped)
    hits, misses = vector("int64"), vector("int64")
    call(kernel.seed, hits, misses, flags(labels_where(loop, lambda label: label.kind == "tick")))
    call(kernel.spread, hits, lazily, False)
    call(kernel.spread, misses, lazily, False)
    in_time, too_early = kernel.after_sending(hits), kernel.after_sending(misses)
    channel = arena.model.network.control  # type: ignore[union-attr]
    # Only a command that overtakes another can pave the way for it.
    overtakes = channel.order == "any" and (bool(channel.event_delays) or channel.delay[0] != channel.delay[1])
    call(kernel.spread, hits, anything, overtakes)
    useful = _of_any(arena, kernel.after_sending(hits))
    calm = (observation.holds[:, sorted(hopes.unbounded)].sum(axis=1) == 0)[observation.contents]
    sure = _of_any(arena, in_time * calm) & ~_of_any(arena, too_early * calm)
    # Where that lasts, the plant may be ready, and no report will ever say so.
    return useful, sure | _of_any(arena, arena.lasting(in_time & ~too_early & ~sure[arena.owner]))


def _of_any(arena: Arena, words: _Words) -> _Words:
    """For each state, the bits that any of its pairs has."""
    found = np.zeros(arena.supervisor.states, dtype=np.int64)
    pairs = np.flatnonzero(words)
    np.bitwise_or.at(found, arena.owner[pairs], words[pairs])
    return found


class _Fates(Struct):
    def __init__(self, graph: Graph, policy: Numbers, held: _Words, executes: Vector, sends: Vector) -> None:
        self.graph = graph
        self.policy = vector("int32", policy)
        self.held = vector("int64", held)
        """For each pair, the commands in its control channel."""
        self.executes = executes
        self.sends = sends
        self.work = vector("int32")
        self.listed = vector("int8")

    def seed(self, hits: Vector, misses: Vector, ticks: Vector) -> None:
        """Where the last command of a name can be executed, and where it lapses although it never could be."""
        out = self.graph.out
        for pair in range(self.graph.states):
            self.graph.gauge.spend(8)
            hit = lapsing = 0
            for edge in range(out.first[pair], out.first[pair + 1]):
                label, gone = out.label[edge], self.held[pair] & ~self.held[out.end[edge]]
                hit |= gone & self.executes[label]
                if self.graph.action[label] == self.policy[pair]:
                    hit |= self.held[pair] & self.sends[label]  # A newer one hides its fate.
                    if ticks[label]:
                        lapsing |= gone
            hits.append(hit)
            misses.append(lapsing & ~hit)

    def spread(self, words: Vector, followed: Vector, any_command: bool) -> None:
        """Back along these labels, with no commands but those that are needed, unless `any_command`."""
        into = self.graph.into
        self.listed.resize(self.graph.states, 0)
        for pair in range(self.graph.states):
            self.graph.gauge.spend(1)
            if words[pair] != 0:
                self.listed[pair] = 1
                self.work.append(pair)
        while len(self.work) > 0:
            target = self.work.pop()
            self.listed[target] = 0
            self.graph.gauge.spend(8)
            for edge in range(into.first[target], into.first[target + 1]):
                pair, label = into.end[edge], into.label[edge]
                action = self.graph.action[label]
                if followed[label] and (action == self.policy[pair] or (any_command and action != WAIT)):
                    new = words[target] & ~self.sends[label] & ~words[pair]
                    if new != 0:
                        words[pair] |= new
                        if not self.listed[pair]:
                            self.listed[pair] = 1
                            self.work.append(pair)

    def after_sending(self, words: Vector) -> _Words:
        """For each pair, the commands that lead to a pair with their own bit. Not a kernel."""
        found = vector("int64")
        call(self._after_sending, words, found)
        return found.to_numpy()

    def _after_sending(self, words: Vector, found: Vector) -> None:
        out = self.graph.out
        for pair in range(self.graph.states):
            self.graph.gauge.spend(8)
            word = 0
            for edge in range(out.first[pair], out.first[pair + 1]):
                word |= words[out.end[edge]] & self.sends[out.label[edge]]
            found.append(word)
