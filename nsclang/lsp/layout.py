"""`nsc fmt` for a buffer."""

from lsprotocol import types

from nsclang.errors import InputError
from nsclang.lsp.documents import Buffer, Documents
from nsclang.syntax.formatter import format_source


def formatting(documents: Documents, buffer: Buffer) -> list[types.TextEdit]:
    """One edit, of the lines from the first that differs to the last. Text with syntax errors is left alone."""
    try:
        new = format_source(buffer.text, buffer.path).split("\n")
    except InputError:
        return []
    old = buffer.text.split("\n")
    if old == new:
        return []
    shorter = min(len(old), len(new))
    head = next((i for i in range(shorter) if old[i] != new[i]), shorter - 1)
    tail = next((i for i in range(shorter - head) if old[-1 - i] != new[-1 - i]), shorter - head - 1)
    last = len(old) - tail - 1
    place = types.Range(types.Position(head, 0), types.Position(last, documents.width(old[last])))
    return [types.TextEdit(place, buffer.line_end.join(new[head : len(new) - tail]))]
