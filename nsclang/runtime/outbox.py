"""The sending end of a channel."""

from nsclang.runtime.message import Message


class Outbox:
    """Makes the datagrams to send. Give each start of the plant a new `run`, so that old datagrams are told apart."""

    def __init__(self, *, run: int = 0) -> None:
        self._run = run
        self._sent = 0
        self._tick = 0

    def stamp(self, event: str) -> bytes:
        """The datagram for an event of the present tick."""
        self._sent += 1
        return Message(self._run, self._sent - 1, self._tick, event).encode()

    def tick(self) -> bytes:
        """Go on to the next tick. The datagram lets the other end tell a quiet tick from a lost message."""
        self._tick += 1
        return Message(self._run, self._sent, self._tick - 1, None).encode()
