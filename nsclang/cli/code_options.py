"""The flags of `compile` that shape the controller and its code."""

import argparse
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from nsclang.cli import console
from nsclang.cli.event_lists import requests_in
from nsclang.diagnostics.wording import listing
from nsclang.errors import UsageError
from nsclang.files import write_atomically

if TYPE_CHECKING:
    from nsclang.cli.outputs import Output
    from nsclang.control import Controller
    from nsclang.model.flat import Model
    from nsclang.results import Synthesis

_PLC_FORMATS = {"st", "plcopen", "scl"}
_END_FORMATS = _PLC_FORMATS | {"python", "c"}
_CODE_FORMATS = _END_FORMATS | {"template"}


def register(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("controller code")
    group.add_argument("--reduce", action="store_true", help="merge states; some impossible inputs then go unnoticed")
    group.add_argument(
        "--fixed-requests",
        metavar="EVENTS",
        help="always request these events (a,b,c, or all, or none), and keep only the states that this visits",
    )
    group.add_argument("--io", metavar="TABLE", help="a CSV table of events and addresses; gives a whole PLC program")
    group.add_argument("--tick", metavar="TIME", type=milliseconds, help="the length of a tick (default: 100ms)")
    group.add_argument("--pulse", metavar="TIME", type=milliseconds, help="of a command, with --io (default: 20ms)")
    group.add_argument("--plc", choices=("openplc", "beremiz", "codesys", "twincat"), help="the tool that will load it")
    group.add_argument(
        "--end", choices=("plant", "controller"), help="write that end of a link; the controller's comes with it"
    )
    group.add_argument("--template", metavar="FILE", help="write the controller through your own Jinja template")


def check(args: argparse.Namespace, format_names: list[str]) -> None:
    """Refuse what can be refused before the model is read."""
    for flag, given, formats in (
        ("--reduce", args.reduce, _CODE_FORMATS),
        ("--fixed-requests", args.fixed_requests is not None, _CODE_FORMATS),
        ("--io", args.io is not None, _PLC_FORMATS),
        ("--tick", args.tick is not None, _END_FORMATS if args.end else _PLC_FORMATS),
        ("--pulse", args.pulse is not None, _PLC_FORMATS),
        ("--plc", args.plc is not None, {"st", "plcopen"}),
        ("--end", args.end is not None, _END_FORMATS),
    ):
        if given and formats.isdisjoint(format_names):
            raise UsageError(f"{flag} needs output in one of the formats {listing(sorted(formats), 'or')}")
    if args.pulse is not None and (args.io is None or args.end):
        raise UsageError("--pulse is for commands that go by wire: it needs --io, and no --end")
    if args.end == "plant" and (args.reduce or args.fixed_requests is not None or set(format_names) - _END_FORMATS):
        raise UsageError("--end plant makes no supervisor and no controller, so it writes only the end's own code")
    args.for_plc = not _PLC_FORMATS.isdisjoint(format_names)
    args.for_openplc = args.plc in ("openplc", "beremiz") or (args.plc is None and "st" in format_names)
    if "template" in format_names and args.template is None:
        raise UsageError("the format template needs --template FILE")
    if args.template is not None:
        from nsclang.emit.code.custom import check_template

        check_template(args.template)


def check_names(args: argparse.Namespace, format_names: list[str], model: "Model") -> None:
    """Refuse a mistaken event or wire now, and not at the end of a long synthesis."""
    if (requests := _requests(args.fixed_requests, model)) is not None:
        from nsclang.control.derivation import checked_requests

        checked_requests(model, requests)
    if args.end:
        from nsclang.runtime.terms import terms_of

        terms_of(model)
    if args.io is not None:
        from nsclang.emit.code.io_table import read_io_table
        from nsclang.emit.code.plc_limits import openplc_warnings
        from nsclang.emit.code.start_wires import choices_for, start_wires
        from nsclang.emit.code.wiring import check_end_wiring, check_rows
        from nsclang.model.starts import Starts

        table, fixed, siemens = read_io_table(args.io), requests is not None, "scl" in format_names
        if args.end != "controller":
            start_wires(table, args.io, Starts(model).choices if args.end else choices_for(table, model))
        if args.end:
            wires = check_end_wiring(table, args.io, model.events, args.end == "plant", fixed, siemens)
            console.report(openplc_warnings(wires, None) if args.for_openplc else ())
        else:
            args.wires = check_rows(table, model.events, fixed, siemens)


def controller(args: argparse.Namespace, synthesis: "Synthesis") -> "Controller":
    from nsclang.control import derive
    from nsclang.emit.code.plc_limits import openplc_warnings, pulses, size_warnings
    from nsclang.runtime.terms import DEFAULT_TICK_MS

    derived = derive(synthesis, reduce=args.reduce, fixed_requests=_requests(args.fixed_requests, synthesis.model))
    console.report(derived.warnings + (size_warnings(derived) if args.for_plc else ()))
    if args.io is not None and not args.end:
        timing = pulses(derived, args.tick or DEFAULT_TICK_MS, args.pulse)
        console.report([*timing.warnings, *(openplc_warnings(args.wires, timing.pulse_ms) if args.for_openplc else ())])
    args.synthesis = synthesis
    return derived


def write_plant_end(args: argparse.Namespace, model: "Model", outputs: Sequence["Output"]) -> int:
    """It needs no synthesis."""
    from nsclang.emit.code.ends import end_code

    for path, format in outputs:
        chunks = end_code(model, format.name, **settings(args, format.name))
        if path is None:
            console.write_result(chunks)
        else:
            write_atomically(path, chunks, [*model.files, *inputs(args)])
            (console.say if all(output.path for output in outputs) else console.note)(f"wrote {path}")
    return 0


def settings(args: argparse.Namespace, format_name: str) -> dict[str, Any]:
    """The keywords for a format's writer."""
    if format_name not in _END_FORMATS:
        return {"template": args.template} if format_name == "template" else {}
    given = {"end": args.end, "synthesis": getattr(args, "synthesis", None) if args.end else None}
    if args.end or format_name in _PLC_FORMATS:
        given["tick_ms"] = args.tick
    if format_name in _PLC_FORMATS:
        given.update(io=args.io, pulse_ms=args.pulse, plc=args.plc)
    return {name: value for name, value in given.items() if value is not None}


def inputs(args: argparse.Namespace) -> list[str]:
    return [path for path in (args.io, args.template) if path is not None]


def milliseconds(text: str) -> int:
    match = re.fullmatch(r"(?:t#)?([0-9]{1,9}) *(ms|s)", text.strip().lower())
    count = int(match[1]) * (1000 if match[2] == "s" else 1) if match else 0
    if not 1 <= count <= 86_400_000:
        raise argparse.ArgumentTypeError(f"'{text}' is not a time from 1ms to 86400s; write it like 50ms or 2s")
    return count


def _requests(text: str | None, model: "Model") -> list[str] | None:
    return None if text is None else requests_in(text, model)
