"""Filling in the page's template."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from nsclang import __version__, limits
from nsclang.diagnostics.wording import counted, ranged
from nsclang.emit import svg
from nsclang.emit.html.cards import cards
from nsclang.errors import InputError, LimitError
from nsclang.model.flat import Model
from nsclang.results import Synthesis
from nsclang.source import read_text
from nsclang.symbolic.supervisor import SymbolicSupervisor
from nsclang.traces import text

_READABLE_STATES = 120
_MOST_STARTS = 200
_MOST_SOURCE_BYTES = 1 << 20

_MEANINGS = {
    "safe": "No requirement can be broken.",
    "accepts observations": "The supervisor is ready for every observation that can arrive.",
    "controllable": "It relies only on what it can enforce, with a bounded response.",
    "nonblocking": "From everywhere, there is a way to a marked state.",
    "time-lock free": "From everywhere, there is a way to the next tick.",
}


def chunks(synthesis: Synthesis) -> Iterator[str]:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(counted=counted, span=ranged)
    model, options = synthesis.model, synthesis.options
    goals = {"nonblocking": options.nonblocking, "time-lock free": options.time_lock_free or not model.timed}
    parts = _symbolic(synthesis, synthesis.symbolic) if synthesis.symbolic else _listed(synthesis)
    parts["data"]["header"] = f"{text.FORMAT} {text.VERSION}"
    return environment.get_template("page.html.j2").generate(
        version=__version__,
        model=model,
        synthesis=synthesis,
        meanings=_MEANINGS,
        waived=[goal for goal, asked in goals.items() if not asked],
        warnings=[*model.warnings, *synthesis.warnings],
        cards=cards(model),
        sources=_sources(model),
        **parts,
    )


def _listed(synthesis: Synthesis) -> dict[str, Any]:
    from nsclang.emit.html.walk import walk

    return {"graph": _graph(synthesis), "data": walk(synthesis, _MOST_STARTS)}


def _symbolic(synthesis: Synthesis, supervisor: SymbolicSupervisor) -> dict[str, Any]:
    from nsclang.emit.html.guards import guards
    from nsclang.emit.html.rules import rules
    from nsclang.symbolic.workshop import reopened, work

    def job() -> dict[str, Any]:
        arena, kept = reopened(synthesis.model, supervisor)
        starts = arena.space.first(arena.starts & kept, _MOST_STARTS)
        return {"guards": guards(arena, kept), "data": rules(arena.game, supervisor, starts)}

    return limits.run(lambda: work(job), synthesis.options, "guards")


def _graph(synthesis: Synthesis) -> str | None:
    try:
        return svg.svg_text(synthesis.supervisor) if synthesis.supervisor.states <= _READABLE_STATES else None
    except LimitError:
        return None


def _sources(model: Model) -> list[tuple[str, list[str]]]:
    """Each file's name and lines. A model that was given as text, or whose files have changed since, has none."""
    try:
        lines = {file: read_text(file, _MOST_SOURCE_BYTES).removesuffix("\n").split("\n") for file in model.files}
    except InputError:
        return []
    spans = filter(None, [event.span for event in model.events] + [c.span for c in model.plants + model.requirements])
    if any(lines.get(span.file, [])[span.line - 1 : span.line] != [span.source_line] for span in spans):
        return []
    return [(Path(file).name, content) for file, content in lines.items()]
