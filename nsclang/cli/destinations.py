"""`-o` and `--emit` for the verbs that have formats of their own: simulate, explain and sweep."""

import argparse
import os
from collections.abc import Callable, Mapping
from pathlib import Path

from nsclang.cli import arguments, console
from nsclang.cli.outputs import check_writable
from nsclang.diagnostics.wording import listing
from nsclang.errors import NscError, UsageError
from nsclang.files import write_atomically

Formats = Mapping[str, str]
"""The format of each extension."""


def add_destinations(parser: argparse.ArgumentParser, formats: Formats, purpose: str) -> None:
    arguments.add_repeated(parser, "-o", "outputs", "FILE", purpose)
    parser.add_argument("--emit", choices=formats.values(), help="the format; without -o, it goes to standard output")


class Destinations:
    def __init__(self, args: argparse.Namespace, formats: Formats) -> None:
        paths = args.outputs or ["-"] * bool(args.emit)
        if len(set(map(os.path.realpath, paths))) < len(paths) or (args.emit and len(paths) > 1):
            raise UsageError("each -o needs a file of its own, and --emit names the format of one only")
        self.formats: dict[str, str] = {}
        """For each path, where `-` is standard output."""
        for path in paths:
            self.formats[path] = args.emit or formats.get(Path(path).suffix.lower(), "")
            if not self.formats[path]:
                known = listing(list(formats), "or")
                raise UsageError(f"cannot tell the format of {path} from its extension; use {known}, or --emit")
        self.tell = console.note if "-" in self.formats else console.say
        """Prints for people, clear of a result on standard output."""
        self._inputs: list[str] = []

    def check(self, *inputs: str | None) -> None:
        """Find what cannot be written before the work starts."""
        self._inputs = [path for path in inputs if path]
        check_writable([path for path in self.formats if path != "-"], self._inputs)

    def write(self, content: Callable[[str], str]) -> None:
        """`content` gives the text in a format. One output that fails costs none of the others."""
        failures = []
        written = []
        for path, format in self.formats.items():
            try:
                if path == "-":
                    console.write_result(content(format))
                else:
                    write_atomically(path, content(format), self._inputs)
                    written.append(path)
            except NscError as error:
                failures.append(error)
        for path in written:  # Only now, since standard output may be broken.
            self.tell(f"wrote {path}")
        for failure in failures[:-1]:
            console.fail(failure)
        if failures:
            raise failures[-1]
