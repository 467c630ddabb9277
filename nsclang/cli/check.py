"""`nsc check`: every mistake and warning of a model, without synthesis."""

import argparse
import json

import nsclang
from nsclang.cli import arguments, console
from nsclang.diagnostics.render import as_data
from nsclang.diagnostics.types import Diagnostic
from nsclang.diagnostics.wording import counted, listing
from nsclang.errors import InputError
from nsclang.model.analysis import Analysis, analyse
from nsclang.model.loader import model_of


def register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="+", help="a .nsc file")
    arguments.add_constants(parser)
    parser.add_argument(
        "--format",
        choices=("text", "json"),
        default="text",
        help="json writes one document to standard output, for tools",
    )


def run(args: argparse.Namespace) -> int:
    found: dict[Diagnostic, None] = {}  # A file that several models import is reported once.
    for path in args.models:
        diagnostics, content = _check(analyse(path, constants=arguments.constants_from(args)))
        if args.format == "text":
            console.report(diagnostic for diagnostic in diagnostics if diagnostic not in found)
            errors = sum(diagnostic.is_error for diagnostic in diagnostics)
            verdict = counted(errors, "error") if errors else f"ok ({content})"
            warnings = f", {counted(len(diagnostics) - errors, 'warning')}" if len(diagnostics) > errors else ""
            (console.note if errors else console.say)(f"{path}: {verdict}{warnings}")
        found.update(dict.fromkeys(diagnostics))
    if args.format == "json":
        document = {"format": "nsclang-diagnostics", "version": 1, "diagnostics": [as_data(d) for d in found]}
        console.write_result(json.dumps(document, indent=2) + "\n")
    return InputError.exit_status if any(diagnostic.is_error for diagnostic in found) else 0


def _check(analysis: Analysis) -> tuple[tuple[Diagnostic, ...], str]:
    """The diagnostics, and if none is an error, what the file holds."""
    parts = ("template", "constant", "enum", "event")
    if analysis.model and not analysis.model.plants and not analysis.model.requirements:
        counts = {kind: sum(s.kind == kind and not s.parent for s in analysis.symbols) for kind in parts}
        if any(counts.values()):
            return (), f"no plant; {listing([counted(n, kind) for kind, n in counts.items() if n])} to import"
    try:
        model = model_of(analysis)
        explored = nsclang.check(model)
    except InputError as error:
        return tuple(dict.fromkeys((*analysis.diagnostics, *error.diagnostics))), ""
    sizes = {"plant": model.plants, "requirement": model.requirements, "event": model.events}
    content = ", ".join(counted(len(items), noun) for noun, items in sizes.items())
    return tuple(dict.fromkeys((*model.warnings, *explored))), content
