"""The models that the open files belong to, each analysed once for each state of its text."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.lsp.documents import Buffer, Documents, Place, end_of, start_of
from nsclang.lsp.importers import Importers
from nsclang.model.analysis import analyse
from nsclang.model.imports import Reader
from nsclang.model.symbols import Symbol
from nsclang.source import identity

MAX_CHECKED = 8
"""Of the models that import an open file, how many are checked on each edit."""
_MAX_KEPT = 32


class Occurrence(NamedTuple):
    span: Span
    symbol: Symbol
    declares: bool


class View:
    """One file with its imports."""

    def __init__(self, path: str, read: Reader) -> None:
        self.path = path
        self.analysis = analyse(path, read=read)
        self.file_of = {path: identity(path) for path in self.analysis.files}
        """The identity of each path that spans use."""
        self.explored: tuple[Diagnostic, ...] | None = None
        """What exploring the plant has found, once that has been done."""

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return self.analysis.diagnostics + (self.explored or ())

    @cached_property
    def occurrences(self) -> dict[str, list[Occurrence]]:
        """Every name that has a symbol, by the identity of its file and in the order of the text."""
        found: defaultdict[str, list[Occurrence]] = defaultdict(list)
        declarations = [Occurrence(symbol.span, symbol, True) for symbol in self.analysis.symbols]
        uses = [Occurrence(span, symbol, False) for span, symbol in self.analysis.references]
        for occurrence in sorted(declarations + uses, key=lambda occurrence: start_of(occurrence.span)):
            found[self.file_of[occurrence.span.file]].append(occurrence)
        return found

    def at(self, file: str, place: Place) -> Occurrence | None:
        """The name that the cursor is in, or just after."""
        return next((o for o in reversed(self.occurrences[file]) if start_of(o.span) <= place <= end_of(o.span)), None)


class Workspace:
    def __init__(self, encoding: str = "utf-16") -> None:
        self.documents = Documents(encoding)
        self.importers = Importers(self.documents)
        self._views: dict[str, tuple[View, dict[str, object]]] = {}
        """The latest used last, each with the stamps of the files that it read or tried to."""

    def view(self, path: str) -> View:
        kept = self._views.pop(path, None)
        if kept is None or any(self.documents.stamp(file) != stamp for file, stamp in kept[1].items()):
            stamps: dict[str, object] = {}

            def read(file: str) -> str | None:
                stamps[file] = self.documents.stamp(file)
                return self.documents.unsaved(file)

            kept = View(path, read), stamps
        self._views[path] = kept
        if len(self._views) > _MAX_KEPT:
            del self._views[next(iter(self._views))]
        return kept[0]

    def models(self, buffer: Buffer) -> list[str]:
        """The models that a buffer is part of, the open ones first."""
        if self.importers.outdated:
            self.importers.search()
        self.importers.refresh(self.importers.including(buffer.path))
        models = self.importers.models(buffer.path)
        return sorted(models, key=lambda path: self.documents.buffer_of(path) is None)[:MAX_CHECKED]

    def view_of(self, buffer: Buffer) -> View:
        """The first model that takes the buffer in. One with a broken import may not."""
        views = (self.view(path) for path in self.models(buffer))
        return next((view for view in views if buffer.file in view.file_of.values()), None) or self.view(buffer.path)
