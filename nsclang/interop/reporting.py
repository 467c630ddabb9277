"""Where in a foreign file something stands, and what is said about it."""

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic, Note, Span
from nsclang.diagnostics.wording import listing, shown
from nsclang.errors import InputError
from nsclang.interop.solving import Solver
from nsclang.interop.terms import TermError
from nsclang.source import read_text
from nsclang.syntax.limits import MAX_EXPANSION, MAX_FILE_BYTES, MAX_INTEGER


class Source:
    """A decoded file, in which names that look the same are the same, as they are in `.nsc`."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        self.text = unicodedata.normalize("NFC", read_text(path, MAX_FILE_BYTES) if text is None else text)
        self.lines = [line.rstrip() for line in self.text.split("\n")]
        self._name = str(path)

    def span(self, line: int, column: int | None = None, width: int | None = None) -> Span:
        """A place, counted from 1. With no column it starts, and with no width it ends, where the line's text does."""
        line = max(1, min(line, len(self.lines)))
        text = self.lines[line - 1]
        if column is None:
            column = len(text) - len(text.lstrip()) + 1
        end = len(text) + 1 if width is None else min(column + width, len(text) + 1)
        return Span(self._name, line, column, line, max(end, column + 1), text)


def malformed(message: str, span: Span | None, hint: str | None = None) -> InputError:
    """The file breaks the rules of its own format."""
    return InputError(Diagnostic(Code.FOREIGN_SYNTAX, message, span, hint))


def unsupported(message: str, span: Span | None, hint: str | None = None, *notes: Note) -> InputError:
    """The file says something that `.nsc` cannot."""
    return InputError(Diagnostic(Code.FOREIGN_UNSUPPORTED, message, span, hint, notes))


def conflict(message: str, span: Span, note: Note, hint: str | None = None) -> InputError:
    return InputError(Diagnostic(Code.FOREIGN_CONFLICT, message, span, hint, (note,)))


def too_much(message: str, span: Span | None) -> InputError:
    return InputError(Diagnostic(Code.INPUT_LIMIT, message, span))


def integer(text: str, what: str, span: Span, *, signed: bool = False) -> int:
    digits = text.removeprefix("-") if signed else text
    if not (digits.isascii() and digits.isdigit()):
        raise malformed(f"expected {what}, but found `{text[:40]}`", span)
    if len(digits) > 30 or int(digits) > MAX_INTEGER:
        raise too_much("this number is too large", span)
    return int(text)


def named(names: Iterable[str]) -> str:
    return listing([shown(name) for name in names], most=6)


@contextmanager
def located(span: Span | None) -> Iterator[None]:
    """Give a place to a failure of the terms that are built inside."""
    try:
        yield
    except TermError as error:
        raise unsupported(str(error), span) from None
    except RecursionError:
        raise too_much("the model is nested too deeply", span) from None


class Report:
    """The warnings of one import, and the work that it may still do."""

    def __init__(self) -> None:
        self.solver = Solver()
        self.files: list[Path] = []
        """Every file that was read."""
        self._warnings: dict[str, Diagnostic] = {}
        self._parts = 0

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return tuple(self._warnings.values())

    def dropped(self, message: str, span: Span | None, hint: str | None = None) -> None:
        """Something is left out, which changes no result. A message is given once."""
        self._warnings.setdefault(message, Diagnostic(Code.FOREIGN_DROPPED, message, span, hint))

    def assumed(self, message: str, span: Span | None, hint: str | None = None) -> None:
        """The other tool's default is not ours, or the file leaves a choice. A message is given once."""
        self._warnings.setdefault(message, Diagnostic(Code.FOREIGN_DEFAULT, message, span, hint))

    def spend(self, parts: int, span: Span) -> None:
        self._parts += parts
        if self._parts > MAX_EXPANSION:
            message = f"the model expands to more than {MAX_EXPANSION:,} states, transitions and other parts"
            raise too_much(message, span)
