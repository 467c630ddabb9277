"""The arguments that several verbs share, and what they stand for."""

import argparse
import math
import re
from typing import get_args

from nsclang.cli import console
from nsclang.errors import UsageError
from nsclang.model.flat import Model
from nsclang.options import Engine, Method, Options

STAGES = ("plant", "networked", "supervisor", "closed-loop")
"""The values of `automata.automaton.Stage`, whose module loads NumPy."""

_BYTES = {"K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40}
_SECONDS = {"": 1, "S": 1, "M": 60, "H": 3600}
_COUNTS = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9}


def add_model(parser: argparse.ArgumentParser) -> None:
    """MODEL and -D, for `load_model`."""
    parser.add_argument("model", metavar="MODEL", help="a .nsc file, or any file that `nsc import` reads")
    add_constants(parser)


def add_constants(parser: argparse.ArgumentParser) -> None:
    """-D, for `constants_from`."""
    parser.add_argument(
        "-D",
        dest="constants",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        type=_constant,
        help="override a constant of the model; may be repeated",
    )


def add_repeated(group: "argparse._ActionsContainer", flag: str, dest: str, metavar: str, purpose: str) -> None:
    group.add_argument(
        flag, dest=dest, metavar=metavar, action="append", default=[], help=f"{purpose}; may be repeated"
    )


def add_stage(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stage",
        choices=STAGES,
        default="supervisor",
        help="what to build (default: supervisor); plant is without requirements, networked with them",
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    """The method, the engine, the goals and the limits, for `options_from`."""
    parser.add_argument(
        "--method",
        choices=get_args(Method),
        default="exact",
        help="exact (the default) finds the most permissive supervisor; paper runs the published algorithm",
    )
    parser.add_argument(
        "--engine",
        choices=get_args(Engine),
        default="auto",
        help="explicit lists states, and symbolic works on sets of them; auto (the default) chooses for the model",
    )
    add_goals(parser)
    add_limits(parser)


def add_goals(parser: argparse.ArgumentParser) -> None:
    goals = parser.add_argument_group("goals")
    goals.add_argument(
        "--no-nonblocking",
        dest="nonblocking",
        action="store_false",
        help="do not ask that a marked state can always be reached",
    )
    goals.add_argument(
        "--no-time-lock-free",
        dest="time_lock_free",
        action="store_false",
        help="do not ask that a tick can always be reached",
    )


def add_limits(parser: argparse.ArgumentParser, states: bool = True) -> None:
    limits = parser.add_argument_group("limits (exit status 4)")
    if states:
        limits.add_argument("--max-states", metavar="N", type=_count, help="in any one stage, such as 500000 or 2M")
    limits.add_argument(
        "--max-memory", metavar="SIZE", type=_size, help="such as 500M or 2G (default: most of what is free)"
    )
    limits.add_argument("--max-time", metavar="TIME", type=_duration, help="such as 30 (seconds), 5m or 2h")


def constants_from(args: argparse.Namespace) -> dict[str, int]:
    constants: dict[str, int] = {}
    for name, value in args.constants:
        if constants.setdefault(name, value) != value:
            raise UsageError(f"-D gives {name} two values, {constants[name]} and {value}")
    return constants


def options_from(args: argparse.Namespace) -> Options:
    """The options that were given. Those that the verb does not offer keep their defaults."""
    return Options(
        method=getattr(args, "method", "exact"),
        engine=getattr(args, "engine", "auto"),
        nonblocking=getattr(args, "nonblocking", True),
        time_lock_free=getattr(args, "time_lock_free", True),
        max_states=getattr(args, "max_states", None),
        max_memory=getattr(args, "max_memory", None),
        max_seconds=getattr(args, "max_time", None),
        progress=console.show_progress,
    )


def load_model(args: argparse.Namespace) -> Model:
    """Read the model with its constants, and print its warnings."""
    from nsclang.loading import load

    model = load(args.model, constants_from(args))
    console.report(model.warnings)
    return model


def _constant(text: str) -> tuple[str, int]:
    name, _, value = text.rpartition("=")
    if not name.strip() or not re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", value):
        hint = "; `nsc sweep` takes ranges" if ".." in value else ""
        raise argparse.ArgumentTypeError(f"expected a name and an integer, as in NC=2, not {text!r}{hint}")
    return name.strip(), int(value)


def _count(text: str) -> int:
    return math.ceil(_quantity(text.replace("_", ""), _COUNTS, "a positive number, such as 500000 or 2M"))


def _size(text: str) -> int:
    return math.ceil(_quantity(text, _BYTES, "a positive size with its unit, such as 500M or 2G", suffix="(?:I?B)?"))


def _duration(text: str) -> float:
    return _quantity(text, _SECONDS, "a positive time, such as 30 (seconds), 5m or 2h")


def _quantity(text: str, units: dict[str, int], expected: str, suffix: str = "") -> float:
    match = re.fullmatch(rf"([0-9]{{1,18}}(?:\.[0-9]+)?) ?([A-Z]?){suffix}", text.strip().upper())
    if not match or match[2] not in units or float(match[1]) <= 0:
        raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}")
    return float(match[1]) * units[match[2]]
