"""Which uncontrollable events a controller can count on, and which it can only hope for. Read off the model alone."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

from nsclang.model.flat import TICK, Component, Model, Transition
from nsclang.model.searches import reachable

_SPARE_TICKS = 10
"""How long a turn waits for a hope, beyond the soonest that its report could come."""


class Hopes:
    """Events are numbered from 1."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.numbers = {event.name: number for number, event in enumerate(model.events, 1)}
        self._plants: dict[int, set[str]] = defaultdict(set)
        for plant in model.plants:
            for name in plant.alphabet - {TICK}:
                self._plants[self.numbers[name]].add(plant.name)

    @cached_property
    def unbounded(self) -> frozenset[int]:
        """The uncontrollable events that need never come."""
        timed_by_hand: set[str] = set()
        for plant in self.model.plants:
            if TICK in plant.alphabet:
                idling = {t.source for t in plant.transitions if t.event == TICK and t.source == t.target}
                timed_by_hand |= plant.alphabet - {t.event for t in plant.transitions if t.source in idling}
        return frozenset(
            self.numbers[event.name]
            for event in self.model.events
            if not (event.controllable or event.name in timed_by_hand or (event.after and event.after[1] is not None))
        )

    @cached_property
    def open_ends(self) -> frozenset[int]:
        """The events in the jobs that commands start, which need never come."""
        return self.unbounded & {end for jobs in self._jobs.values() for _, _, job in jobs for end in job}

    def awaited(self, event: int, rivals: Collection[int]) -> frozenset[int]:
        """The uncontrollable events that a command's turn waits for, although it is not sure to profit by them.

        They are the ends of its rivals' jobs, and other plants' events that have a deadline. An arrival, a failure
        or a push of a button is neither.
        """
        own = self._plants[event]
        ends: set[int] = set()
        for rival in rivals:
            for plant, source, job in self._jobs[rival]:
                if plant not in own or (plant, source) in self._sources[event]:
                    ends |= job
        return frozenset(ends).union(other for other in self._bounded if own.isdisjoint(self._plants[other]))

    def race(self, one: int, other: int) -> bool:
        """Whether two events belong to one plant, so that whichever comes first may take the other's place."""
        return not self._plants[one].isdisjoint(self._plants[other])

    def patience(self, longest_sure_wait: int) -> int:
        """The ticks that a turn lasts: enough for any wait that is sure to end, and a fair chance for a hope."""
        network = self.model.network
        round_trip = network.control.longest_delay + network.observation.longest_delay if network else 0
        ends = self.open_ends
        soonest = max(((self.model.events[end - 1].after or (0,))[0] for end in ends), default=0)
        return longest_sure_wait + 1 + (soonest + round_trip + _SPARE_TICKS if ends else 0)

    @cached_property
    def _bounded(self) -> list[int]:
        uncontrollable = (number for number, event in enumerate(self.model.events, 1) if not event.controllable)
        return [number for number in uncontrollable if number not in self.unbounded]

    @cached_property
    def _sources(self) -> dict[int, set[tuple[str, int]]]:
        return defaultdict(set, {event: {job[:2] for job in jobs} for event, jobs in self._jobs.items()})

    @cached_property
    def _jobs(self) -> dict[int, list[tuple[str, int, set[int]]]]:
        """For each transition on a controllable event: its plant, its source, and the events of the job it starts."""
        jobs = defaultdict(list)
        controllable = {event.name for event in self.model.events if event.controllable}
        for plant in self.model.plants:
            onward = defaultdict(list)
            for transition in plant.transitions:
                if transition.event not in controllable:
                    onward[transition.source].append(transition)
            for start in plant.transitions:
                if start.event in controllable:
                    job = {self.numbers[name] for name in _job(plant, start, onward) - {TICK}}
                    jobs[self.numbers[start.event]].append((plant.name, start.source, job))
        return jobs


def _job(plant: Component, start: Transition, onward: dict[int, list[Transition]]) -> set[str]:
    """What a plant can do by itself after a transition, until it is back where it was or where it began."""
    if start.target in plant.initial and not start.updates:
        return set()
    ends = {start.source, *plant.initial}
    states = reachable([start.target], lambda state: (t.target for t in onward[state] if t.target not in ends))
    return {transition.event for state in states for transition in onward[state]}
