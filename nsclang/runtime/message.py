"""The format on the wire: one JSON object in each datagram."""

import json
from dataclasses import dataclass

VERSION = 1


@dataclass(frozen=True)
class Message:
    run: int
    number: int
    """How many events were sent before this message."""
    tick: int
    event: str | None
    """None says that all events up to the end of `tick` have been sent."""

    def encode(self) -> bytes:
        return json.dumps({"version": VERSION, **vars(self)}, separators=(",", ":")).encode()


def decode(datagram: bytes) -> Message | None:
    """None for anything that is not a message of this version."""
    try:
        fields = json.loads(datagram)
        version, message = fields["version"], Message(fields["run"], fields["number"], fields["tick"], fields["event"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    counts = all(type(count) is int and count >= 0 for count in (message.run, message.number, message.tick))
    return message if version == VERSION and counts and isinstance(message.event, str | None) else None
