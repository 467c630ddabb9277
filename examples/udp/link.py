"""One end of the link: a UDP socket on loopback, with injected jitter, and the runtime that undoes the jitter."""

import heapq
import random
import select
import socket
import time
from contextlib import suppress

from nsclang.runtime import Inbox, Outbox

DELAY = 2
"""Of both channels, as in line.nsc."""


class BrokenLinkError(Exception):
    """The network was worse than the model assumes."""


class Link:
    def __init__(self, own: socket.socket, peer: tuple[str, int], period: float, jitter: float, seed: int) -> None:
        own.connect(peer)
        own.setblocking(False)
        self._socket, self._period, self._jitter = own, period, jitter
        self._random = random.Random(seed)
        self._outbox, self._inbox = Outbox(), Inbox(DELAY)
        self._in_flight: list[tuple[float, bytes]] = []
        self.repeats = 0

    def begin(self, start: float) -> None:
        """Wait for the instant from which both ends count their ticks."""
        time.sleep(max(0.0, start - time.time()))
        self._next_tick = time.monotonic() + (start - time.time()) + self._period

    def send(self, events: list[str]) -> None:
        for event in events:
            self._post(self._outbox.stamp(event))

    def events(self):
        """Yield each event of the present tick when it is due, and return when the tick is over."""
        while True:
            over = time.monotonic() >= self._next_tick
            self._exchange()
            yield from self._inbox.tick() if over else self._inbox.release()
            for problem in self._inbox.problems():
                if problem.breaks_the_model:
                    raise BrokenLinkError(f"{problem.kind} message in tick {problem.tick}")
                self.repeats += problem.kind == "repeated"
            if over:
                break
            wake = min([self._next_tick, *(when for when, _ in self._in_flight)])
            select.select([self._socket], [], [], max(0.0, wake - time.monotonic()))
        self._post(self._outbox.tick())
        self._next_tick += self._period  # Not from the clock, or the ticks would drift.

    def _post(self, datagram: bytes) -> None:
        """The bad network: each datagram is held up at random, so some overtake, and one in five goes twice."""
        for _ in range(1 + (self._random.random() < 0.2)):
            lag = self._random.uniform(0, self._jitter * self._period)
            heapq.heappush(self._in_flight, (time.monotonic() + lag, datagram))

    def _exchange(self) -> None:
        while self._in_flight and self._in_flight[0][0] <= time.monotonic():
            with suppress(ConnectionError):  # If the other end has gone, the inbox reports the silence.
                self._socket.send(heapq.heappop(self._in_flight)[1])
        with suppress(BlockingIOError, ConnectionError):
            while True:
                self._inbox.receive(self._socket.recv(2048))
