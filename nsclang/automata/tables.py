"""A flat model as the integer tables that `Product` runs on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

from nsclang.automata.alphabet import TICK_LABEL, Alphabet
from nsclang.automata.expressions import Fields, Machine, Source
from nsclang.automata.unfolding import unfold
from nsclang.model.expressions import Values, components_read, place_of
from nsclang.model.flat import Component, InState, Model, Read, Transition
from nsclang.native import Struct, Vector, poll, vector

NO_MOVE = -1
"""An entry of `Tables.moves`. One that is not negative is a target, and `NO_MOVE - 1 - i` is list `i` of `choices`."""

NO_CLOCK = -1


class Lists(Struct):
    """A list of lists of records, each of up to four integers."""

    def __init__(self, lists: Sequence[Sequence[tuple[int, ...]]]) -> None:
        records = [(*record, 0, 0, 0)[:4] for records in lists for record in records]
        self.items = vector("int64", [value for record in records for value in record])
        self.start = vector("int64", [0, *accumulate(map(len, lists))])

    def records(self, index: int) -> range:
        return range(self.start[index], self.start[index + 1])

    def get(self, record: int, column: int) -> int:
        return self.items[4 * record + column]


class Tables(Struct):
    """A state has a field for each component's state, each variable that was not unfolded, and each clock."""

    def __init__(self, model: Model, alphabet: Alphabet, requirements: Sequence[Component]) -> None:
        self.fields = Fields()
        self.machine = Machine(self.fields, self._source_of)
        self._model, self._alphabet = model, alphabet
        self._originals = [*model.plants, *requirements]
        self._sources: dict[str, list[Source]] = {}
        self._unfolded: dict[str, dict[tuple[int, ...], int]] = {}
        self._moves: list[int] = []
        self._choices: list[list[tuple[int, ...]]] = []
        self._updates: list[list[tuple[int, ...]]] = []
        self.update_origins: list[tuple[Component, Transition]] = []
        """The transition that each list of `updates` belongs to."""
        plants = [self._lay_out(component, True) for component in model.plants]
        judges = [self._lay_out(component, False) for component in requirements]

        self.plants = Lists(self._parties(plants))
        """For each label, the plants that have it: the word, shift and mask of its state, and its row of `moves`."""
        self.judges = Lists(self._parties(judges))
        """The same for the requirements."""
        self.moves = vector("int32", self._moves)
        self.choices = Lists(self._choices)
        """Transitions with guards or updates: the guard, the target, and a list of `updates`."""
        self.updates = Lists(self._updates)
        """The field, the program, and the lowest and highest value allowed."""
        known = {alphabet.number[name] for plant in plants for name in plant.alphabet}
        self.possible = vector("int64", sorted(known.union(alphabet.ticks)))
        """The labels that can occur at all."""
        self.forbidden = vector("int64", [self.machine.assemble(c.never) for c in judges if c.never is not None])
        self._add_clocks(plants, known)
        self._add_marking(plants + judges)

    def _source_of(self, name: Read | InState) -> Source:
        return self._sources[name.component][place_of(name)[1]]

    def _state_field(self, component: Component) -> int:
        return self._sources[component.name][0].field

    def _lay_out(self, original: Component, is_plant: bool) -> Component:
        poll()
        unfolded = unfold(original, is_plant)
        component = unfolded.component if unfolded else original
        field = self.fields.add(0, len(component.states) - 1)
        if unfolded:
            self._sources[component.name] = [Source(field, column) for column in unfolded.columns]
            self._unfolded[component.name] = unfolded.numbers
        else:
            variables = [self.fields.add(variable.low, variable.high) for variable in component.variables]
            self._sources[component.name] = [Source(field), *map(Source, variables)]
        return component

    def _parties(self, components: list[Component]) -> list[list[tuple[int, ...]]]:
        parties: list[list[tuple[int, ...]]] = [[] for _ in self._alphabet.labels]
        for component in components:
            poll()
            row_of = {}
            place = [self.fields.layout[self._state_field(component) + column] for column in range(3)]
            for name in sorted(component.alphabet):
                row_of[name] = len(self._moves)
                parties[self._alphabet.number[name]].append((*place, len(self._moves)))
                self._moves += [NO_MOVE] * len(component.states)
            cells = defaultdict(list)
            for transition in component.transitions:
                cells[row_of[transition.event] + transition.source].append(transition)
            for cell, transitions in cells.items():
                self._moves[cell] = self._entry(component, transitions)
        return parties

    def _entry(self, component: Component, transitions: list[Transition]) -> int:
        if len(transitions) == 1 and transitions[0].guard is None and not transitions[0].updates:
            return transitions[0].target
        choices: list[tuple[int, ...]] = []
        for transition in transitions:
            choices.append((self.machine.assemble(transition.guard), transition.target, len(self._updates)))
            updates: list[tuple[int, ...]] = []
            for index, value in transition.updates:
                field, variable = self._source_of(Read(component.name, index)).field, component.variables[index]
                updates.append((field, self.machine.assemble(value), variable.low, variable.high))
            self._updates.append(updates)
            self.update_origins.append((component, transition))
        self._choices.append(choices)
        return NO_MOVE - len(self._choices)

    def _add_clocks(self, plants: list[Component], known: set[int]) -> None:
        count = len(self._alphabet)
        fields, lower, upper = [NO_CLOCK] * count, [0] * count, [-1] * count
        for label, event in enumerate(self._model.events, start=1):
            if event.after not in (None, (0, None)) and event.after and label in known:
                lower[label], upper[label] = event.after[0], -1 if event.after[1] is None else event.after[1]
                fields[label] = self.fields.add(0, max(lower[label], upper[label]))
        self.clock, self.lower, self.upper = vector("int64", fields), vector("int64", lower), vector("int64", upper)
        """For each label: its clock's field and its bounds. An upper bound of -1 is none."""
        self.clocked = vector("int64", [label for label in range(count) if fields[label] != NO_CLOCK])
        self._clock_fields = [(label, field) for label, field in enumerate(fields) if field != NO_CLOCK]

        number = self._alphabet.number
        watchers: dict[str, set[int]] = defaultdict(set)
        for plant in plants:
            watchers[plant.name] |= {number[name] for name in plant.alphabet}
            for transition in plant.transitions:
                for name in components_read(transition.guard):
                    watchers[name].add(number[transition.event])
        disturbed: list[set[int]] = [set() for _ in range(count)]
        for plant in plants:
            clocks = {label for label in watchers[plant.name] if fields[label] != NO_CLOCK}
            for name in plant.alphabet:
                disturbed[number[name]] |= clocks
        self.disturbed = Lists([[(label,) for label in sorted(labels - {TICK_LABEL})] for labels in disturbed])
        """For each label, the events with clocks that it may stop being offered."""

    def _add_marking(self, components: list[Component]) -> None:
        marks: list[bool] = []
        records: list[tuple[int, ...]] = []
        for component in components:
            if len(component.marked) < len(component.states) or component.marked_when is not None:
                records.append((self._state_field(component), len(marks), self.machine.assemble(component.marked_when)))
                marks += [state in component.marked for state in range(len(component.states))]
        self.marks = vector("int8", marks)
        self.marking = Lists([records])
        """For each component that is not always marked: its state's field, its row of `marks`, and `marked when`."""

    def packed(self, states: Iterable[Values]) -> Vector:
        """The words of each of these initial states in turn, with every clock at 0."""
        layout, width = self.fields.layout.to_numpy().tolist(), self.fields.width
        words: list[int] = []
        for values in states:
            poll()
            words += [0] * width
            for name, sources in self._sources.items():
                stored = [self._unfolded[name][tuple(values[name])]] if name in self._unfolded else values[name]
                for source, value in zip(sources, stored, strict=False):
                    word, shift, _, low = layout[source.field : source.field + 4]
                    words[word - width] |= value - low << shift
        return vector("int64", words)

    def values(self, words: Vector, at: int) -> Values:
        """For each component, its state and then its variables, as the model numbers them."""

        def value(source: Source) -> int:
            stored = self.fields.get(words, at, source.field)
            return stored if source.table is None else source.table[stored]

        return {name: [value(source) for source in sources] for name, sources in self._sources.items()}

    def describe(self, words: Vector, at: int) -> str:
        """The components on one line, and the clocks that are running on another."""
        parts = []
        values = self.values(words, at)
        for component in self._originals:
            state, *variables = values[component.name]
            if component.states[state] and (len(component.states) > 1 or len(self._originals) == 1):
                parts.append(f"{component.name}.{component.states[state]}")
            parts += [
                f"{component.name}.{variable.name}={variable.spell(value)}"
                for variable, value in zip(component.variables, variables, strict=True)
            ]
        clocks = [
            f"{self._alphabet.labels[label].name}@{ticks}"
            for label, field in self._clock_fields
            if (ticks := self.fields.get(words, at, field))
        ]
        return "\n".join(", ".join(line) for line in (parts, clocks) if line)
