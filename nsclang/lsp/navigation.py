"""Definitions and references."""

from pathlib import Path
from typing import NamedTuple

from lsprotocol import types

from nsclang.diagnostics.types import Span
from nsclang.lsp.documents import Buffer, Place, end_of, start_of
from nsclang.lsp.workspace import Occurrence, View, Workspace

Key = tuple[str, Place]
"""Where a name starts, in a file's identity. It is the same in every model that has the file."""


class Uses(NamedTuple):
    occurrences: dict[Key, Occurrence]
    views: list[View]
    """Every file that has one of them, or imports a file that does."""


def uses(workspace: Workspace, buffer: Buffer, place: Place) -> Uses:
    """All that must be spelt like the name at the cursor.

    Two models may each declare a name that a file they share uses. All three are then one.
    """
    workspace.importers.search(thorough=True)
    views = {path: workspace.view(path) for path in workspace.importers.including(buffer.path)}
    found = {(buffer.file, start_of(o.span)): o for view in views.values() if (o := view.at(buffer.file, place))}
    size = 0
    while size < len(found) + len(views):
        size = len(found) + len(views)
        for view in views.values():
            keyed = {(file, start_of(o.span)): o for file, in_file in view.occurrences.items() for o in in_file}
            symbols = {keyed[key].symbol for key in found if key in keyed}
            found |= {key: occurrence for key, occurrence in keyed.items() if occurrence.symbol in symbols}
        for path in sorted({occurrence.span.file for occurrence in found.values()}):
            views |= {
                above: workspace.view(above) for above in workspace.importers.including(path) if above not in views
            }
    return Uses(dict(sorted(found.items())), list(views.values()))


def definitions(workspace: Workspace, buffer: Buffer, place: Place) -> list[types.Location]:
    """More than one, for a name that a shared file leaves to its importers."""
    documents = workspace.documents
    found: list[types.Location] = []
    for view in map(workspace.view, workspace.models(buffer)):
        targets = [occurrence.symbol.span] if (occurrence := view.at(buffer.file, place)) else []
        for span, path in view.analysis.imports:
            here = view.file_of[span.file] == buffer.file and start_of(span) <= place <= end_of(span)
            if here and (documents.buffer_of(path) or Path(path).is_file()):
                targets.append(Span(path, 1, 1, 1, 1))
        found += [location for location in map(documents.location, targets) if location not in found]
    return found


def references(workspace: Workspace, buffer: Buffer, place: Place, declarations: bool) -> list[types.Location]:
    found = uses(workspace, buffer, place).occurrences.values()
    return [workspace.documents.location(o.span) for o in found if declarations or not o.declares]


def highlights(workspace: Workspace, buffer: Buffer, place: Place) -> list[types.DocumentHighlight]:
    view = workspace.view_of(buffer)
    chosen = view.at(buffer.file, place)
    return [
        types.DocumentHighlight(workspace.documents.range(occurrence.span))
        for occurrence in view.occurrences[buffer.file]
        if chosen and occurrence.symbol is chosen.symbol
    ]
