"""Semantic tokens: what each name is. Keywords, numbers and comments are left to the editor's own grammar."""

from lsprotocol import types

from nsclang.lsp.documents import Buffer
from nsclang.lsp.hover import event_kind
from nsclang.lsp.workspace import Workspace
from nsclang.model.symbols import Kind, Symbol

_TYPE_OF: dict[Kind, str] = {
    "event": "event",
    "plant": "class",
    "requirement": "class",
    "template": "type",
    "enum": "enum",
    "state": "enumMember",
    "value": "enumMember",
    "constant": "variable",
    "index": "variable",
    "variable": "variable",
    "parameter": "parameter",
}
_TYPES = list(dict.fromkeys(_TYPE_OF.values()))
_MODIFIERS = ["declaration", "readonly", "controllable", "uncontrollable", "forcible", "unobservable"]
LEGEND = types.SemanticTokensLegend(_TYPES, _MODIFIERS)


def semantic_tokens(workspace: Workspace, buffer: Buffer) -> types.SemanticTokens:
    data: list[int] = []
    previous = types.Position(0, 0)
    for span, symbol, declares in workspace.view_of(buffer).occurrences[buffer.file]:
        place = workspace.documents.range(span)
        start = place.start
        offset = start.character - (previous.character if start.line == previous.line else 0)
        bits = sum(1 << _MODIFIERS.index(word) for word in _modifiers(symbol) + ["declaration"] * declares)
        length = place.end.character - start.character
        data += [start.line - previous.line, offset, length, _TYPES.index(_TYPE_OF[symbol.kind]), bits]
        previous = start
    return types.SemanticTokens(data)


def _modifiers(symbol: Symbol) -> list[str]:
    if symbol.kind == "event":
        return event_kind(symbol)
    return ["readonly"] if symbol.kind in ("constant", "index") else []
