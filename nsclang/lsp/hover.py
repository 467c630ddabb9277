"""What is shown of a name: its declaration, what that comes to, and its comment."""

import re

from lsprotocol import types

from nsclang.diagnostics.wording import counted, listing
from nsclang.lsp.documents import Buffer, Place
from nsclang.lsp.workspace import Workspace
from nsclang.model.analysis import Analysis
from nsclang.model.symbols import Symbol
from nsclang.syntax import tree


def hover(workspace: Workspace, buffer: Buffer, place: Place, markdown: bool) -> types.Hover | None:
    view = workspace.view_of(buffer)
    occurrence = view.at(buffer.file, place)
    if occurrence is None:
        return None
    symbol = occurrence.symbol
    paragraphs = [text for text in (_meaning(symbol, view.analysis), symbol.doc) if text]
    if markdown:
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", symbol.detail))])
        text = "\n\n".join([f"{fence}nsc\n{symbol.detail}\n{fence}", *map(_literal, paragraphs)])
    else:
        text = "\n\n".join([symbol.detail, *paragraphs])
    content = types.MarkupContent(types.MarkupKind.Markdown if markdown else types.MarkupKind.PlainText, text)
    return types.Hover(content, workspace.documents.range(occurrence.span))


def event_kind(symbol: Symbol) -> list[str]:
    """`controllable` or `uncontrollable`, then `forcible` and `unobservable` if they apply."""
    assert isinstance(symbol.statement, tree.Events)
    words = {token.value for token in symbol.statement.modifiers}
    control = "uncontrollable" if "uncontrollable" in words else "controllable"
    return [control, *(word for word in ("forcible", "unobservable") if word in words)]


def _literal(text: str) -> str:
    """Markdown that shows the text as it is, so that a comment can make no link, picture or HTML."""
    return re.sub(r"[\\`*_\[\]<>&~|#$]|^[-+=]", r"\\\g<0>", text, flags=re.MULTILINE)


def _meaning(symbol: Symbol, analysis: Analysis) -> str:
    owner = f" of {symbol.parent.name}" if symbol.parent else ""
    model = analysis.model
    if symbol.kind == "event":
        span = symbol.span
        bounds = {event.after: None for event in model.events if event.span == span} if model else {}
        timing = listing([_ticks(*after) for after in bounds if after], "or", most=4)
        text = f"{', '.join(event_kind(symbol)).capitalize()} event{owner}."
        return f"{text} It can occur after {timing}." if timing else text
    if symbol.kind == "constant":
        values = analysis.constants.get(symbol, {})
        texts = {name: str(value).lower() for name, value in values.items()}
        if len(set(texts.values())) > 1:
            return f"Value: {listing([f'{text} in {name}' for name, text in texts.items()])}."
        return f"Value: {next(iter(texts.values()))}." if texts else ""
    if symbol.kind in ("plant", "requirement") and model and symbol.ranges:
        span = symbol.span
        names = [component.name for component in model.plants + model.requirements if component.span == span]
        return f"A family of {len(names):,}: {listing(names)}." if names else "An empty family."
    if symbol.kind == "parameter" and symbol.takes:
        return f"Parameter{owner}, for {'an event' if symbol.takes == 'event' else 'a value'}."
    return f"{symbol.kind.capitalize()}{owner}." if owner else ""


def _ticks(low: int, high: int | None) -> str:
    if high is None:
        return f"{low:,} or more ticks"
    return f"exactly {counted(low, 'tick')}" if low == high else f"{low:,} to {counted(high, 'tick')}"
