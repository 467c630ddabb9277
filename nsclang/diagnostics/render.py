"""A diagnostic as text for people, and as data for tools."""

import unicodedata

from nsclang.diagnostics.types import Diagnostic, Span

_WIDTH = 120
"""The most characters of a source line that are shown."""
_RED, _YELLOW, _BLUE, _BOLD = "1;31", "1;33", "1;34", "1"


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    """The title, the place, the source line with carets, the notes and the hint. No final newline."""

    def paint(text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if colour else text

    spans = [span for span in (diagnostic.span, *(note.span for note in diagnostic.notes)) if span]
    gutter = " " * max((len(str(span.line)) for span in spans), default=1)

    def excerpt(span: Span, mark: str, style: str) -> list[str]:
        lines = [f"{gutter}{paint('-->', _BLUE)} {_printable(span.file)}:{span.line}:{span.column}"]
        if span.source_line.strip():
            text, indent, width = _window(span)
            lines.append(f"{paint(f'{span.line:>{len(gutter)}} |', _BLUE)} {text}")
            lines.append(f"{gutter} {paint('|', _BLUE)} {' ' * indent}{paint(mark * width, style)}")
        return lines

    def remark(label: str, text: str) -> str:
        return f"{gutter} {paint(f'= {label}:', _BLUE)} " + _lines(text, " " * (len(gutter) + len(label) + 5))

    severity, style = ("error", _RED) if diagnostic.is_error else ("warning", _YELLOW)
    lines = [paint(f"{severity}[{diagnostic.code.value}]", style) + paint(f": {_lines(diagnostic.message)}", _BOLD)]
    if diagnostic.span:
        lines += excerpt(diagnostic.span, "^", style)
    for note in diagnostic.notes:
        lines.append(remark("note", note.message))
        if note.span:
            lines += excerpt(note.span, "-", _BLUE)
    if diagnostic.hint:
        lines.append(remark("hint", diagnostic.hint))
    return "\n".join(lines)


def as_data(diagnostic: Diagnostic) -> dict[str, object]:
    """The diagnostic as `nsc check --format json` gives it."""
    return {
        "severity": "error" if diagnostic.is_error else "warning",
        "code": diagnostic.code.value,
        "message": diagnostic.message,
        **_place(diagnostic.span),
        "hint": diagnostic.hint,
        "replacement": diagnostic.replacement,
        "notes": [{"message": note.message, **_place(note.span)} for note in diagnostic.notes],
    }


def _place(span: Span | None) -> dict[str, object]:
    return {key: getattr(span, key, None) for key in ("file", "line", "column", "end_line", "end_column")}


def _window(span: Span) -> tuple[str, int, int]:
    """The part of the line to show, and the offset and width of the carets under it, in terminal cells."""
    line = span.source_line
    start = max(span.column - 1, 0)
    end = span.end_column - 1 if span.end_line == span.line else len(line.rstrip())
    left = max(0, start - _WIDTH // 2) if len(line) > _WIDTH else 0
    right = left + _WIDTH
    before = ("..." if left else "") + _printable(line[left:start])
    text = before + _printable(line[start:right]) + ("..." if len(line) > right else "")
    return text.rstrip(), _cells(before), max(1, _cells(_printable(line[start : min(end, right)])))


def _lines(text: str, indent: str = "  ") -> str:
    return f"\n{indent}".join(_printable(line) for line in text.split("\n"))


def _printable(text: str) -> str:
    """The text without anything that could steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else "    " if c == "\t" else " " if c.isspace() else "\ufffd" for c in text)


def _cells(text: str) -> int:
    return sum(
        0 if unicodedata.category(c) in ("Mn", "Me") else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
