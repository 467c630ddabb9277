"""Π as it runs: the plant between its two channels."""

from bisect import insort
from random import Random

from nsclang.live.fields import Values
from nsclang.live.plant import LivePlant
from nsclang.model.flat import TICK, Channel

_LOSS_RATE = 0.2
"""How often a channel that may lose a message does."""


class Line:
    """One channel. `chance` picks from a range of delays, and what is lost."""

    def __init__(self, channel: Channel, chance: Random) -> None:
        self.messages: list[tuple[int, str]] = []
        """Each with the tick in which it arrives, soonest first."""
        self.now = 0
        self._channel = channel
        self._delays = dict(channel.event_delays)
        self._chance = chance
        self._lost_in_a_row = 0

    def put(self, event: str) -> bool:
        """False if the message is lost."""
        channel = self._channel
        if channel.capacity is not None and len(self.messages) >= channel.capacity:
            return False
        if self._lost_in_a_row != channel.loss and self._chance.random() < _LOSS_RATE:
            self._lost_in_a_row += 1
            return False
        self._lost_in_a_row = 0
        shortest, longest = self._delays.get(event, channel.delay)
        due = self.now + (shortest if shortest == longest else self._chance.randint(shortest, longest))
        if channel.order == "fifo" and self.messages:
            due = max(due, self.messages[-1][0])
        insort(self.messages, (due, event), key=lambda message: message[0])
        return True

    def arrived(self) -> list[str]:
        """The messages that can be taken now."""
        found = []
        for due, event in self.messages[: 1 if self._channel.order == "fifo" else None]:
            if due > self.now:
                break
            found.append(event)
        return found

    def take(self, event: str) -> None:
        self.messages.remove((self.now, event))

    def tick(self) -> list[str]:
        """Returns the messages that lapse."""
        lapsed = [event for due, event in self.messages if due == self.now]
        del self.messages[: len(lapsed)]
        self.now += 1
        return lapsed


class World:
    """Without channels it is just the plant, and `send`, `reports` and `receive` are not used."""

    def __init__(self, plant: LivePlant, start: Values, chance: Random) -> None:
        network = plant.model.network
        self.plant = plant
        self.values = start
        self.broken = plant.is_forbidden(start)
        """Whether a requirement has been broken. `values` then stays as it was just before."""
        self.control = network and Line(network.control, chance)
        self.observation = network and Line(network.observation, chance)
        self._preempts = network.preempts if network else "nothing"

    def send(self, event: str) -> bool:
        """`event!`. False if it is lost."""
        assert self.control
        return self.control.put(event)

    def reports(self) -> list[str]:
        """The events `x` for which `x?` can occur now."""
        return self.observation.arrived() if self.observation else []

    def receive(self, event: str) -> None:
        """`event?`."""
        assert self.observation
        self.observation.take(event)

    def orders(self) -> list[str]:
        """The forcible events whose command has arrived, and which the plant allows."""
        events = self.plant.events
        arrived = self.control.arrived() if self.control else []
        return [x for x in arrived if self.plant.allows(self.values, x) and events[x].forcible]

    def can(self, event: str) -> bool:
        """Whether a plant event, or `tick`, can occur now."""
        if self.broken or (event == TICK and self.reports()) or not self.plant.allows(self.values, event):
            return False
        if event == TICK:
            return self._preempts == "nothing" or not self.orders()
        if self.plant.events[event].controllable:
            return not self.control or event in self.control.arrived()
        return self._preempts != "all" or not self.orders()

    def do(self, event: str) -> None:
        """A plant event, or `tick`, that `can` occur."""
        after = self.plant.after(self.values, event)
        self.broken = after is None
        self.values = self.values if after is None else after
        if not self.control or not self.observation:
            return
        if event == TICK:
            self.control.tick()
            self.observation.tick()
            return
        if self.plant.events[event].controllable:
            self.control.take(event)
        if self.plant.events[event].observable:
            self.observation.put(event)
