"""Trying changes to a model, each by a full synthesis, so that every remedy that is reported has been confirmed.

Trials go in rounds. The first gives each twice as long as the model itself took, so that the quick ones are all
decided. Later ones share out what is left, and the likeliest get more. Small models are done in this process, and the
others side by side, in workers.
"""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from queue import SimpleQueue

from nsclang.diagnostics.wording import counted, listing
from nsclang.errors import LimitError
from nsclang.explanations.changes import BOTH_DELAYS, ONE_DELAY, Change, changes
from nsclang.explanations.conflict import irreducible, requirement_names, smallest, with_only
from nsclang.limits import cores, first_run, memory
from nsclang.model.flat import Model
from nsclang.options import Options
from nsclang.sweeps.points import Outcome, solve
from nsclang.sweeps.worker import Worker
from nsclang.symbolic.networks import obstacles

DEFAULT_SECONDS = 40.0
"""For all trials together, unless the options set a limit."""
_FIRST_SLICE, _GROWTH = 0.6, 3
_IN_PROCESS = 2.0
"""The seconds of trials after which the model is worth starting workers for."""
_LIKELY_SLICES = 3
_CONFLICT_SLICES = 2
"""In a round, for all the trials of the search for a conflict."""
_LEAST_MEMORY = 512 << 20

_Solve = Callable[[Model, Options, float], Outcome]
"""Within a slice of so many seconds."""
_Task = Callable[[_Solve, float], None]


@dataclass(frozen=True)
class Remedy:
    """A change under which synthesis has found a verified supervisor."""

    title: str
    model: Model = field(repr=False)
    """With the change made."""
    options: Options = field(repr=False)
    states: int | None = None
    """Of its supervisor; None if the symbolic engine found it."""
    shut_out: tuple[str, ...] = ()
    """The controllable events that can never occur under it."""

    def __str__(self) -> str:
        size = "" if self.states is None else f": {counted(self.states, 'state')}"
        return f"{self.title}{size}{f', but shuts out {listing(self.shut_out)}' if self.shut_out else ''}"


@dataclass(frozen=True)
class Findings:
    remedies: tuple[Remedy, ...] = ()
    in_vain: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()
    conflict: tuple[str, ...] | None = None
    """Requirements that cannot be met together, as few as could be shown."""
    is_least: bool = False
    """Whether no smaller set conflicts."""


class _UndecidedError(Exception):
    """A trial has outlasted its slice."""


@dataclass
class _Slice:
    """Ends a worker's trial, as its `progress`. Compiling is not charged, or no trial might ever get its kernels."""

    seconds: float
    started: float | None = None

    def __call__(self, activity: str, states: int) -> None:
        self.started = self.started or time.monotonic()
        if time.monotonic() - self.started - first_run.seconds(self.started) > self.seconds:
            raise LimitError("its share of --max-time is spent")


def trials(
    model: Model,
    options: Options,
    needed: Collection[str] = (),
    engine: str = "explicit",
    suspects: Sequence[str] = (),
    pace: float = 0,
) -> Findings:
    """A change helps if it gives a verified supervisor that lets one of the `needed` events, if any, occur.

    Each kind of change is tried from its mildest form to its boldest, until one helps and shuts nothing out. A failure
    says nothing of the next, since more delay is not always worse. `engine` is the one that decided the model itself,
    and took `pace` seconds for it. `suspects` are the requirements that a story has blamed.
    """
    return _Trials(
        model, replace(options, engine="symbolic") if engine == "symbolic" else options, needed, suspects
    ).run(pace)


