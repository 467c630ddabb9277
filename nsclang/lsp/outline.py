"""The declarations of one file, as a tree."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from lsprotocol import types

from nsclang.diagnostics.report import Abandoned, Report
from nsclang.lsp.documents import Buffer, Documents
from nsclang.model.declarations import Names
from nsclang.model.symbols import Kind, Symbol
from nsclang.syntax import tree
from nsclang.syntax.parser import parse
from nsclang.syntax.tokens import Source

_KIND_OF: dict[Kind, types.SymbolKind] = {
    "constant": types.SymbolKind.Constant,
    "event": types.SymbolKind.Event,
    "plant": types.SymbolKind.Class,
    "requirement": types.SymbolKind.Interface,
    "template": types.SymbolKind.Struct,
    "parameter": types.SymbolKind.TypeParameter,
    "state": types.SymbolKind.EnumMember,
    "variable": types.SymbolKind.Variable,
    "enum": types.SymbolKind.Enum,
    "value": types.SymbolKind.EnumMember,
}


def outline(documents: Documents, buffer: Buffer) -> list[types.DocumentSymbol]:
    names = Names(Report())
    items: list[tree.Node] = []
    with suppress(Abandoned):
        items = parse(Source(buffer.path, buffer.text), Report()).items
        names.declare_all(items)
    members: defaultdict[Symbol | None, list[Symbol]] = defaultdict(list)
    for symbol in names.symbols:
        if symbol.kind != "value":
            members[symbol.parent].append(symbol)

    def entry(symbol: Symbol) -> types.DocumentSymbol:
        children = symbol.members if symbol.kind == "enum" else members[symbol]
        whole = symbol.span if symbol.kind in ("parameter", "value") else symbol.extent
        places = documents.range(whole), documents.range(symbol.span)
        detail = None if symbol.kind == "value" else symbol.detail
        inside = [entry(child) for child in children if child.parent is symbol]
        return types.DocumentSymbol(symbol.token.text, _KIND_OF[symbol.kind], *places, detail, children=inside or None)

    entries = [entry(symbol) for symbol in members[None]]
    for item in items:
        if isinstance(item, tree.Channel):
            places = documents.range(item.span), documents.range(item.name.span)
            entries.append(types.DocumentSymbol(item.name.text, types.SymbolKind.Module, *places, "channel"))
    return sorted(entries, key=lambda entry: entry.selection_range.start)


def flattened(
    uri: str, entries: list[types.DocumentSymbol], container: str | None = None
) -> Iterator[types.SymbolInformation]:
    """For an editor that shows no tree."""
    for entry in entries:
        location = types.Location(uri, entry.selection_range)
        yield types.SymbolInformation(location=location, name=entry.name, kind=entry.kind, container_name=container)
        yield from flattened(uri, list(entry.children or ()), entry.name)
