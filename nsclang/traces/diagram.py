"""A run as a sequence diagram in SVG: the supervisor, the channels and the plant, with time running down.

Arrows stay between the two lifelines, and all text stands outside them, so none is crossed.
"""

from collections import defaultdict

from nsclang.errors import LimitError
from nsclang.model.flat import TICK
from nsclang.traces.run import Message, Run
from nsclang.traces.svg import BLUE, GREEN, GREY, INK, RED, Canvas, width_of
from nsclang.traces.table import changes, folded

MAX_STEPS = 20_000

_ROW = 24
_LINE = 15
_TOP = 62
_GUTTER = 64
_STATE_WIDTH = 48
_SMALL = 10
_LOSSES = {"dropped": "dropped", "crowded out": "channel full"}


def diagram(run: Run, title: str) -> str:
    if len(run) > MAX_STEPS:
        raise LimitError(f"{len(run):,} steps are too many to draw (at most {MAX_STEPS:,}); write a .trace instead")
    return _Diagram(run).drawn(title)


class _Diagram:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.canvas = Canvas()
        self.states = {step: folded(changes(run, step), _STATE_WIDTH) for step in range(-1, len(run))}
        self.lost = {message.sent for message in run.messages if message.due is None}
        lapsed: dict[int | None, list[Message]] = defaultdict(list)
        for message in run.messages:
            if message.fate == "lapsed":
                lapsed[message.ended].append(message)
        longest = max((width_of(name) for name in run.names), default=0)
        self.left = _GUTTER + max(longest + 16, 50)
        longest = max([longest, *(width_of(_lapse(m), _SMALL) for some in lapsed.values() for m in some)])
        self.right = self.left + (260 if run.walker.networked else 130)
        self.notes = self.right + max(longest + 34, 96)
        self.width = self.notes + max((width_of(row) for rows in self.states.values() for row in rows), default=0) + 16
        self.y: dict[int, float] = {}
        """For each step; a tick's is that of the line that it draws across."""
        self.starts = [float(_TOP)]
        """Where each tick's band starts."""
        self.lapses: dict[int, float] = {}
        """Where a command lapses, by the step that sent it."""
        y = self._place(-1, _TOP + 18)
        for step, name in enumerate(run.names):
            if name == TICK:
                for message in lapsed[step]:
                    self.lapses[message.sent], y = y - 6, y + _LINE
                self.starts.append(y - 6)
                y = self._place(step, y + 8)
            else:
                y = self._place(step, y)
        self.bottom = y + 22

    def _place(self, step: int, y: float) -> float:
        self.y[step] = y
        return y + _ROW + _LINE * max(len(self.states[step]) - 1, step in self.lost)

    def drawn(self, title: str) -> str:
        canvas, run = self.canvas, self.run
        self.width = max(self.width, width_of(title, 14) + 24)
        canvas.text(12, 22, title, size=14, bold=True)
        for tick, (top, end) in enumerate(zip(self.starts, [*self.starts[1:], self.bottom], strict=True)):
            canvas.box(0, top, self.width, end - top, "#ffffff" if tick % 2 else "#f1f3f6")
            if run.walker.model.timed:
                canvas.text(8, top + 18, f"tick {tick}", GREY)
        for x, name in ((self.left, "supervisor"), (self.right, "plant")):
            canvas.text(x, _TOP - 10, name, anchor="middle", bold=True)
            canvas.line(x, _TOP, x, self.bottom, INK)
        if run.walker.networked:
            canvas.text((self.left + self.right) / 2, _TOP - 10, "channels", GREY, anchor="middle")
        canvas.text(self.notes, _TOP - 10, "state", GREY)
        for message in run.messages:
            self._message(message)
        for step in self.y:
            self._step(step)
        return canvas.document(self.width, self.bottom + 8, title)

    def _step(self, step: int) -> None:
        canvas, walker, y = self.canvas, self.run.walker, self.y[step]
        broken = walker.is_illegal(self.run.states[step + 1])
        for number, row in enumerate(self.states[step]):
            canvas.text(self.notes, y + 4 + number * _LINE, row, RED if broken else GREY, bold=broken)
        name = self.run.names[step] if step >= 0 else TICK
        kind = walker.label[name].kind
        if kind in ("command", "observation"):
            colour = BLUE if kind == "command" else GREEN
            canvas.dot(self.left, y, colour)
            canvas.text(self.left - 10, y + 4, name, colour, anchor="end")
        elif kind != "tick":
            if kind == "controllable" and not walker.networked:
                canvas.dot(self.left, y, BLUE)
                canvas.text(self.left - 10, y + 4, "allows", BLUE, anchor="end")
                canvas.arrow(self.left, y, self.right - 5, y, BLUE)
            canvas.dot(self.right, y, RED if broken else INK, hollow=kind == "uncontrollable")
            canvas.text(self.right + 14, y + 4, name, RED if broken else INK, bold=True)

    def _message(self, message: Message) -> None:
        canvas, y = self.canvas, self.y[message.sent]
        colour = BLUE if message.is_command else GREEN
        source, target = (self.left, self.right - 5) if message.is_command else (self.right, self.left + 5)
        if message.due is None:
            end = source + (target - source) * 0.4
            canvas.line(source, y, end, y + 4, colour)
            canvas.cross(end, y + 4, RED)
            x, anchor = (self.left - 10, "end") if message.is_command else (self.right + 14, "start")
            canvas.text(x, y + 2 + _LINE, _LOSSES[message.fate], RED, anchor, _SMALL)
        elif message.is_command and message.due < len(self.starts):
            arrival = max(y, self.starts[message.due] + 6)
            canvas.arrow(source, y, target, arrival, colour)
            if message.fate == "lapsed":
                end = self.lapses[message.sent]
                canvas.cross(target, end, RED)
                canvas.text(self.right + 14, end + 3, _lapse(message), RED, size=_SMALL)
            else:
                end = self.bottom if message.ended is None else self.y[message.ended]
            canvas.line(target, arrival, target, end, colour, dashed=True)
        elif message.ended is not None:
            canvas.arrow(source, y, target, self.y[message.ended], colour)
        else:
            sent, now = self.run.times[message.sent], self.run.times[-1]
            end = source + (target - source) * (now - sent + 0.5) / (message.due - sent + 1)
            canvas.arrow(source, y, end, self.bottom - 2, colour, dashed=True)


def _lapse(command: Message) -> str:
    return f"{command.name} lapses"
