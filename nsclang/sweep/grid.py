"""A whole sweep: every point, and its outcome so far."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from nsclang.diagnostics.types import Diagnostic
from nsclang.errors import InputError
from nsclang.model.loader import load
from nsclang.sweep.points import Axes, Outcome, Task, points

MAX_POINTS = 10_000

Solver = Callable[[Sequence[Task]], Generator[tuple[int, Outcome], None, None]]

_UNFINISHED = Outcome("failed", message="the sweep was interrupted")


@dataclass
class Sweep:
    path: str
    axes: Axes
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    tasks: list[Task] = field(default_factory=list)

    @property
    def name(self) -> str:
        return Path(self.path).stem

    def rows(self) -> list[tuple[dict[str, int], Outcome]]:
        return [(point, self.outcomes.get(number, _UNFINISHED)) for number, point in enumerate(points(self.axes))]

    def load(self) -> list[Diagnostic]:
        """Read the model at every point, and return its warnings. Raises InputError only if it is valid at none."""
        errors, warnings = [], {}
        for number, point in enumerate(points(self.axes)):
            try:
                model = load(self.path, point)
            except InputError as error:
                errors.append(error)
                self.outcomes[number] = Outcome("invalid", message=str(error))
            else:
                self.tasks.append((number, model))
                warnings.update(dict.fromkeys(model.warnings))
        if not self.tasks:
            raise errors[0]
        return list(warnings)

    def solve(self, solver: Solver) -> Iterator[int]:
        """Yields how many points are done, as that grows."""
        with closing(solver(self.tasks)) as results:
            for number, outcome in results:
                self.outcomes[number] = outcome
                yield len(self.outcomes)
