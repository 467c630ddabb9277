"""The compiler's diagnostics as the editor wants them, and the fixes that they carry."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from lsprotocol import types

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic, Note, Span
from nsclang.diagnostics.wording import counted, shown
from nsclang.lsp.documents import Buffer, Documents
from nsclang.lsp.workspace import View, Workspace
from nsclang.source import identity

_UNNECESSARY = (Code.UNUSED_EVENT, Code.UNREACHABLE_STATE)


def by_uri(documents: Documents, views: Sequence[View]) -> dict[str, list[types.Diagnostic]]:
    """For every open buffer, and every other file that has any. What several models share is told once."""
    found: defaultdict[str, dict[object, types.Diagnostic]] = defaultdict(dict)
    for view in views:
        for diagnostic in (*view.diagnostics, *_faulty_imports(view)):
            span = diagnostic.span or Span(view.path, 1, 1, 1, 1)
            key = diagnostic.code, diagnostic.message, span.line, span.column
            found[documents.uri(span.file)].setdefault(key, _converted(documents, diagnostic, span, view))
    return {uri: list(found[uri].values()) for uri in [*documents.buffers, *found]}


def _faulty_imports(view: View) -> Iterator[Diagnostic]:
    """An error at each import of a file with errors, since that file may not be on the screen."""
    if any(diagnostic.code is Code.IMPORT_CYCLE for diagnostic in view.diagnostics):
        return
    errors: defaultdict[str, dict[Diagnostic, None]] = defaultdict(dict)
    for diagnostic in view.diagnostics:
        if diagnostic.is_error and diagnostic.span:
            errors[identity(diagnostic.span.file)][diagnostic] = None
    for span, path in reversed(view.analysis.imports) if errors else ():  # A file's own imports come after it.
        if faults := list(errors[identity(path)]):
            errors[identity(span.file)] |= dict.fromkeys(faults)
            message = f"{Path(path).name} brings in {counted(len(faults), 'error')}"
            yield Diagnostic(faults[0].code, message, span, notes=tuple(Note(f.message, f.span) for f in faults[:5]))


def _converted(documents: Documents, diagnostic: Diagnostic, span: Span, view: View) -> types.Diagnostic:
    notes = list(diagnostic.notes)
    if identity(span.file) != identity(view.path):
        notes.append(Note(f"as part of {Path(view.path).name}", Span(view.path, 1, 1, 1, 1)))
    lines = [diagnostic.message, *(note.message for note in notes if not note.span), diagnostic.hint]
    related = [types.DiagnosticRelatedInformation(documents.location(n.span), n.message) for n in notes if n.span]
    return types.Diagnostic(
        range=documents.range(span),
        message="\n".join(line for line in lines if line),
        severity=types.DiagnosticSeverity.Error if diagnostic.is_error else types.DiagnosticSeverity.Warning,
        code=diagnostic.code.value,
        source="nsc",
        tags=[types.DiagnosticTag.Unnecessary] if diagnostic.code in _UNNECESSARY else None,
        related_information=related or None,
    )


def quick_fixes(workspace: Workspace, buffer: Buffer, wanted: types.Range) -> list[types.CodeAction]:
    """The fixes for the lines of a range. They come from today's text, whichever diagnostics the editor has."""
    documents = workspace.documents
    actions: dict[object, types.CodeAction] = {}
    for view in map(workspace.view, workspace.models(buffer)):
        for diagnostic in view.diagnostics:
            span, text = diagnostic.span, diagnostic.replacement
            if not span or text is None or identity(span.file) != buffer.file:
                continue
            place = documents.range(span)
            if place.start.line <= wanted.end.line and wanted.start.line <= place.end.line:
                edit = types.TextEdit(place, text.replace("\n", buffer.line_end))
                actions[span.line, span.column, text] = types.CodeAction(
                    title=f"{'Insert' if place.start == place.end else 'Change to'} {shown(text.strip())}",
                    kind=types.CodeActionKind.QuickFix,
                    diagnostics=[_converted(documents, diagnostic, span, view)],
                    is_preferred=place.start <= wanted.end and wanted.start <= place.end,
                    edit=types.WorkspaceEdit(changes={buffer.uri: [edit]}),
                )
    return sorted(actions.values(), key=lambda action: not action.is_preferred)
