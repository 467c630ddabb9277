"""The targets that come with nsclang."""

from collections.abc import Iterator
from functools import partial
from types import ModuleType

from nsclang.control.controller import Controller
from nsclang.emit.code.context import context
from nsclang.emit.code.environment import environment
from nsclang.emit.code.plc import plc_code


def python(controller: Controller) -> Iterator[str]:
    return environment().get_template("python.j2").generate(context(controller))


def loaded(controller: Controller) -> ModuleType:
    """Its Python, ready to run."""
    module = ModuleType("controller")
    exec("".join(python(controller)), module.__dict__)
    return module


def c(controller: Controller) -> Iterator[str]:
    return environment().get_template("c.j2").generate(context(controller))


st, plcopen, scl = (partial(plc_code, format) for format in ("st", "plcopen", "scl"))
