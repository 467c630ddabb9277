"""The channels and the networked plant, Π.

A state of Π is (plant state, observation channel, control channel). The contents of a channel are (messages, losses in
a row), and a message is (event, counter). Messages are kept sorted where their order does not matter.
"""

from functools import cache

from nsclang.model.flat import TICK
from tests.plain.graphs import explore, reachable
from tests.plain.plant import Plant

EMPTY = ((), 0)


class UnboundedCapacityError(Exception):
    """A capacity was left out, and has no default."""


def is_visible(event):
    """Whether a supervisor behind the network sees this event."""
    return event == TICK or event[-1] in "!?"


def default_capacity(model, channel, counted):
    """The most `counted` events that the plant can do in a stretch with no more ticks than the longest delay."""
    delay = max(high for _, high in [channel.delay, *dict(channel.event_delays).values()])
    moves = Plant(model, requirements=False).graph().moves
    most = {(state, ticks): 0 for ticks in range(delay + 1) for state in reversed(moves)}
    changed = True
    while changed:
        changed = False
        for state, ticks in most:
            for event, target in moves[state]:
                left = ticks - (event == TICK)
                if left >= 0 and most[target, left] + (event in counted) > most[state, ticks]:
                    most[state, ticks] = most[target, left] + (event in counted)
                    changed = True
        if max(most.values()) > len(most):
            raise UnboundedCapacityError
    return max(1, *most.values())


class Channel:
    def __init__(self, model, settings, carried):
        self.fifo = settings.order == "fifo"
        self.loss = settings.loss
        self.delays = {e: range(settings.delay_of(e)[0], settings.delay_of(e)[1] + 1) for e in carried}
        self.capacity = default_capacity(model, settings, carried) if settings.capacity is None else settings.capacity

    def is_full(self, contents):
        return len(contents[0]) >= self.capacity

    def deliver(self, contents, event):
        """Every way in which a message can enter and not be lost."""
        if self.is_full(contents):
            return set()
        messages = contents[0]
        if self.fifo:
            before = messages[-1][1] if messages else 0
            return {((*messages, (event, max(delay, before))), 0) for delay in self.delays[event]}
        return {(tuple(sorted([*messages, (event, delay)])), 0) for delay in self.delays[event]}

    def put(self, contents, event):
        """Everything that can come of putting a message in."""
        if self.is_full(contents):
            return {contents}
        messages, losses = contents
        outcomes = self.deliver(contents, event)
        if self.loss is None:
            outcomes.add(contents)
        elif losses < self.loss:
            outcomes.add((messages, losses + 1))
        return outcomes

    def arrived(self, contents):
        messages = contents[0][:1] if self.fifo else contents[0]
        return {event for event, counter in messages if counter == 0}

    @staticmethod
    def take(contents, event):
        messages, losses = contents
        index = messages.index((event, 0))
        return messages[:index] + messages[index + 1 :], losses

    @staticmethod
    def tick(contents):
        messages, losses = contents
        return tuple((event, counter - 1) for event, counter in messages if counter > 0), losses


class NetworkedPlant:
    def __init__(self, model):
        self.plant = Plant(model)
        self.preempts = model.network.preempts
        self.commands = [e.name for e in model.events if e.controllable]
        self.forcible_commands = {f"{e}!" for e in self.commands if e not in model.network.nonforcible_commands}
        self.observable = {e.name for e in model.events if e.observable}
        self.control = Channel(model, model.network.control, self.commands)
        self.observation = Channel(model, model.network.observation, self.observable)
        self.initial = (self.plant.initial, EMPTY, EMPTY)
        self.moves = cache(self._moves)
        self.plant_moves = cache(self._plant_moves)
        self.useful_commands = cache(self._useful_commands)
        self._allowed_after = cache(self._events_allowed_after)

    def graph(self):
        return explore(self.initial, self.moves, self.is_marked)

    def is_marked(self, state):
        return self.plant.is_marked(state[0])

    def _plant_moves(self, plant, control):
        """The plant's events and tick as the control channel lets them occur: [(event, plant, control), ...]."""
        allowed = self.plant.moves(plant)
        arrived = self.control.arrived(control)
        forcing = any(event in allowed and event in self.plant.forcible for event in arrived)
        moves = []
        for event, target in allowed.items():
            if event == TICK:
                if not (forcing and self.preempts in ("tick", "all")):
                    moves.append((event, target, self.control.tick(control)))
            elif event in self.plant.controllable:
                if event in arrived:
                    moves.append((event, target, self.control.take(control, event)))
            elif not (forcing and self.preempts == "all"):
                moves.append((event, target, control))
        return moves

    def _moves(self, state):
        plant, observation, control = state
        moves = [(f"{e}!", (plant, observation, c)) for e in self.commands for c in self.control.put(control, e)]
        for event in self.observation.arrived(observation):
            moves.append((f"{event}?", (plant, self.observation.take(observation, event), control)))
        for event, target, rest in self.plant_moves(plant, control):
            if event == TICK:
                if all(counter > 0 for _, counter in observation[0]):
                    moves.append((event, (target, self.observation.tick(observation), rest)))
            elif event in self.observable:
                moves += [(event, (target, o, rest)) for o in self.observation.put(observation, event)]
            else:
                moves.append((event, (target, observation, rest)))
        return moves

    def _useful_commands(self, plant, control):
        """The commands that the plant could ever execute if they were sent now. Observations never stop it."""
        could_execute = self._could_execute_in_order if self.control.fifo else self._could_execute_in_any_order
        return frozenset(f"{event}!" for event in self.commands if could_execute(plant, control, event))

    def _could_execute_in_order(self, plant, control, command):
        """Later commands wait behind this one, so it stays the last, and is executed if an event leaves none."""

        def successors(part):
            return [(target, rest) for _, target, rest in self.plant_moves(*part) if rest[0]]

        waiting = reachable([(plant, sent) for sent in self.control.deliver(control, command)], successors)
        return any(event != TICK and not rest[0] for part in waiting for event, _, rest in self.plant_moves(*part))

    def _could_execute_in_any_order(self, plant, control, command):
        """Later commands may overtake this one, so let the plant do anything while it is on its way."""
        delays = self.control.delays[command]
        return not self.control.is_full(control) and any(command in self._allowed_after(plant, d) for d in delays)

    def _events_allowed_after(self, plant, ticks):
        def successors(node):
            moves = self.plant.moves(node[0]).items()
            return [(target, node[1] + (e == TICK)) for e, target in moves if e != TICK or node[1] < ticks]

        nodes = reachable([(plant, 0)], successors)
        return {event for state, passed in nodes if passed == ticks for event in self.plant.moves(state)}
