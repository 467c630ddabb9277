"""A model's moves by name, for everything that follows single runs."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from nsclang import native
from nsclang.automata.composition import Composition
from nsclang.automata.graph import ILLEGAL, MARKED, Graph
from nsclang.diagnostics.types import Span
from nsclang.model.expressions import all_of, value_in
from nsclang.model.flat import Expression, Model, SendCondition, Transition, single_state
from nsclang.model.starts import Settings
from nsclang.network.stepper import Stepper
from nsclang.options import Options
from nsclang.synthesis.pointless import Prospects
from nsclang.traces.text import Choice

Row = dict[str, list[int]]
"""For each name that is possible in a state, its targets: one, unless the network has a choice."""


class Walker(Stepper):
    """A `Stepper` that remembers its rows. It tells `spend` how much work each new one took."""

    def __init__(
        self,
        model: Model,
        options: Options | None = None,
        spend: Callable[[int], None] = lambda work: None,
        *,
        starts: Sequence[Settings] = (),
        sized: bool = True,
    ) -> None:
        super().__init__(model, options, starts=starts, sized=sized)
        self.spend = spend
        self.label = {label.name: label for label in self.labels}
        self.networked = model.network is not None
        self.hidden = frozenset(self._system.alphabet.names(self._system.alphabet.hidden))
        """What the supervisor does not see."""
        self._rows: dict[int, Row] = {}
        self._plant_rows: dict[int, Row] = {}
        self._useful: dict[int, frozenset[str]] = {}
        self.prunes = sized
        """Whether it knows which commands are pointless. That takes looking ahead, which a large plant rules out."""
        if self.model.network is not None and isinstance(self._system.networked, Composition):
            with native.plain():
                commanded, control = self._system.networked.left, self.model.network.control
                self._prospects = Prospects(commanded, self._system.alphabet, control)

    def row(self, state: int) -> Row:
        if state not in self._rows:
            self._rows[state] = self._read(self._system.graph, state)
        return self._rows[state]

    def plant_row(self, plant_state: int) -> Row:
        """What the plant would allow if it had every command at hand. Targets are plant states."""
        if plant_state not in self._plant_rows:
            self._plant_rows[plant_state] = self._read(self._system.plant, plant_state)
        return self._plant_rows[plant_state]

    def plant_is_marked(self, plant_state: int) -> bool:
        return bool(self._system.plant.rows.flags[plant_state] & MARKED)

    def plant_is_illegal(self, plant_state: int) -> bool:
        return bool(self._system.plant.rows.flags[plant_state] & ILLEGAL)

    def useful_commands(self, state: int) -> frozenset[str]:
        """The commands that may be sent and are not pointless: sent now, they could be executed."""
        if not isinstance(self._system.networked, Composition):
            return frozenset()
        commanded, alphabet = self._system.networked.left_state(state), self._system.alphabet
        if commanded not in self._useful:
            self.spend(100)
            useful = (c for c in alphabet.commands if not self.prunes or self._prospects.is_useful(commanded, c))
            self._useful[commanded] = frozenset(alphabet.names(useful)) - self._repeats(state)
        return self._useful[commanded].difference(send.event + "!" for send in self.unmet(state))

    def _repeats(self, state: int) -> set[str]:
        """Without a capacity, the commands that were sent in this tick. Sending them again would have no end."""
        network = self.model.network
        if network is None or network.control.capacity is not None:
            return set()
        return {f"{event}!" for event, left in self.commands(state) if left == network.control.delay_of(event)[1]}

    def unmet(self, state: int) -> list[SendCondition]:
        """The send conditions that do not hold of the plant as last reported."""
        reported = self.reported(state) if self.model.send_conditions else {}
        return [send for send in self.model.send_conditions if reported and not value_in(send.condition, reported)]

    def sensible_row(self, state: int) -> Row:
        """The row without its pointless commands."""
        useful = self.useful_commands(state)
        return {name: targets for name, targets in self.row(state).items() if name[-1] != "!" or name in useful}

    def choice(self, state: int, name: str, target: int) -> Choice:
        """What became of the message that this move sent, if it sent one."""
        label = self.label[name]
        if label.kind != "command" and not (name in self.hidden and label.observable):
            return None
        channel = self.commands if label.kind == "command" else self.observations
        added = Counter(channel(target)) - Counter(channel(state))
        return next(iter(added))[1] if added else "lost"

    def _read(self, graph: Graph, state: int) -> Row:
        row: Row = {}
        edges = graph.edges(state)
        for edge in edges:
            targets = row.setdefault(self.labels[graph.rows.label[edge]].name, [])
            if graph.rows.target[edge] not in targets:
                targets.append(graph.rows.target[edge])
        self.spend(40 + 20 * len(edges))
        return row


def all_seen(model: Model) -> Model:
    """The model for a supervisor that sees every event and acts at once."""
    model = without_network(model)
    return replace(model, events=tuple(replace(e, observable=True) for e in model.events))


def without_network(model: Model) -> Model:
    """A model with channels loses them, and with them all that was unobservable. It keeps its `tick`."""
    if model.network is None:
        return model
    # `after 0..` bounds nothing, but makes a model timed.
    events = tuple(replace(event, observable=True, after=event.after or (0, None)) for event in model.events)
    guards: dict[tuple[str, Span | None], dict[str, Expression | None]] = {}
    for send in model.send_conditions:
        own = guards.setdefault((send.name, send.span), {})
        own[send.event] = all_of([own.get(send.event), send.condition])
    taken = {requirement.name for requirement in model.requirements}
    needs = tuple(
        single_state(name + "!" * (name in taken), [Transition(0, e, 0, guard) for e, guard in own.items()], span=span)
        for (name, span), own in guards.items()
    )
    return replace(model, events=events, network=None, requirements=model.requirements + needs, send_conditions=())
