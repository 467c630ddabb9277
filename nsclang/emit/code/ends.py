"""Either end of the link, on any target. The controller's end comes in one file with its controller."""

import ast
import inspect
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from pprint import pformat
from typing import Any

from nsclang.control import Controller, derive
from nsclang.emit.code import targets
from nsclang.emit.code.context import EventView, choice_views, context
from nsclang.emit.code.environment import environment
from nsclang.emit.code.names import identifiers, model_identifier
from nsclang.emit.code.plc_ends import plc_end
from nsclang.emit.code.table import table_of
from nsclang.errors import UsageError
from nsclang.model.flat import Model
from nsclang.model.starts import Starts
from nsclang.results import Synthesis
from nsclang.runtime import end as end_module
from nsclang.runtime import frame
from nsclang.runtime.end import Terms
from nsclang.runtime.session import GRACE
from nsclang.runtime.terms import DEFAULT_TICK_MS, refuse_forcing, terms_of

FORMATS = ("python", "c", "st", "plcopen", "scl")
_LONGEST_TIMER_MS = 20 * 86_400_000


def end_code(
    subject: object,
    format: str,
    end: str,
    synthesis: Synthesis | None = None,
    tick_ms: int = DEFAULT_TICK_MS,
    **settings: Any,
) -> Iterator[str]:
    """From a `Synthesis`; the plant's end also from a `Model`, and the other from a controller with its `synthesis`."""
    if format not in FORMATS or end not in ("plant", "controller"):
        raise UsageError(f"an end is plant or controller, in one of the formats {', '.join(FORMATS)}")
    source = synthesis or subject
    controller = None
    if end == "plant" and isinstance(source, Model | Synthesis):
        model = source if isinstance(source, Model) else source.model
        terms = terms_of(model, tick_ms)
        seen = _plant_context(model)
    elif isinstance(source, Synthesis):
        model = source.model
        terms, controller = terms_of(source, tick_ms), subject if isinstance(subject, Controller) else derive(source)
        refuse_forcing(controller)
        seen = context(controller)
    else:
        raise UsageError(f"the {end}'s end is made from a Synthesis, not from {type(subject).__name__}")
    stems = {choice.name: choice.identifier for choice in seen["choices"]}
    link = {**_link(terms, end == "plant"), "choices": [(stems[choice.name], choice) for choice in terms.choices]}
    seen.update(link=link, at_plant=end == "plant", tick_ms=tick_ms)
    if format not in ("python", "c"):
        return plc_end(format, seen, controller, Starts(model).choices, **settings)
    before = () if controller is None else (targets.python if format == "python" else targets.c)(controller, **settings)
    if format == "python":
        seen.update(_python_parts(), terms=pformat(terms))
    return chain(before, environment().get_template(f"{format}_end.j2").generate(seen))


def _plant_context(model: Model) -> dict[str, Any]:
    stems = identifiers([event.name for event in model.events])
    events = tuple(
        EventView(number, event.name, stem, event.controllable, event.observable, False, False, False)
        for number, (event, stem) in enumerate(zip(model.events, stems, strict=True), 1)
    )
    names = {"model": model.name, "identifier": model_identifier(model.name), "constants": model.constants}
    choices = choice_views(Starts(model).choices)
    return {**names, "events": events, "choices": choices, "fixed": False, "reduced": False}


def _link(terms: Terms, at_plant: bool) -> dict[str, Any]:
    """What `runtime.end.End` works out from the terms, for the targets that cannot."""
    own, lane = (terms.reports, terms.commands) if at_plant else (terms.commands, terms.reports)
    longest = max((0, *own.delays)) + max((0, *lane.delays))
    return {
        "format": frame.FORMAT,
        "head": frame.HEAD_WORDS,
        "window": frame.WINDOW,
        "words": frame.FRAME_WORDS,
        "statuses": [status.name for status in frame.Status],
        "side": frame.PLANT if at_plant else frame.CONTROLLER,
        "other_side": frame.CONTROLLER if at_plant else frame.PLANT,
        "agreed": [*divmod(terms.fingerprint, 65536), *divmod(terms.tick_ms, 65536)],
        "own_capacity": 0 if at_plant else own.capacity,
        "capacity": 0 if at_plant else lane.capacity,
        "fifo": lane.fifo,
        "first": int(terms.plant_first == at_plant),
        "margin": lane.shortest - (terms.early and at_plant),
        "delays": table_of(delay + 1 for delay in (-1, *lane.delays)),
        "reported": table_of(delay >= 0 for delay in (-1, *own.delays)),
        "room": min(max(128, (2 * len(terms.events) + 1) * (longest + 2)) + len(terms.choices), 32_000),
        "silence_ms": min((terms.slack + 1) * terms.tick_ms + round(1000 * GRACE), _LONGEST_TIMER_MS),
    }


def _python_parts() -> dict[str, Any]:
    """The generated Python is the source of `nsclang.runtime`'s own ends, so the two cannot differ."""
    whole: set[str] = set()
    parts: dict[str, set[str]] = defaultdict(set)
    bodies = []
    for source in map(inspect.getsource, (frame, end_module)):
        importing = [node for node in ast.parse(source).body if isinstance(node, ast.Import | ast.ImportFrom)]
        for node in importing:
            (whole if isinstance(node, ast.Import) else parts[node.module or ""]).update(a.name for a in node.names)
        bodies.append("\n".join(source.splitlines()[importing[-1].end_lineno :]).strip())
    del parts[frame.__name__]
    imports = [f"import {name}" for name in sorted(whole)]
    imports += [f"from {module} import {', '.join(sorted(names))}" for module, names in sorted(parts.items())]
    return {"imports": imports, "bodies": bodies}
