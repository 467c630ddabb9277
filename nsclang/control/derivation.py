"""From a verified supervisor to a checked controller."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nsclang.automata.operations import project
from nsclang.control.arena import Arena
from nsclang.control.audit import audit
from nsclang.control.controller import Controller, Numbers, Signal
from nsclang.control.finishing import Finish, finishing_policy
from nsclang.control.reduction import reduce_tables
from nsclang.control.resting import Region
from nsclang.control.tabulate import tabulate
from nsclang.control.timing import after, idle_policy, paced_events
from nsclang.control.trimming import fix_requests, trim
from nsclang.control.walk import Walk
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.diagnostics.wording import closest, shown
from nsclang.errors import UsageError, VerificationError
from nsclang.model.flat import Model
from nsclang.native import run, stage
from nsclang.options import Options
from nsclang.results import Synthesis

_QUICK_LOOK = 5_000
"""The most states, and the most situations, among which to look for starved events."""


class _Policies(NamedTuple):
    arena: Arena
    region: Region
    idle: Numbers
    finish: Finish


def derive(synthesis: Synthesis, *, reduce: bool = False, fixed_requests: Iterable[str] | None = None) -> Controller:
    """The controller for a supervisor. Raises `VerificationError` if none is found that is safe and lets time pass.

    `reduce` merges states, and so lets some impossible inputs go unnoticed. `fixed_requests` names the events that are
    always requested, and keeps only the states that the controller then visits.
    """
    fixed = None if fixed_requests is None else checked_requests(synthesis.model, fixed_requests)
    return run(lambda: _derive(synthesis, reduce, fixed), synthesis.options, "controller")


def checked_requests(model: Model, requests: Iterable[str]) -> frozenset[str]:
    names = frozenset([requests] if isinstance(requests, str) else requests)
    controllable = [event.name for event in model.events if event.controllable]
    for name in sorted(names.difference(controllable)):
        hint = f"; did you mean {shown(close)}?" if (close := closest(name, controllable)) else ""
        raise UsageError(f"{shown(name)} cannot be requested, since it is not a controllable event of the model{hint}")
    return names


def _derive(synthesis: Synthesis, reduce: bool, fixed: frozenset[str] | None) -> Controller:
    model, events = synthesis.model, len(synthesis.model.events)
    arena, region, idle, finish = _best_policies(synthesis)
    with stage("controller tables"):
        paced = paced_events(arena, region)
        tables = tabulate(arena, region, idle, finish)
        illegal = np.zeros_like(arena.marked) if arena.loop.illegal is None else arena.loop.illegal
        longest_burst = audit(tables, events, arena.forcing[0], arena.owners(illegal))
        wanted = {e.name for e in model.events if e.controllable} if fixed is None else fixed
        requested = [arena.numbers[name] for name in wanted]
        starved = _starved(Walk(tables, events, paced, model.timed), requested) if tables.states <= _QUICK_LOOK else []
        if fixed is not None:
            tables = fix_requests(tables, events, requested, paced, model.timed)
        elif reduce:
            tables = trim(tables, events, range(1, events + 1))
        if reduce:
            tables = reduce_tables(tables, events)
    return Controller(
        name=model.name,
        constants=model.constants,
        timed=model.timed,
        networked=arena.networked,
        events=tuple(
            Signal(event.name, event.controllable, event.observable or not arena.networked, number in paced)
            for number, event in enumerate(model.events, 1)
        ),
        tables=tables,
        marked=None if reduce or fixed is not None else arena.supervisor.marked,
        reduced=reduce,
        fixed_requests=fixed,
        longest_burst=longest_burst,
        finishing=finish.proof,
        starved=tuple(model.events[event - 1].name for event in starved),
        warnings=_warnings(finish),
    )


def _best_policies(synthesis: Synthesis) -> _Policies:
    """Minimising may have merged estimates that call for different commands. If so, take them apart again."""
    arena = Arena(synthesis)
    outcome = _policies(arena, synthesis.options)
    if arena.networked and (isinstance(outcome, VerificationError) or outcome.finish.proof == "unproven"):
        estimates = project(arena.loop, [label.name for label in arena.supervisor.events])
        if estimates.states > arena.supervisor.states:
            finer = _policies(Arena(replace(synthesis, supervisor=estimates)), synthesis.options)
            if isinstance(finer, _Policies) and (not isinstance(outcome, _Policies) or finer.finish.trace is None):
                return finer
    if isinstance(outcome, VerificationError):
        raise outcome
    return outcome


def _policies(arena: Arena, options: Options) -> _Policies | VerificationError:
    with stage("controller"):
        try:
            region, idle = idle_policy(arena, options.time_lock_free)
        except VerificationError as refusal:
            return refusal
        return _Policies(arena, region, idle, finishing_policy(arena, region, idle, options.time_lock_free))


def _starved(walk: Walk, requested: list[int]) -> list[int]:
    if not walk.visit(requested, may_finish=False, most=_QUICK_LOOK):
        return []
    return sorted(set(requested).difference(symbol - walk.events for _, symbol in walk.used))


def _warnings(finish: Finish) -> tuple[Diagnostic, ...]:
    if finish.trace is None:
        return ()
    message = f"finishing is not proven: {after(finish.trace)}, it cannot bring the plant to rest in a marked state"
    hint = (
        "the controller is still safe. The way to a marked state may hang on something that it cannot see, "
        "or the plant may have to leave that state at once"
    )
    return (Diagnostic(Code.FINISHING_UNPROVEN, message, hint=hint),)
