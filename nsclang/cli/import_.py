"""`nsc import`: turn files of CIF, Supremica, libFAUDES, DESUMA and TCT into one model."""

import argparse
from pathlib import Path

from nsclang.cli import console
from nsclang.emit.formats import FORMATS
from nsclang.errors import UsageError
from nsclang.files import write_atomically
from nsclang.interop.importing import import_model


def register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", metavar="FILE", nargs="*", help="a .cif, .wmod, Supremica .xml, .gen, .fsm or .ads file"
    )
    parser.add_argument(
        "--requirement",
        dest="requirements",
        metavar="FILE",
        action="append",
        default=[],
        help="a file that holds a requirement, in a format that does not say so; may be repeated",
    )
    parser.add_argument("-o", dest="output", metavar="MODEL", help="write this .nsc file (default: standard output)")
    clock = parser.add_mutually_exclusive_group()
    clock.add_argument(
        "--clock",
        metavar="EVENT",
        default=True,
        help="the event that becomes tick (default: an uncontrollable event called tick)",
    )
    clock.add_argument("--no-clock", dest="clock", action="store_false", help="take tick as an ordinary event")


def run(args: argparse.Namespace) -> int:
    # `-o *.gen` would otherwise put a model in place of the first of those files.
    suffix = Path(args.output or "").suffix.lower()
    if suffix == ".ads" or any(suffix in format.extensions for format in FORMATS.values()):
        raise UsageError(f"`nsc import` writes a .nsc model, not a {suffix} file; `nsc export` writes other formats")
    imported = import_model(args.files, args.requirements, clock=args.clock)
    console.report(imported.warnings)
    if args.output in (None, "-"):
        console.write_result(imported.text)
    else:
        write_atomically(args.output, imported.text, imported.files)
        console.say(f"wrote {args.output}")
    return 0
