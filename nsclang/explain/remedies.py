"""Trying changes to a model, each by a full synthesis, so that every remedy that is reported has been confirmed."""

import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from nsclang.api import synthesise
from nsclang.errors import InputError, LimitError, NoSupervisorError, VerificationError
from nsclang.explain.changes import BOTH_DELAYS, ONE_DELAY, Change, changes
from nsclang.model.flat import Model
from nsclang.options import Options

_TRIAL_STATES = 1_000_000
"""For each trial, unless the options set a limit."""


@dataclass(frozen=True)
class Trial:
    title: str
    outcome: Literal["helps", "fails", "undecided"]
    change: Change | None = None
    """The one that helps."""
    states: int = 0
    """Of its supervisor."""
    shut_out: tuple[str, ...] = ()


def trials(model: Model, options: Options, needed: Collection[str] = ()) -> Iterator[Trial]:
    """A change helps if it gives a verified supervisor that lets one of the `needed` events, if any, occur.

    Each kind of change is tried from its mildest form to its boldest, until one helps and shuts nothing out. A failure
    says nothing of the next, since more delay is not always worse.
    """
    deadline = None if options.max_seconds is None else time.monotonic() + options.max_seconds
    settled: set[str] = set()
    for kind, forms in changes(model, options):
        if not forms or (kind == BOTH_DELAYS and settled.intersection(ONE_DELAY)):
            continue
        best: Trial | None = None
        decided = True
        for change in forms:
            trial = _tried(change, needed, deadline)
            decided &= trial.outcome != "undecided"
            if trial.outcome == "helps" and (best is None or len(trial.shut_out) < len(best.shut_out)):
                best = trial
                yield trial
                if not trial.shut_out:
                    settled.add(kind)
                    break
        if best is None:
            yield Trial(kind, "fails" if decided else "undecided")


def _tried(change: Change, needed: Collection[str], deadline: float | None) -> Trial:
    left = None if deadline is None else deadline - time.monotonic()
    if left is not None and left <= 0:
        return Trial(change.title, "undecided")
    limits = replace(change.options, max_states=change.options.max_states or _TRIAL_STATES, max_seconds=left)
    try:
        synthesis = synthesise(change.model, limits)
    except LimitError:
        return Trial(change.title, "undecided")
    except (NoSupervisorError, VerificationError, InputError):
        return Trial(change.title, "fails")
    unused = synthesis.verdict.unused_events
    if needed and set(needed).issubset(unused):
        return Trial(change.title, "fails")
    return Trial(change.title, "helps", change, synthesis.supervisor.states, unused)