class _Trials:
    def __init__(self, model: Model, options: Options, needed: Collection[str], suspects: Sequence[str]) -> None:
        self.model, self.options, self.needed, self.suspects = model, options, needed, suspects
        self.deadline = time.monotonic() + (DEFAULT_SECONDS if options.max_seconds is None else options.max_seconds)
        takes = {kind: [change for change in forms if _is_taken(change)] for kind, forms in changes(model, options)}
        self.kinds = {kind: forms for kind, forms in takes.items() if forms}
        self.outcomes: dict[str, Outcome] = {}
        """By the title of the change."""
        self.conflict: list[str] | None = None
        self.is_least = False
        self._conflicts: dict[frozenset[str], bool] = {}
        self._seeks_conflict = options.method != "paper" or model.network is None
        """The paper's method can miss a supervisor, so its failures prove no conflict."""
        self._is_small = True

    def run(self, pace: float) -> Findings:
        seconds, started = max(_FIRST_SLICE, min(2 * pace, self._left() / 8)), time.monotonic()
        self._is_small = pace < _IN_PROCESS
        for _, task in self._tasks():
            if (spare := started + _IN_PROCESS - time.monotonic()) > 0:
                task(_here, max(seconds, spare))
        self._is_small = False
        with _workers(self.options) as (count, in_worker):
            self._round([partial(task, in_worker, seconds) for _, task in self._tasks()], count)
            while (tasks := self._tasks()) and self._left() > _FIRST_SLICE:
                seconds = max(_GROWTH * seconds, self._left() * count / len(tasks))
                self._round([partial(task, in_worker, slices * seconds) for slices, task in tasks], count)
        return self._findings()

    def _round(self, jobs: Sequence[Callable[[], None]], count: int) -> None:
        threads = ThreadPoolExecutor(count)
        try:
            for future in [threads.submit(job) for job in jobs]:
                future.result()
                if self.options.progress:
                    self.options.progress("trying remedies", len(self.outcomes))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _left(self) -> float:
        return self.deadline - time.monotonic()

    def _tasks(self) -> list[tuple[int, _Task]]:
        """Each with its slices in a later round. The likeliest come first, for when the time is too short for all."""
        blamed = [f"dropping {name}" for name in self.suspects[:1]]
        reported = [kind for kind in self.kinds if "! needs" in kind]
        likely = ["no network", *blamed, *reported, *ONE_DELAY, BOTH_DELAYS]
        kinds = [kind for kind in dict.fromkeys([*likely, *self.kinds]) if kind in self.kinds]
        forms = [(kind, change) for kind in kinds for change in self.kinds[kind] if self._is_open(kind, change)]
        tasks: list[tuple[int, _Task]] = [
            (_LIKELY_SLICES if kind in likely else 1, partial(self._try, kind, change)) for kind, change in forms
        ]
        if self._seeks_conflict:
            tasks.insert(sum(kind in likely for kind, _ in forms), (1, self._find_conflict))
        return tasks

    def _is_open(self, kind: str, change: Change) -> bool:
        milder = self.kinds[kind][: [form.title for form in self.kinds[kind]].index(change.title)]
        if kind == BOTH_DELAYS:
            milder += [form for one in ONE_DELAY for form in self.kinds.get(one, ())]
        return change.title not in self.outcomes and not any(map(self._settles, milder))

    def _settles(self, change: Change) -> bool:
        outcome = self.outcomes.get(change.title)
        return outcome is not None and self._helps(outcome) and not outcome.shut_out

    def _helps(self, outcome: Outcome) -> bool:
        return outcome.status == "supervisor" and not (self.needed and set(self.needed).issubset(outcome.shut_out))

    def _solved(self, model: Model, options: Options, solve: _Solve, seconds: float) -> Outcome:
        """Raises `_UndecidedError` if more time might decide it."""
        if not self._is_small and options.engine == "auto" and self.model.network and not model.network:
            options = replace(options, engine="symbolic")  # It gives the same answer, and needs no kernels compiled.
        if min(seconds, left := self._left()) <= 0:
            raise _UndecidedError
        outcome = solve(model, replace(options, max_seconds=left), min(seconds, left))
        if outcome.status == "limit" and "--max-time" in outcome.message:
            raise _UndecidedError
        return outcome

    def _try(self, kind: str, change: Change, solve: _Solve, seconds: float) -> None:
        with suppress(_UndecidedError):
            if self._is_open(kind, change):
                self.outcomes[change.title] = self._solved(change.model, change.options, solve, seconds)

    def _find_conflict(self, solve: _Solve, seconds: float) -> None:
        """A set that is not decided counts as met, so what is found does conflict, but might be cut down further."""
        names, end = requirement_names(self.model), time.monotonic() + _CONFLICT_SLICES * seconds
        undecided: list[Outcome | None] = []
        for name in names:
            for change in self.kinds.get(f"dropping {name}", ()):
                if (outcome := self.outcomes.get(change.title)) and outcome.status in ("supervisor", "none"):
                    self._conflicts[frozenset(names) - {name}] = not self._helps(outcome)

        def conflicts(chosen: frozenset[str]) -> bool:
            for known, does in self._conflicts.items():
                if known <= chosen if does else chosen <= known:
                    return does
            try:
                outcome = self._solved(
                    with_only(self.model, chosen), self.options, solve, min(seconds, end - time.monotonic())
                )
            except _UndecidedError:
                outcome = None
            if outcome is None or outcome.status not in ("supervisor", "none"):
                undecided.append(outcome)
                return False
            self._conflicts[chosen] = not self._helps(outcome)
            return self._conflicts[chosen]

        order = dict.fromkeys([*(self.conflict or ()), *self.suspects, *names])
        found = irreducible([name for name in order if name in names], conflicts)
        is_worth_telling = not undecided or 2 * len(found) <= len(names)
        if not undecided:
            found = smallest(names, found, conflicts)
        self._seeks_conflict, self.is_least = None in undecided, not undecided
        if is_worth_telling:
            self.conflict = [name for name in names if name in found]

    def _findings(self) -> Findings:
        remedies: list[Remedy] = []
        in_vain: list[str] = []
        undecided: list[str] = []
        for kind, forms in self.kinds.items():
            if kind == BOTH_DELAYS and any(self._settles(c) for one in ONE_DELAY for c in self.kinds.get(one, ())):
                continue
            outcomes = [self.outcomes.get(change.title, Outcome("limit")) for change in forms]
            best: Remedy | None = None
            for change, outcome in zip(forms, outcomes, strict=True):
                if self._helps(outcome) and (best is None or len(outcome.shut_out) < len(best.shut_out)):
                    best = Remedy(change.title, change.model, change.options, outcome.states, outcome.shut_out)
                    remedies.append(best)
            if best is None:
                (undecided if any(outcome.status == "limit" for outcome in outcomes) else in_vain).append(kind)
        conflict = None if self.conflict is None else tuple(self.conflict)
        return Findings(tuple(remedies), tuple(in_vain), tuple(undecided), conflict, self.is_least)


def _is_taken(change: Change) -> bool:
    return change.options.engine != "symbolic" or not obstacles(change.model)


def _here(model: Model, options: Options, seconds: float) -> Outcome:
    return solve(model, replace(options, max_seconds=seconds, progress=None))


@contextmanager
def _workers(options: Options) -> Iterator[tuple[int, _Solve]]:
    """How many there are, and how to have the next free one solve a model. Each starts when it is first needed."""
    total = memory.FREE_SHARE * memory.available()
    total = total if options.max_memory is None else max(options.max_memory - memory.resident(), 1)
    workers = [Worker() for _ in range(max(1, min(cores(), int(total // _LEAST_MEMORY))))]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def in_worker(model: Model, limits: Options, seconds: float) -> Outcome:
        worker = idle.get()
        try:
            return worker.solve(model, replace(limits, max_memory=int(total // len(workers)), progress=_Slice(seconds)))
        finally:
            idle.put(worker)

    try:
        yield len(workers), in_worker
    finally:
        for worker in workers:
            worker.stop()
