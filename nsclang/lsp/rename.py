"""Renaming, proved before it is offered.

The edit is tried on a copy of every model that it touches. It stands only if each token is then read as before, each
name means the same declaration, and no error appears. Otherwise it is refused, with the reason.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.report import Abandoned, Report
from nsclang.diagnostics.types import Span
from nsclang.diagnostics.wording import shown
from nsclang.errors import NscError
from nsclang.lsp.documents import Buffer, Documents, Place, start_of
from nsclang.lsp.navigation import Uses, uses
from nsclang.lsp.workspace import View, Workspace
from nsclang.source import identity
from nsclang.syntax.names import name_fault, quote, unquote
from nsclang.syntax.parser import parse
from nsclang.syntax.tokens import NAME, Source, Token


class Refusal(NscError):
    """Why a rename cannot be done safely."""


class _Reading(NamedTuple):
    token: Token
    declaration: tuple[str, int] | None
    """The file and the position among its tokens of the declaration that it means."""


def rename(workspace: Workspace, buffer: Buffer, place: Place, wanted: str, versioned: bool) -> types.WorkspaceEdit:
    """`wanted` may be in backticks, and gets them if it needs them."""
    documents = workspace.documents
    wanted = wanted.strip()
    name = unquote(wanted if len(wanted) > 1 and wanted[0] == wanted[-1] == "`" else f"`{wanted.replace('`', '``')}`")
    if fault := name_fault(name):
        raise Refusal(fault)
    found = uses(workspace, buffer, place)
    if not found.occurrences:
        raise Refusal("only a name that the model declares can be renamed")
    old = next(iter(found.occurrences.values())).symbol.name
    for view in found.views:
        _check_complete(view, documents, old, whole=workspace.importers.models(view.path) == [view.path])

    spelling = quote(name)
    if _change_of_meaning(documents, found, spelling):
        spelling = spelling if spelling.startswith("`") else f"`{name}`"  # Backticks tell a name from a keyword.
        if change := _change_of_meaning(documents, found, spelling):
            raise Refusal(f"cannot rename: {change}")

    changes: defaultdict[str, list[types.TextEdit]] = defaultdict(list)
    for occurrence in found.occurrences.values():
        changes[documents.uri(occurrence.span.file)].append(types.TextEdit(documents.range(occurrence.span), spelling))
    if not versioned:
        return types.WorkspaceEdit(changes=dict(changes))
    versions = {uri: buffer.version for uri, buffer in documents.buffers.items()}
    return types.WorkspaceEdit(
        document_changes=[
            types.TextDocumentEdit(types.OptionalVersionedTextDocumentIdentifier(uri, versions.get(uri)), edits)
            for uri, edits in changes.items()
        ]
    )


def _where(span: Span | None) -> str:
    return f" ({Path(span.file).name}, line {span.line})" if span else ""


def _check_complete(view: View, documents: Documents, old: str, whole: bool) -> None:
    """Refuse if an error may hide a use. A file that is not a `whole` model may lack its importer's names."""
    errors = [diagnostic for diagnostic in view.analysis.diagnostics if diagnostic.is_error]
    for error in errors if whole else ():
        if error.code.value < Code.UNKNOWN_NAME.value:  # The codes of files and of syntax.
            raise Refusal(f"mend this first, since it may hide a use: {error.message}{_where(error.span)}")
    for token, declaration in _readings(view, documents, {}) if errors and whole else ():
        if token.type == NAME and token.value == old and declaration is None:
            raise Refusal(f"mend the errors first: it is not clear what {shown(old)} means here{_where(token.span)}")


def _change_of_meaning(documents: Documents, found: Uses, spelling: str) -> str | None:
    rows: dict[str, list[str]] = {}
    for (file, _), (span, _, _) in reversed(found.occurrences.items()):
        if file not in rows:
            rows[file] = documents.text(span.file).split("\n")
        line = rows[file][span.line - 1]
        rows[file][span.line - 1] = line[: span.column - 1] + spelling + line[span.end_column - 1 :]
    texts = {file: "\n".join(lines) for file, lines in rows.items()}

    for before in found.views:
        after = View(before.path, lambda path: texts.get(identity(path), documents.unsaved(path)))
        allowed = Counter((d.code, _where(d.span)) for d in before.analysis.diagnostics)
        for diagnostic in after.analysis.diagnostics:
            allowed[diagnostic.code, _where(diagnostic.span)] -= 1
            if diagnostic.is_error and allowed[diagnostic.code, _where(diagnostic.span)] < 0:
                return f"afterwards, {diagnostic.message}{_where(diagnostic.span)}"
        old, new = list(_readings(before, documents, {})), list(_readings(after, documents, texts))
        for was, now in zip(old, new, strict=False):
            if (was.token.type, was.declaration) != (now.token.type, now.declaration):
                return f"{shown(now.token.value)} would mean something else{_where(was.token.span)}"
        if len(old) != len(new):
            return "the text would be read differently"
    return None


def _readings(view: View, documents: Documents, texts: dict[str, str]) -> Iterator[_Reading]:
    """Every token of a model, with what it means. `texts` take the place of their files."""
    tokens: dict[str, list[Token]] = {file: [] for file in view.file_of.values()}
    for path, file in view.file_of.items():
        with suppress(Abandoned):
            tokens[file] = parse(Source(path, texts.get(file) or documents.text(path)), Report()).tokens
    numbers = {(file, start_of(token.span)): at for file in tokens for at, token in enumerate(tokens[file])}
    for file in tokens:
        declared = {start_of(occurrence.span): occurrence.symbol.span for occurrence in view.occurrences[file]}
        for token in tokens[file]:
            span = declared.get(start_of(token.span))
            home = view.file_of[span.file] if span else ""
            yield _Reading(token, (home, numbers.get((home, start_of(span)), -1)) if span else None)
