"""From a model to the terms of its link."""

import hashlib
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING

from nsclang.errors import UsageError
from nsclang.model.flat import Channel, Event, Model
from nsclang.model.starts import Starts
from nsclang.runtime.end import Choice, Lane, Terms

if TYPE_CHECKING:
    from nsclang.control import Controller
    from nsclang.results import Synthesis

DEFAULT_TICK_MS = 100
LONGEST_TICK_MS = 86_400_000
_LARGEST_WORD = 65_535


def checked_time(milliseconds: object, what: str = "a tick") -> int:
    if not isinstance(milliseconds, int) or not 1 <= milliseconds <= LONGEST_TICK_MS:
        raise UsageError(
            f"{what} lasts a whole number of milliseconds from 1 to {LONGEST_TICK_MS:,}, not {milliseconds}"
        )
    return milliseconds


def terms_of(subject: "Model | Synthesis", tick_ms: int = DEFAULT_TICK_MS) -> Terms:
    """A model is enough for the plant's end. The controller's needs the synthesis, which settles the capacities."""
    model = subject if isinstance(subject, Model) else subject.model
    network = model.network
    if network is None:
        hint = "add `channel control { delay 1; }` and `channel observation { delay 1; order fifo; }`"
        raise UsageError(f"{model.name} has no channels, so its controller is not safe behind a network; {hint}")

    def lane(channel: Channel, carries: Callable[[Event], bool]) -> Lane:
        """Of a range of delays it takes the longest, which leaves the network the most time."""
        own = dict(channel.event_delays)
        delays = tuple(own.get(event.name, channel.delay)[1] if carries(event) else -1 for event in model.events)
        shortest = min((delay for delay in delays if delay >= 0), default=channel.delay[1])
        return Lane(delays, shortest, channel.order == "fifo", None if subject is model else channel.capacity or 0)

    terms = Terms(
        fingerprint=int.from_bytes(hashlib.sha256(_spelt(model).encode(errors="backslashreplace")).digest()[:4]),
        tick_ms=checked_time(tick_ms),
        events=tuple(event.name for event in model.events),
        commands=lane(network.control, lambda event: event.controllable),
        reports=lane(network.observation, lambda event: event.observable),
        early=network.preempts == "all",
        choices=tuple(Choice(c.name, c.low, c.numbers[-1], c.value_names) for c in Starts(model).choices),
    )
    if terms.slack < 1:
        least = "2, with `preempts all`" if terms.early else "1"
        raise UsageError(f"no network is as fast as {model.name} assumes: its two delays must add up to {least}")
    sizes = [2 * len(terms.events), terms.commands.capacity or 0, *(c.high - c.low for c in terms.choices)]
    if max(sizes) > _LARGEST_WORD:
        raise UsageError(f"{model.name} has more events, capacity or starts than the 16-bit words of a link can count")
    return terms


def refuse_forcing(controller: "Controller") -> None:
    if controller.forced:
        event = controller.events[controller.forced[0] - 1].name
        hint = "make it controllable and forcible, so that a command does it, or give it an upper time bound"
        raise UsageError(f"the controller relies on forcing `{event}` at once, which no link can carry; {hint}")


def _spelt(part: object) -> str:
    """The model as text that depends neither on its file's name, layout and comments, nor on the process.

    Capacities are left out: the controller's end tells the plant's.
    """
    if is_dataclass(part):
        unspelt = "name" if isinstance(part, Model) else "capacity"
        values = [(f, getattr(part, f.name)) for f in fields(part) if f.compare and f.name != unspelt]
        return "{" + ",".join(f"{f.name}={_spelt(value)}" for f, value in values if value != f.default) + "}"
    if isinstance(part, tuple | frozenset):
        return "(" + ",".join(map(_spelt, part if isinstance(part, tuple) else sorted(part))) + ")"
    return str(int(part)) if isinstance(part, int) else ascii(part)
