"""The trace format, which simulations, explanations and counterexamples share. docs/simulation.md describes it.

nsclang-trace 1
@Valve=Open       // the start, where the model leaves it open
open!@2 tick*2    // a command that takes two ticks
open@lost tick    // the event happens, and its observation is dropped
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, takewhile
from typing import Literal

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.diagnostics.wording import shown
from nsclang.errors import InputError
from nsclang.model.flat import TICK
from nsclang.model.starts import StartWord
from nsclang.syntax.names import unquote

FORMAT = "nsclang-trace"
VERSION = 1
MAX_STEPS = 1_000_000
MAX_BYTES = 1 << 26

Choice = int | Literal["lost"] | None
"""What the network did with the message that a step sent: the ticks that it takes, or that it is lost."""

_BARE = r"(?:\[[-0-9, ]*\]|(?!//)[^\s,;`@*!?])+"
_STEP = re.compile(
    rf"(?P<name>`(?:[^`]|``)+`|(?>{_BARE}))(?P<suffix>[!?]?)(?:@(?P<choice>(?i:lost)|[0-9]{{1,9}}))?"
    r"(?:\*(?P<times>[0-9]{1,9}))?(?=[\s,;]|//|$)"
)
_START = re.compile(rf"@(?P<name>`(?:[^`]|``)+`|(?>{_BARE}))(?=[\s,;]|//|$)")
_GAP = re.compile(r"[\s,;]*(?://.*)?")
_HEADER = re.compile(rf"\s*{FORMAT}(?:\s+([0-9]{{1,9}}))?(?=\s|//|$)", re.IGNORECASE)
_SPELLING = "a step is `tick`, an event `x`, a command `x!` or an observation `x?`, as in `x!@2`, `x@lost` or `tick*3`"


@dataclass(frozen=True)
class Step:
    name: str
    choice: Choice = None
    """None leaves the choice open."""
    span: Span | None = field(default=None, compare=False)

    def __str__(self) -> str:
        if isinstance(self.name, StartWord):
            return f"@{_quoted(self.name[1:])}"
        event, suffix = (self.name[:-1], self.name[-1]) if self.name[-1] in "!?" else (self.name, "")
        return _quoted(event) + suffix + ("" if self.choice is None else f"@{self.choice}")


def _quoted(name: str) -> str:
    is_bare = re.fullmatch(f"(?>{_BARE})", name) and name.lower() != FORMAT
    return name if is_bare else "`" + name.replace("`", "``") + "`"


def spell(steps: Iterable[Step | str]) -> str:
    """A trace on one line. Takes the names of a `Failure.trace` too."""
    words = []
    for word, repeats in groupby(str(Step(step) if isinstance(step, str) else step) for step in steps):
        times = len(list(repeats))
        words += [f"{word}*{times}"] if word == TICK and times > 3 else [word] * times
    return " ".join(words)


def opening_of(steps: Iterable[Step]) -> list[Step]:
    """Those that name the start."""
    return list(takewhile(lambda step: isinstance(step.name, StartWord), steps))


def by_tick(steps: Iterable[Step]) -> list[list[Step]]:
    """Cut after each `tick`. The last piece may be empty."""
    periods: list[list[Step]] = [[]]
    for step in steps:
        periods[-1].append(step)
        if step.name == TICK:
            periods.append([])
    return periods


def document(steps: Iterable[Step | str], comment: str = "") -> str:
    """A trace as a file, with a line for each tick."""
    lines = by_tick(Step(step) if isinstance(step, str) else step for step in steps)
    head = [f"{FORMAT} {VERSION}", *(f"// {line}" for line in comment.splitlines())]
    return "\n".join([*head, *map(spell, filter(None, lines))]) + "\n"


def parse(text: str, file: str = "trace") -> list[Step]:
    """Raises InputError. Whether the names exist is for `replay` to say."""
    steps: list[Step] = []
    for number, line in enumerate(text.split("\n"), 1):
        header = None if steps else _HEADER.match(line)
        if header and header[1] != str(VERSION):
            found = f"is of version {header[1]}" if header[1] else "has no version after its format's name"
            span = Span(file, number, 1, number, header.end() + 1, line)
            raise fault(f"this trace {found}", span, f"this nsclang reads `{FORMAT} {VERSION}`")
        for step, times in _steps(line, header.end() if header else 0, file, number):
            if len(steps) + times > MAX_STEPS:
                raise InputError(Diagnostic(Code.INPUT_LIMIT, f"a trace can have {MAX_STEPS:,} steps", step.span))
            steps += [step] * times
    return steps


def fault(message: str, span: Span | None, hint: str | None = None) -> InputError:
    return InputError(Diagnostic(Code.BAD_TRACE, message, span, hint))


def _steps(line: str, position: int, file: str, number: int) -> Iterator[tuple[Step, int]]:
    while (gap := _GAP.match(line, position)) and gap.end() < len(line):
        position = gap.end()
        match = _STEP.match(line, position) or _START.match(line, position)
        word = match[0] if match else line[position:].split()[0]
        span = Span(file, number, position + 1, number, position + len(word) + 1, line)
        if match is None or (match.re is _START and "=" not in word):
            raise fault(f"{shown(word)} is not a step of a trace", span, _SPELLING)
        if match.re is _START:
            yield Step(StartWord(f"@{unquote(match['name'])}"), None, span), 1
        else:
            picked = match["choice"]
            choice: Choice = None if picked is None else int(picked) if picked.isdigit() else "lost"
            yield Step(unquote(match["name"]) + match["suffix"], choice, span), int(match["times"] or 1)
        position = match.end()
