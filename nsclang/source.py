"""The one place where input files become text."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.notices import notify
from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.errors import InputError
from nsclang.limits.watch import make_room

MAX_BYTES = 1 << 30
GUESSED = "Windows-1252"
"""What a file is read as if it is not Unicode."""

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SAVE_AS_UTF8 = "save the file as plain text, in UTF-8"

_read: ContextVar[set[Path]] = ContextVar("read")


@contextmanager
def files_read() -> Iterator[set[Path]]:
    """Every file that is read from the start of the outermost such block on, so that none need be overwritten."""
    token = _read.set(_read.get(set()))
    try:
        yield _read.get()
    finally:
        _read.reset(token)


def identity(path: str) -> str:
    """The same for every spelling of one file's path."""
    try:
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):
        return path


def read_text(path: str | Path, limit: int = MAX_BYTES) -> str:
    """The text of a file of at most `limit` bytes, as `decode` gives it. Raises InputError."""
    return decode(read_bytes(path, limit), str(path))


def read_bytes(path: str | Path, limit: int = MAX_BYTES) -> bytes:
    """The content of a file of at most `limit` bytes. Raises InputError."""
    try:
        with Path(path).open("rb") as stream:
            size, chunks = Path(path).stat().st_size, []
            _read.get(set()).add(Path(path).absolute())
            if size <= limit:
                make_room(2 * size, f"reading {path}")  # The bytes, and then their text.
                size, step = 0, max(size, 1 << 16)  # A pipe has no size, so count what comes.
                while size <= limit and (chunk := stream.read(step)):
                    chunks.append(chunk)
                    size += len(chunk)
    except (OSError, ValueError) as error:
        cause = "it is a folder" if isinstance(error, IsADirectoryError) else getattr(error, "strerror", None) or error
        raise InputError(Diagnostic(Code.UNREADABLE_FILE, f"cannot read {path}: {cause}")) from error
    if size > limit:
        raise InputError(Diagnostic(Code.INPUT_LIMIT, f"{path} is larger than the limit of {limit:,} bytes"))
    return b"".join(chunks)


def decode(data: bytes, name: str) -> str:
    """Text with `\\n` line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or, with a notice, Windows-1252."""
    return decode_with_encoding(data, name)[0]


def decode_with_encoding(data: bytes, name: str) -> tuple[str, str]:
    data, encodings = _encodings(data)
    before = ""
    for encoding in encodings:
        try:
            text = normalise(data.decode(encoding))
        except UnicodeDecodeError as error:
            before = normalise(data[: error.start].decode(encoding, "replace"))
            continue
        if "\0" in text:
            raise _refusal(name, text[: text.index("\0")], f"{name} is not a text file: it holds a NUL byte")
        if encoding == GUESSED:
            notify(_guess(name, text, before.count("\n")))
        return text, encoding
    raise _refusal(name, before, f"{name} is not valid {' or '.join(encodings)}")


def normalise(text: str) -> str:
    """Drop a byte-order mark and a DOS end-of-file mark, and make every line end `\\n`."""
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encodings(data: bytes) -> tuple[bytes, tuple[str, ...]]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data[len(mark) :], (encoding,)
    # UTF-16 without a mark shows in the zero half of each ASCII character.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) * 4 < max(even, odd):
        return data, ("UTF-16-LE" if odd > even else "UTF-16-BE",)
    return data, ("UTF-8", GUESSED)


def _refusal(name: str, before: str, message: str) -> InputError:
    line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
    span = Span(name, line, column, line, column + 1)
    return InputError(Diagnostic(Code.BAD_ENCODING, message, span, _SAVE_AS_UTF8))


def _guess(name: str, text: str, row: int) -> Diagnostic:
    line = text.split("\n", row + 1)[row]
    column = next((column for column, letter in enumerate(line, 1) if not letter.isascii()), 1)
    span = Span(name, row + 1, column, row + 1, column + 1, line)
    hint = "if this line looks wrong, the file has another code page: save it as UTF-8 in your editor"
    return Diagnostic(Code.GUESSED_ENCODING, f"{name} is not UTF-8, and is read as {GUESSED}", span, hint)
