"""The one place where input files become text."""

import codecs
from pathlib import Path

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.errors import InputError

MAX_BYTES = 1 << 30

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SAVE_AS_UTF8 = "save the file as plain text, in UTF-8"


def read_text(path: str | Path, limit: int = MAX_BYTES) -> str:
    """The text of a file of at most `limit` bytes, as `decode` gives it. Raises InputError."""
    return decode(read_bytes(path, limit), str(path))


def read_bytes(path: str | Path, limit: int = MAX_BYTES) -> bytes:
    """The content of a file of at most `limit` bytes. Raises InputError."""
    try:
        with Path(path).open("rb") as stream:
            size, chunks = Path(path).stat().st_size, []
            if size <= limit:
                size = 0  # A pipe has no size, so count what comes.
                while size <= limit and (chunk := stream.read(1 << 20)):
                    chunks.append(chunk)
                    size += len(chunk)
    except (OSError, ValueError) as error:
        cause = "it is a folder" if isinstance(error, IsADirectoryError) else getattr(error, "strerror", None) or error
        raise InputError(Diagnostic(Code.UNREADABLE_FILE, f"cannot read {path}: {cause}")) from error
    if size > limit:
        raise InputError(Diagnostic(Code.INPUT_LIMIT, f"{path} is larger than the limit of {limit:,} bytes"))
    return b"".join(chunks)


def decode(data: bytes, name: str) -> str:
    """Text with `\\n` line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or else Windows-1252."""
    data, encodings = _encodings(data)
    for encoding in encodings:
        try:
            text = normalise(data.decode(encoding))
        except UnicodeDecodeError as error:
            before = normalise(data[: error.start].decode(encoding, "replace"))
            continue
        if "\0" in text:
            raise _refusal(name, text[: text.index("\0")], f"{name} is not a text file: it holds a NUL byte")
        return text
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
    return data, ("UTF-8", "Windows-1252")


def _refusal(name: str, before: str, message: str) -> InputError:
    line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
    span = Span(name, line, column, line, column + 1)
    return InputError(Diagnostic(Code.BAD_ENCODING, message, span, _SAVE_AS_UTF8))
