"""From a verified supervisor to a checked controller."""

from collections.abc import Iterable

import numpy as np

from nsclang.control.arena import Arena
from nsclang.control.audit import audit
from nsclang.control.controller import Controller, Signal
from nsclang.control.finishing import Finish, finishing_policy
from nsclang.control.reduction import reduce_tables
from nsclang.control.tabulate import tabulate
from nsclang.control.timing import after, idle_policy, paced_events
from nsclang.control.trimming import fix_requests, trim
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.diagnostics.wording import closest, shown
from nsclang.errors import UsageError
from nsclang.model.flat import Model
from nsclang.native import run, stage
from nsclang.results import Synthesis


def derive(synthesis: Synthesis, *, reduce: bool = False, fixed_requests: Iterable[str] | None = None) -> Controller:
    """The controller for a supervisor. Raises `VerificationError` if none is found that is safe and lets time pass.

    `reduce` merges states, and so lets some impossible inputs go unnoticed. `fixed_requests` names the events that are
    always requested, and keeps only the states that the controller then visits.
    """
    fixed = None if fixed_requests is None else checked_requests(synthesis.model, fixed_requests)
    name = "controller" + " reduced" * reduce
    return run(lambda: _derive(synthesis, reduce, fixed), synthesis.options, name)


def checked_requests(model: Model, requests: Iterable[str]) -> frozenset[str]:
    names = frozenset([requests] if isinstance(requests, str) else requests)
    controllable = [event.name for event in model.events if event.controllable]
    for name in sorted(names.difference(controllable)):
        hint = f"; did you mean {shown(close)}?" if (close := closest(name, controllable)) else ""
        raise UsageError(f"{shown(name)} cannot be requested, since it is not a controllable event of the model{hint}")
    return names


def _derive(synthesis: Synthesis, reduce: bool, fixed: frozenset[str] | None) -> Controller:
    model, time_lock_free = synthesis.model, synthesis.options.time_lock_free
    events = len(model.events)
    arena = Arena(synthesis)
    with stage("controller"):
        region, idle = idle_policy(arena, time_lock_free)
        paced = paced_events(arena, region)
        finish = finishing_policy(arena, region, idle, time_lock_free)
        tables = tabulate(arena, region, idle, finish)
        illegal = np.zeros_like(arena.marked) if arena.loop.illegal is None else arena.loop.illegal
        longest_burst = audit(tables, events, arena.forcing[0], arena.owners(illegal))
        if fixed is not None:
            tables = fix_requests(tables, events, [arena.numbers[name] for name in fixed], paced, model.timed)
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
        marked=None if reduce or fixed is not None else synthesis.supervisor.marked,
        reduced=reduce,
        fixed_requests=fixed,
        longest_burst=longest_burst,
        finishing=finish.proof,
        warnings=_warnings(finish),
    )


def _warnings(finish: Finish) -> tuple[Diagnostic, ...]:
    if finish.trace is None:
        return ()
    message = f"finishing is not proven: {after(finish.trace)}, it cannot bring the plant to rest in a marked state"
    hint = (
        "the controller is still safe. The way to a marked state may hang on something that it cannot see, "
        "or the plant may have to leave that state at once"
    )
    return (Diagnostic(Code.FINISHING_UNPROVEN, message, hint=hint),)
