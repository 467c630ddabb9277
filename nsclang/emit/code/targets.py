"""The targets that come with nsclang."""

from collections.abc import Iterator
from pathlib import Path

from nsclang.control.controller import Controller
from nsclang.emit.code.context import context
from nsclang.emit.code.environment import environment
from nsclang.emit.code.plc import DEFAULT_TICK_MS, plc_context


def python(controller: Controller) -> Iterator[str]:
    return environment().get_template("python.j2").generate(context(controller))


def c(controller: Controller) -> Iterator[str]:
    return environment().get_template("c.j2").generate(context(controller))


def st(controller: Controller, io: str | Path | None = None, tick_ms: int = DEFAULT_TICK_MS) -> Iterator[str]:
    return environment().get_template("st.j2").generate(plc_context(controller, io, tick_ms))


def plcopen(controller: Controller, io: str | Path | None = None, tick_ms: int = DEFAULT_TICK_MS) -> Iterator[str]:
    return environment().get_template("plcopen.j2").generate(plc_context(controller, io, tick_ms))


def scl(controller: Controller, io: str | Path | None = None, tick_ms: int = DEFAULT_TICK_MS) -> Iterator[str]:
    return environment().get_template("scl.j2").generate(plc_context(controller, io, tick_ms, siemens=True))
