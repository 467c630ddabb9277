"""Walking through a model one state at a time, in plain Python, building only what is visited."""

from collections.abc import Sequence

from nsclang import native
from nsclang.automata.graph import ILLEGAL, MARKED
from nsclang.model.expressions import Values
from nsclang.model.flat import Model
from nsclang.model.starts import Settings
from nsclang.network.survey import survey
from nsclang.network.system import System
from nsclang.options import Options

Messages = tuple[tuple[str, int], ...]
"""Events on their way, each with the ticks that it still has to travel, soonest first."""


class Stepper:
    """Π, or G ‖ R⊥ for a model without channels. States are numbered as they are met, the initial ones first."""

    def __init__(
        self, model: Model, options: Options | None = None, *, starts: Sequence[Settings] = (), sized: bool = True
    ) -> None:
        """It has all the model's starts, unless it is given some. Unless `sized`, default capacities have no bound."""
        self.model = native.run(lambda: survey(model, effort=0).model, options, "capacities") if sized else model
        """With its capacities filled in."""
        with native.plain(options):
            self._system = System(self.model, starts)
        self.starts = self._system.graph.rows.starts
        self.labels = self._system.alphabet.labels

    def is_marked(self, state: int) -> bool:
        return bool(self._system.graph.rows.flags[state] & MARKED)

    def is_illegal(self, state: int) -> bool:
        return bool(self._system.graph.rows.flags[state] & ILLEGAL)

    def describe(self, state: int) -> str:
        return self._system.describe(state)

    def plant_state(self, state: int) -> int:
        """A number for the part of the state that is not in the channels."""
        networked = self._system.networked
        return networked.left.left_state(networked.left_state(state)) if networked else state

    def describe_plant(self, state: int) -> str:
        return self._system.plant.describe(self.plant_state(state))

    def values(self, state: int) -> Values:
        """For each plant and requirement, its state and then its variables. The illegal state has none."""
        return {} if self.is_illegal(state) else self._system.plant.values(self.plant_state(state))

    def reported(self, state: int) -> Values:
        """The same for what the send conditions read, as last reported."""
        networked = self._system.networked
        return self._system.reports.values(networked.right_state(state)) if networked else {}

    def commands(self, state: int) -> Messages:
        networked = self._system.networked
        return (
            networked.left.right.in_transit(networked.left.right_state(networked.left_state(state)))
            if networked
            else ()
        )

    def observations(self, state: int) -> Messages:
        networked = self._system.networked
        if networked is None:
            return ()
        reports = self._system.reports
        return reports.channel.in_transit(reports.contents(networked.right_state(state)))
