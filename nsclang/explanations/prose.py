"""An explanation as it is written: paragraphs, and the runs that they show."""

import textwrap

from nsclang.explanations.endings import ending
from nsclang.explanations.lines import Line
from nsclang.traces.run import Run
from nsclang.traces.table import table

WIDTH = 100
_MOST_STEPS = 60
"""Of a longer run, the table shows only the end."""


class Prose:
    def __init__(self) -> None:
        self.blocks: list[str] = []
        self.runs: list[Run] = []
        """Every run that is mentioned, the main one first."""

    def __str__(self) -> str:
        return "\n\n".join(self.blocks)

    def paragraph(self, text: str) -> None:
        if text:
            self.blocks.append(filled(text))

    def line(self, line: Line) -> None:
        """A whole run, and how it ends."""
        run = line.run
        if len(run) <= _MOST_STEPS:
            self.blocks.append(table(run, brief=True))
        else:
            self.blocks.append(f"  ...\n{table(run, since=len(run) - _MOST_STEPS, brief=True)}")
        self.blocks.append(f"  {self._trace(run)}")
        self.paragraph(ending(line))

    def example(self, text: str, line: Line) -> None:
        """An item of a list under the last paragraph."""
        self.blocks[-1] += f"\n{filled(text, '  - ')}\n    {self._trace(line.run)}"

    def _trace(self, run: Run) -> str:
        self.runs.append(run)
        return f"trace: {run}" if run.steps else "trace: // empty: this is at the start"


def filled(text: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    return textwrap.fill(
        text, WIDTH, initial_indent=bullet, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
