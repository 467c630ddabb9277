"""What a message about an input is made of."""

from dataclasses import dataclass, field

from nsclang.diagnostics.codes import Code


@dataclass(frozen=True)
class Span:
    """A stretch of a file. Lines and columns count code points from 1, and the end is exclusive."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    source_line: str = field(default="", compare=False, repr=False)
    """The text of `line`, so that a message can be shown without reading the file again."""


@dataclass(frozen=True)
class Note:
    """A second place that bears on a diagnostic."""

    message: str
    span: Span | None = None


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning."""

    code: Code
    message: str
    span: Span | None = None
    hint: str | None = None
    notes: tuple[Note, ...] = ()
    replacement: str | None = None
    """Text that mends the mistake when put in place of `span`."""

    @property
    def is_error(self) -> bool:
        return self.code.value.startswith("E")
