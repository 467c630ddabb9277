"""Files and tokens, which know where they are."""

from bisect import bisect_right
from itertools import accumulate

from nsclang.diagnostics.types import Span

NAME, INTEGER, STRING, COMMENT, END = "NAME", "INTEGER", "STRING", "COMMENT", "$END"
INVALID = "INVALID"
"""The type of text that is no token. The lexer has reported it."""


class Source:
    """The text of one file."""

    def __init__(self, file: str, text: str) -> None:
        self.file = file
        self.text = text
        self.lines = text.split("\n")
        self.comments: list[Token] = []
        self._starts = [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def line_of(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def span(self, start: int, end: int) -> Span:
        line, end_line = self.line_of(start), self.line_of(end)
        column, end_column = start - self._starts[line - 1] + 1, end - self._starts[end_line - 1] + 1
        return Span(self.file, line, column, end_line, end_column, self.lines[line - 1])


class Token:
    """`type` is the grammar's terminal. `value` is the text, or for a name or a string what the text spells."""

    __slots__ = ("end", "source", "start", "type", "value")

    def __init__(self, type: str, value: str, source: Source, start: int, end: int) -> None:
        self.type = type
        self.value = value
        self.source = source
        self.start = start
        self.end = end

    def __repr__(self) -> str:
        return f"Token({self.type}, {self.value!r})"

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def span(self) -> Span:
        return self.source.span(self.start, self.end)

    @property
    def line(self) -> int:
        return self.source.line_of(self.start)
