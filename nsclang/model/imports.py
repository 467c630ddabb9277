"""A model's files, read into one list of declarations."""

from collections.abc import Callable
from pathlib import Path

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.notices import listening
from nsclang.diagnostics.report import Abandoned, Report
from nsclang.diagnostics.types import Span
from nsclang.diagnostics.wording import closest
from nsclang.errors import InputError
from nsclang.source import identity, normalise, read_text
from nsclang.syntax import tree
from nsclang.syntax.limits import MAX_FILE_BYTES, MAX_IMPORT_DEPTH
from nsclang.syntax.parser import parse
from nsclang.syntax.tokens import Source

Reader = Callable[[str], str | None]
"""Gives the text of a path, or None to have it read from the disk."""


class Program:
    """An imported file's declarations stand where it is first imported."""

    def __init__(self, report: Report, read: Reader | None) -> None:
        self.items: list[tree.Node] = []
        self.files: list[str] = []
        self.imports: list[tuple[Span, str]] = []
        self.tokens = 0
        self.complete = True
        """False if a file could not be read, so that any name may be missing."""
        self._report = report
        self._read = read
        self._characters = 0
        self._seen: set[str] = set()
        self._open: dict[str, str] = {}

    def add(self, file: str, text: str | None, place: tree.Import | None = None) -> None:
        self._seen.add(identity(file))
        text = self._text(file, place) if text is None else text
        if text is None:
            self.complete = False
            return
        self.files.append(file)
        self._characters += len(text)
        if self._characters > MAX_FILE_BYTES:
            message = f"the model is larger than the limit of {MAX_FILE_BYTES:,} characters"
            self._report.add(Code.INPUT_LIMIT, message, place.span if place else None)
            raise Abandoned
        parsed = parse(Source(file, normalise(text)), self._report)
        self.tokens += len(parsed.tokens)
        self._open[identity(file)] = file
        for item in parsed.items:
            if isinstance(item, tree.Import):
                self._import(item)
            else:
                self.items.append(item)
                if isinstance(item, tree.Broken) and item.first.text.startswith("import"):
                    self.complete = False
        self._open.popitem()

    def _import(self, node: tree.Import) -> None:
        file = str(Path(node.path.source.file).parent / node.path.value.replace("\\", "/"))
        key = identity(file)
        self.imports.append((node.path.span, file))
        if key in self._open:
            cycle = list(self._open.values())[list(self._open).index(key) :]
            message = f"the imports form a cycle: {' -> '.join([*cycle, cycle[0]])}"
            self._report.add(Code.IMPORT_CYCLE, message, node.path.span, "move what both need into a third file")
        elif len(self._open) > MAX_IMPORT_DEPTH:
            self._report.add(Code.INPUT_LIMIT, f"imports are nested more than {MAX_IMPORT_DEPTH} deep", node.path.span)
            raise Abandoned
        elif key not in self._seen:
            self.add(file, None, node)

    def _text(self, file: str, place: tree.Import | None) -> str | None:
        span = place.path.span if place else None
        try:
            if self._read and (text := self._read(file)) is not None:
                return text
            if place and Path(file).exists() and not Path(file).is_file():  # A pipe could keep us waiting for ever.
                self._report.add(Code.UNREADABLE_FILE, f"cannot import {file}: it is not a regular file", span)
                return None
            with listening(lambda notice: self._report.add(notice.code, notice.message, notice.span, notice.hint)):
                return read_text(file, MAX_FILE_BYTES)
        except InputError as error:
            for fault in error.diagnostics:
                hint = fault.hint or (_missing_hint(file, place) if fault.code is Code.UNREADABLE_FILE else None)
                self._report.add(fault.code, fault.message, fault.span or span, hint)
        except (OSError, ValueError) as error:
            self._report.add(Code.UNREADABLE_FILE, f"cannot read {file}: {getattr(error, 'strerror', error)}", span)
        return None


def _missing_hint(file: str, place: tree.Import | None) -> str | None:
    path = Path(file)
    try:
        if path.exists():
            return None
        neighbours = sorted(neighbour.name for neighbour in path.parent.glob("*.nsc"))
    except (OSError, ValueError):
        return None
    meant = f"{path.name}.nsc" if f"{path.name}.nsc" in neighbours else closest(path.name, neighbours)
    if meant:
        return f"did you mean {path.with_name(meant)}?"
    return "the path is relative to the importing file" if place else None
