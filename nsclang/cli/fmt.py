"""`nsc fmt`: lay models out in the standard way."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from nsclang.cli import console
from nsclang.errors import InputError
from nsclang.files import write_atomically
from nsclang.source import decode, read_bytes
from nsclang.syntax.formatter import format_source
from nsclang.syntax.limits import MAX_FILE_BYTES


def register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="+",
        help="a .nsc file to rewrite, a folder to search for them, or - for standard input and output",
    )
    parser.add_argument(
        "--check", action="store_true", help="write nothing; exit with status 1 if a file is not in the standard layout"
    )


def run(args: argparse.Namespace) -> int:
    failed = False
    for path in _files(args.paths):
        try:
            failed |= _format(path, args.check) and args.check
        except InputError as error:
            console.report(error.diagnostics)
            failed = True
    return InputError.exit_status if failed else 0


def _files(paths: list[str]) -> Iterator[str]:
    for path in paths:
        if path != "-" and Path(path).is_dir():
            found = (file for file in sorted(Path(path).rglob("*.nsc")) if file.is_file())
            yield from (str(f) for f in found if not any(part.startswith(".") for part in f.relative_to(path).parts))
        else:
            yield path


def _format(path: str, check: bool) -> bool:
    """Whether the layout differs. A file that is rewritten becomes UTF-8, and keeps its kind of line end."""
    name = "<stdin>" if path == "-" else path
    data = sys.stdin.buffer.read() if path == "-" else read_bytes(path, MAX_FILE_BYTES)
    text = decode(data, name)
    formatted = format_source(text, name)
    differs = formatted != text
    if b"\r\n" in data.replace(b"\0", b""):
        formatted = formatted.replace("\n", "\r\n")
    if check:
        if differs:
            console.say(f"would reformat {name}")
    elif path == "-":
        console.write_result(formatted)
    elif differs:
        write_atomically(path, formatted)
        console.say(f"reformatted {name}")
    return differs
