"""Why the supervisor withholds a command, or without channels an event, and why it does not take a start."""

from collections.abc import Collection, Sequence

from nsclang.diagnostics.wording import listing
from nsclang.errors import LimitError
from nsclang.explanations.account import Source, Word
from nsclang.explanations.budget import cause_of
from nsclang.explanations.causes import ticks_taken
from nsclang.explanations.lines import step_at, view
from nsclang.explanations.prose import Prose
from nsclang.explanations.story import Narrator
from nsclang.model.advice import fickle_conditions
from nsclang.model.flat import TICK
from nsclang.model.prospects import foremost
from nsclang.model.starts import spelt, words
from nsclang.traces.replay import match
from nsclang.traces.run import Run
from nsclang.traces.states import as_reported, place
from nsclang.traces.text import Step, spell

_MOST_CAUSES = 3
"""How many shut-out events get a story without being asked for by name."""


class Inquiry:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.model = model = source.model
        self.narrator = Narrator(source)
        self.prose = Prose()
        self._suffix = "!" * bool(model.network)
        self.choices = [event.name + self._suffix for event in model.events if event.controllable]

    def after(self, run: Run, names: Sequence[str]) -> None:
        """Account for the named moves at the end of a run; with no names, for all that are withheld."""
        start, word = run.prefix(0), view(run)
        for position in range(len(word) + 1):
            allowed = self.source.allowed(start, word[:position])
            if allowed is None:
                self.dropped(start)
                return
            if position < len(word) and word[position] not in allowed:
                step = step_at(run, position)
                self.prose.paragraph(f"The supervisor never gets that far: it withholds step {step + 1} of the trace.")
                self._why(start, word[:position], word[position], run.prefix(step))
                return
        assert allowed is not None
        if not names:
            offered = self.source.offered(start, word)
            names = [name for name in [*self.choices, TICK] if name not in allowed and name in offered]
            forbidden = {f"{send.event}!" for send in run.walker.unmet(run.states[-1])}
            idle = [name for name in self.choices if name not in {*allowed, *offered, *forbidden}]
            names += [name for name in self.choices if name in forbidden]
            permitted = [name for name in [*self.choices, TICK] if name in allowed]
            text = f"{_when(start, word, run)} the supervisor allows {listing(permitted, most=30) or 'nothing'}."
            if self.model.timed and TICK not in offered:
                text += " No tick can come before the next step."
            if idle:
                text += f" The plant could not execute {listing(idle, 'or', most=30)}."
            self.prose.paragraph(text)
        for name in names:
            if name in allowed:
                self.prose.paragraph(f"{_when(start, word, run)} the supervisor allows {name}.")
            else:
                self._why(start, word, name, run)

    def dropped(self, start: Run) -> None:
        head = f"No supervisor exists from the start {spelt(start.start)}. "
        try:
            self.narrator.tell_start(self.prose, start, head)
        except LimitError as error:
            self.prose.paragraph(f"{head}No run can be shown: {cause_of(error)}.")

    def shut_out(self, unused: Collection[str]) -> None:
        """Account for the events that can never occur, once for each cause."""
        first = foremost(self.model, unused)
        fickle: dict[str, str] = {}
        for found in fickle_conditions(self.model, unused):
            fickle.setdefault(found.event, found.plant.name)  # A story blames the first.
        groups: dict[tuple[bool, str], list[str]] = {}
        for event in first:
            groups.setdefault((event in fickle, fickle.get(event, event)), []).append(event)
        told = list(groups.values())[:_MOST_CAUSES]
        for event, *_ in told:
            self.most_favourable(event + self._suffix)
            if alike := [e for e in unused if e != event and e in fickle and fickle[e] == fickle.get(event)]:
                self.prose.paragraph(f"The same holds for {listing(alike, most=30)}.")
        if later := [event for event in unused if event not in first and event not in fickle]:
            self.prose.paragraph(
                f"{listing(later, most=30)} could occur only after {listing(first, 'or')}, and so "
                f"{'is' if len(later) == 1 else 'are'} shut out too."
            )
        if untold := [group[0] for group in groups.values() if group not in told]:
            self.prose.paragraph(f"Ask about {listing(untold, 'or', most=30)} with --command.")

    def most_favourable(self, name: str) -> None:
        """Account for a move at the point where it has the best chance, and the supervisor still withholds it."""
        self.source.budget.renew()
        try:
            found = self.source.withheld(name)
        except LimitError as error:
            self.prose.paragraph(f"Where {name} is withheld cannot be shown: {cause_of(error)}.")
            return
        if found == "allowed":
            self.prose.paragraph(f"The supervisor allows {name} wherever the plant could use it.")
        elif found == "out of reach":
            sends = [f"{s.name}{place(s.span)}" for s in self.model.send_conditions if f"{s.event}!" == name]
            self.prose.paragraph(
                f"The plant never gets to where it could use {name}{f' as {listing(sends)} allows' if sends else ''}"
                ": the supervisor has to stop it sooner, or it cannot get there at all."
            )
        else:
            self._why(*found, name, None)

    def _why(self, start: Run, word: Word, name: str, given: Run | None) -> None:
        prose, head = self.prose, f"{_when(start, word, given)} the supervisor withholds {name}"
        try:
            if name not in self.source.offered(start, word):
                prose.paragraph(f"{head}: {self._pointless(start, word, name, given)}.")
                return
            if (lines := self.narrator.lines_from(start, (*word, name))) is None:
                by_paper = "because of `--method paper`: the exact method allows it"
                prose.paragraph(
                    f"{head}, but only {by_paper if self.source.options.method == 'paper' else 'to stay small'}."
                )
                return
            line, turn = self.narrator.line(lines, (*word, name), given)
        except LimitError as error:
            prose.paragraph(f"{head}, since it could lose after that. No run can be shown: {cause_of(error)}.")
            return
        if line.look_alike:
            tick = line.run.times[step_at(line.run, len(word))]
            prose.paragraph(f"{head}. Up to that moment, at tick {tick}, it sees exactly the same in this other run:")
        else:
            prose.paragraph(f"{head}. If it did not, this could follow:")
        self.narrator.tell(prose, lines, line, turn)

    def _pointless(self, start: Run, word: Word, name: str, given: Run | None) -> str:
        network, walker = self.model.network, start.walker
        if network is None or name == TICK:
            return "it cannot happen there"
        run = match(start, [Step(seen) for seen in word], fill_in=True) if given is None else given
        assert isinstance(run, Run)
        state = run.states[-1]
        for send in walker.unmet(state):
            if f"{send.event}!" == name:
                return f"{send.name}{place(send.span)} does not allow it {as_reported(walker, state, send)}"
        if not walker.prunes:
            order = ", in the order of their declaration" * (network.control.order == "fifo")
            room = f", and at most {network.control.capacity} are under way" * bool(network.control.capacity)
            return f"with the symbolic engine, each command is sent at most once a tick{order}{room}"
        if len(walker.commands(state)) == network.control.capacity:
            return f"the control channel is full (capacity {network.control.capacity}), so it would be lost"
        takes = ticks_taken(network.control.delay_of(name[:-1]))
        queued = ", after the commands ahead of it" * bool(walker.commands(state) and network.control.order == "fifo")
        return f"it takes {takes} to arrive, and the plant cannot be ready for {name[:-1]} then{queued}"


def _when(start: Run, word: Word, given: Run | None) -> str:
    if given is not None and len(given):
        return f"After `{given}`,"
    if word:
        return f"After seeing `{spell([*words(start.start), *word])}`,"
    return f"At the start{f' {spelt(start.start)}' if start.start else ''},"
