"""Files as the editor sees them: an open buffer hides the disk, and columns count the editor's units."""

import os
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path

from nsclang.diagnostics.types import Span
from nsclang.errors import InputError
from nsclang.source import decode, identity, normalise, read_bytes
from nsclang.syntax.limits import MAX_FILE_BYTES

Place = tuple[int, int]
"""A line and a column, as a Span counts them."""

_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def start_of(span: Span) -> Place:
    return span.line, span.column


def end_of(span: Span) -> Place:
    return span.end_line, span.end_column


@lru_cache(maxsize=8)
def lines_of(text: str) -> list[str]:
    return text.split("\n")


@dataclass(frozen=True)
class Buffer:
    uri: str
    path: str
    """For a buffer without a file, a name made from its URI."""
    file: str
    """The path's identity."""
    version: int
    text: str
    """With `\\n` line ends, and every character in the editor's line and column."""
    line_end: str


class Documents:
    def __init__(self, encoding: str = "utf-16") -> None:
        self.buffers: dict[str, Buffer] = {}
        """By URI, the latest edited last."""
        self._codec, self._unit = _UNITS[encoding]

    def put(self, uri: str, text: str, version: int) -> None:
        path = to_fs_path(uri) or re.sub(r"[/\\]", "_", uri)
        line_end = "\r\n" if "\r\n" in text else "\n"
        # The compiler drops a byte-order mark, but the editor counts it. A word joiner is as long, and is a space.
        text = normalise(re.sub("\\A\ufeff+", lambda marks: "\u2060" * len(marks[0]), text))
        self.buffers.pop(uri, None)
        self.buffers[uri] = Buffer(uri, path, identity(path), version, text, line_end)

    def buffer_of(self, path: str) -> Buffer | None:
        file = identity(path)
        return next((buffer for buffer in reversed(self.buffers.values()) if buffer.file == file), None)

    def unsaved(self, path: str) -> str | None:
        """The text of a file, if it is open."""
        buffer = self.buffer_of(path)
        return buffer.text if buffer else None

    def text(self, path: str) -> str:
        """The text of a file, or as much of it as can be read."""
        if (text := self.unsaved(path)) is not None:
            return text
        try:
            data = read_bytes(path, MAX_FILE_BYTES) if Path(path).is_file() else b""
        except (InputError, OSError):
            return ""
        try:
            return decode(data, path)
        except InputError:  # Its imports still matter: a rename must not pass it by.
            return normalise(data.replace(b"\0", b"").decode("utf-8", "replace"))

    def stamp(self, path: str) -> object:
        """Something that changes whenever the file's text does."""
        if buffer := self.buffer_of(path):
            return buffer.text
        try:
            status = Path(path).stat()
        except (OSError, ValueError):
            return None
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino

    def uri(self, path: str) -> str:
        if buffer := self.buffer_of(path):
            return buffer.uri
        tidy = os.path.normpath(path)  # Keeps the links in the path, which the editor knows the folder by.
        return from_fs_path(tidy if identity(tidy) == identity(path) else identity(path)) or path

    def width(self, text: str) -> int:
        """A length in the editor's units."""
        return len(text) if text.isascii() else len(text.encode(self._codec, "surrogatepass")) // self._unit

    def range(self, span: Span) -> types.Range:
        last = span.source_line
        if span.end_line != span.line:
            last = "".join(lines_of(self.text(span.file))[span.end_line - 1 : span.end_line])
        return types.Range(self.position(start_of(span), span.source_line), self.position(end_of(span), last))

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri(span.file), self.range(span))

    def position(self, place: Place, line: str) -> types.Position:
        before = line[: place[1] - 1].ljust(place[1] - 1)
        return types.Position(place[0] - 1, self.width(before))

    def place(self, buffer: Buffer, position: types.Position) -> Place:
        """A position past the end of its line, or of the file, is at that end."""
        lines = lines_of(buffer.text)
        if position.line >= len(lines):
            return len(lines), len(lines[-1]) + 1
        column, units = 1, 0
        for character in lines[position.line]:
            units += self.width(character)
            if units > position.character:
                break
            column += 1
        return position.line + 1, column
