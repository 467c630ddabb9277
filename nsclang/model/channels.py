"""Lowers the channel declarations to the network."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal, TypeVar

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Note
from nsclang.diagnostics.wording import closest, listing, shown
from nsclang.model.flat import TICK, Channel, Network
from nsclang.model.frames import Failed
from nsclang.model.instances import Instances
from nsclang.syntax import tree
from nsclang.syntax.limits import MAX_CHANNEL_NUMBER
from nsclang.syntax.tokens import Token

_Word = TypeVar("_Word", bound=str)
_ORDERS: tuple[Literal["fifo", "any"], ...] = ("fifo", "any")
_PREEMPTS: tuple[Literal["tick", "all", "nothing"], ...] = ("tick", "all", "nothing")
_CONTROL_ONLY = ("preempts", "nonforcible", "unobservable")


class NetworkBuilder:
    def __init__(self, model: Instances) -> None:
        self.model = model
        self.network = Network(Channel("fifo"), Channel("any"))
        self._seen: dict[tuple[str, ...], tree.Node | Token] = {}

    def build(self, items: Iterable[tree.Node]) -> Network | None:
        self.model.enter(self.model.top)
        nodes = [item for item in items if isinstance(item, tree.Channel)]
        for node in nodes:
            with suppress(Failed):
                name = self._word(node.name, "channel", ("control", "observation"))
                self._once((name,), f"the {name} channel is declared twice", node.name)
                channel = replace(getattr(self.network, name), span=node.name.span)
                for setting in node.settings:
                    with suppress(Failed):
                        channel = self._setting(name, channel, setting)
                self.network = replace(self.network, **{name: channel})
        return self.network if nodes else None

    def _setting(self, name: str, channel: Channel, node: tree.Setting) -> Channel:
        key, model = node.first.value, self.model
        if key in _CONTROL_ONLY and name != "control":
            hint = "declare the event itself `unobservable`" if key == "unobservable" else "move it there"
            model.fail(Code.BAD_CHANNEL, f"{shown(key)} belongs to the control channel", node.first, hint)
        if key in ("nonforcible", "unobservable"):
            every = [event.name for event in model.flat_events.values() if event.controllable]
            events = frozenset(every if node.word else (event for event, _ in self._events(name, node)))
            if key == "nonforcible":
                self.network = replace(self.network, nonforcible_commands=self.network.nonforcible_commands | events)
            else:
                self.network = replace(self.network, unobservable_commands=self.network.unobservable_commands | events)
            return channel
        if node.events:
            delays = []
            for event, path in self._events(name, node):
                self._once((name, key, event), f"{shown(event)} has two delays on the {name} channel", path)
                delays.append((event, self._delay(node)))
            return replace(channel, event_delays=(*channel.event_delays, *delays))
        self._once((name, key), f"the {name} channel has {shown(key)} twice", node.first)
        if key == "delay":
            return replace(channel, delay=self._delay(node))
        if isinstance(node.value, tree.Expression):
            number = model.bounded(node.value, f"the {key}", int(key == "capacity"), MAX_CHANNEL_NUMBER)
            return replace(channel, capacity=number) if key == "capacity" else replace(channel, loss=number)
        assert node.word
        if key == "preempts":
            self.network = replace(self.network, preempts=self._word(node.word, "setting", _PREEMPTS))
            return channel
        if key == "order":
            return replace(channel, order=self._word(node.word, "order", _ORDERS))
        return replace(channel, loss=None)

    def _delay(self, node: tree.Setting) -> tuple[int, int]:
        assert node.value
        ends = (node.value.low, node.value.high) if isinstance(node.value, tree.Range) else (node.value, node.value)
        low, high = (self.model.bounded(end, "a delay", 0, MAX_CHANNEL_NUMBER) for end in ends)
        if high < low:
            self.model.fail(Code.BAD_RANGE, f"the delays {low}..{high} are the wrong way round", node.value)
        return low, high

    def _events(self, channel: str, node: tree.Setting) -> Iterator[tuple[str, tree.Path]]:
        for path in node.events:
            with suppress(Failed):
                for name in self.model.events(path):
                    if name == TICK:
                        self.model.fail(Code.BAD_CHANNEL, "`tick` is not sent over a channel", path)
                    event = self.model.flat_events[name]
                    if channel == "control" and not event.controllable:
                        self.model.fail(
                            Code.BAD_CHANNEL, f"{shown(name)} is uncontrollable, so it has no command", path
                        )
                    yield name, path

    def _once(self, key: tuple[str, ...], message: str, node: tree.Node | Token) -> None:
        if earlier := self._seen.get(key):
            self.model.fail(Code.BAD_CHANNEL, message, node, None, Note("the other one is here", earlier.span))
        self._seen[key] = node

    def _word(self, token: Token, what: str, known: Sequence[_Word]) -> _Word:
        for word in known:
            if word == token.value:
                return word
        meant = closest(token.value, known)
        hint = f"did you mean {shown(meant)}?" if meant else f"choose {listing([shown(word) for word in known], 'or')}"
        self.model.report.add(Code.BAD_CHANNEL, f"unknown {what} {shown(token.value)}", token.span, hint, (), meant)
        raise Failed
