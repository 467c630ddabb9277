"""What can be learnt from the plant alone: default capacities, mistakes that show only when it runs, and warnings."""

from dataclasses import dataclass, replace

from nsclang.automata.alphabet import TICK_LABEL, Alphabet
from nsclang.automata.graph import UNBOUNDED, Rows
from nsclang.automata.predecessors import Predecessors
from nsclang.automata.product import Product
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic, Note
from nsclang.errors import InputError
from nsclang.model.flat import Channel, Model
from nsclang.native import Struct, call, stage, vector
from nsclang.native.session import current
from nsclang.network.capacity import Stretches

THOROUGH = 1_000_000
QUICK = 100_000
"""How far a plant is explored just for the sake of warnings, in states times events."""


@dataclass(frozen=True)
class Survey:
    model: Model
    """With its capacities filled in, if they were wanted."""
    warnings: tuple[Diagnostic, ...] = ()


def affordable_states(model: Model, effort: int) -> int:
    """How far to explore for something optional, which must never be what runs into the limit on states."""
    labels = len(model.events) + 1
    return min(effort // labels, (current().options.max_states or UNBOUNDED) - labels)


def survey(model: Model, effort: int, want_capacities: bool = True) -> Survey:
    """A plant beyond `effort` is explored to its end only for a default capacity."""
    network = model.network
    needed = (
        want_capacities and network is not None and None in (network.control.capacity, network.observation.capacity)
    )
    can_go_wrong = any(t.guard is not None or t.updates for plant in model.plants for t in plant.transitions)
    if not needed and not (effort and (model.timed or can_go_wrong)):
        return Survey(model)
    with stage("plant") as counts:
        alphabet = Alphabet(model)
        plant = Product(model, alphabet, ())
        complete = call(plant.explore, UNBOUNDED if needed else affordable_states(model, effort))
        counts["states"] = plant.rows.states()
        if not complete:
            return Survey(model)
        warnings = _time_warnings(model, alphabet, plant) if model.timed else []
        if network is not None:
            sizer = _Sizer(alphabet, Stretches(plant.rows, len(alphabet)), warnings)
            observable = [alphabet.event_of(label) for label in alphabet.observations]
            control = sizer.sized("control", network.control, alphabet.controllable)
            observation = sizer.sized("observation", network.observation, observable)
            model = replace(model, network=replace(network, control=control, observation=observation))
        return Survey(model, tuple(warnings))


@dataclass(frozen=True)
class _Sizer:
    alphabet: Alphabet
    stretches: Stretches
    warnings: list[Diagnostic]

    def sized(self, name: str, channel: Channel, events: list[int]) -> Channel:
        delay = max(longest for _, longest in (channel.delay, *dict(channel.event_delays).values()))
        need = self.stretches.most(set(events), delay)
        notes: tuple[Note, ...] = ()
        if isinstance(need, int):
            if channel.capacity is None or channel.capacity >= need:
                return replace(channel, capacity=channel.capacity or max(need, 1))
            demand, hint = f"{need}", f"raise it to {need}, or leave it out to get that"
        else:
            approach, loop = (" ".join(self.alphabet.names(labels)) for labels in need)
            notes = (
                Note(f"{f'after {approach}, ' if approach else ''}the plant can repeat this without a tick: {loop}"),
            )
            demand, hint = "any number", "give an event of the loop a lower bound, such as `after 1..`"
        if channel.capacity is None:
            message = f"the {name} channel needs a capacity, as the plant can do any number of events in a tick"
            hint = f"add `capacity N;` to `channel {name}`, or {hint}"
            raise InputError(Diagnostic(Code.UNBOUNDED_CAPACITY, message, channel.span, hint, notes))
        message = f"the {name} channel can lose messages: it holds {channel.capacity}, and the plant can need {demand}"
        self.warnings.append(Diagnostic(Code.LOW_CAPACITY, message, channel.span, hint, notes))
        return channel


def _time_warnings(model: Model, alphabet: Alphabet, plant: Product) -> list[Diagnostic]:
    state = call(_TimeLocks(plant.rows).first)
    if state < 0:
        return []
    trace = " ".join(alphabet.names(plant.rows.path_to(state)))
    place = f"the run `{trace}`" if trace else "its initial state"
    culprit = next((p for p in model.plants if alphabet.labels[TICK_LABEL].name in p.alphabet), model.plants[0])
    where = plant.describe(state).replace("\n", ", ")
    return [
        Diagnostic(
            Code.TIME_STOPS,
            f"the plant can stop time: no tick can ever follow {place}",
            culprit.span,
            "a plant that mentions `tick` needs a transition on it wherever time may pass, and a loop needs an event "
            "whose upper bound is above 0",
            (Note(f"the plant is then in {where}"),) if where else (),
        )
    ]


class _TimeLocks(Struct):
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.incoming = Predecessors(rows)
        self.free = vector("int8")
        self.pending = vector("int32")

    def first(self) -> int:
        """The first state from which no tick can be reached, or -1."""
        for state in range(self.rows.states()):
            self.free.append(int(self.rows.find(state, TICK_LABEL) >= 0))
            if self.free[state]:
                self.pending.append(state)
        while len(self.pending):
            for edge in self.incoming.edges(self.pending.pop()):
                if not self.free[self.incoming.source[edge]]:
                    self.free[self.incoming.source[edge]] = 1
                    self.pending.append(self.incoming.source[edge])
            self.rows.gauge.spend(8)
        for state in range(self.rows.states()):
            if not self.free[state]:
                return state
        return -1
