"""`nsc import`: turn other tools' files into one model."""

import argparse
from pathlib import Path

from nsclang.cli import arguments, console
from nsclang.emit.formats import FORMATS
from nsclang.errors import UsageError
from nsclang.files import keep_copy, refuse_input, write_atomically
from nsclang.interop.choosing import Choice, Offer, Wish
from nsclang.interop.importing import import_model
from nsclang.interop.loading import roles_of
from nsclang.interop.names import legal
from nsclang.interop.readers.detection import BY_EXTENSION, offers_of

_WISHES: dict[Wish, tuple[str, str]] = {
    "skip": ("--skip", "leave this one out"),
    "plant": ("--as-plant", "take this one as a plant"),
    "requirement": ("--as-requirement", "take this one as a requirement"),
}


def register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="*", help=f"another tool's file: {', '.join(BY_EXTENSION)}")
    arguments.add_repeated(
        parser,
        "--requirement",
        "requirements",
        "FILE",
        "a file that holds a requirement, in a format that does not say so",
    )
    parser.add_argument(
        "-o",
        dest="output",
        metavar="MODEL",
        help="write this .nsc file, and keep what it held as MODEL.bak (default: standard output)",
    )
    clock = parser.add_mutually_exclusive_group()
    clock.add_argument(
        "--clock",
        metavar="EVENT",
        default=True,
        help="the event that becomes tick (default: an uncontrollable event called tick)",
    )
    clock.add_argument("--no-clock", dest="clock", action="store_false", help="take tick as an ordinary event")
    choice = parser.add_argument_group(
        "choosing automata", "NAME may hold * and ?, and may start with FILE:. Each flag may be repeated."
    )
    choice.add_argument("--list", action="store_true", help="only show the automata, and the role that each would get")
    choice.add_argument(
        "--only", metavar="NAME", action="append", default=[], help="take no others, except those given a role"
    )
    for wish, (flag, purpose) in _WISHES.items():
        choice.add_argument(flag, dest=wish, metavar="NAME", action="append", default=[], help=purpose)
    arguments.add_limits(parser, states=False)


def run(args: argparse.Namespace) -> int:
    # `-o *.gen` would otherwise put a model in place of the first of those files.
    suffix = Path(args.output or "").suffix.lower()
    if suffix != ".nsc" and (suffix in BY_EXTENSION or any(suffix in known.extensions for known in FORMATS.values())):
        raise UsageError(f"`nsc import` writes a .nsc model, not a {suffix} file; `nsc export` writes other formats")
    roles = _roles(args)
    if args.list:
        if args.output:
            raise UsageError("--list writes no model, so it takes no -o")
        console.say(_table(offers_of(roles_of(args.files, args.requirements), Choice(args.only, roles))))
        return 0
    imported = import_model(args.files, args.requirements, clock=args.clock, only=args.only, roles=roles)
    console.report(imported.warnings)
    if args.output in (None, "-"):
        console.write_result(imported.text)
        return 0
    refuse_input(args.output, imported.files)
    copy = keep_copy(args.output, unless=imported.text)
    write_atomically(args.output, imported.text, imported.files)
    console.say(f"wrote {args.output}" + (f"; the different model that it held is now {copy}" if copy else ""))
    return 0


def _roles(args: argparse.Namespace) -> dict[str, Wish]:
    roles: dict[str, Wish] = {}
    for wish, (flag, _) in _WISHES.items():
        for name in getattr(args, wish):
            if roles.setdefault(name, wish) != wish:
                raise UsageError(f"{name} is given to both {_WISHES[roles[name]][0]} and {flag}")
    return roles


def _table(offers: list[Offer]) -> str:
    rows = [("automaton", "in its file", "taken as", "place")]
    for offer in offers:
        role = "requirement" if offer.role == "supervisor" else offer.role or "left out"
        rows.append((legal(offer.name), offer.kind, role, f"{offer.span.file}:{offer.span.line}"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
