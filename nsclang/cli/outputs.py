"""What `-o` and `--emit` ask for. Mistakes are found here, before a synthesis that may take minutes."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.emit.formats import FORMATS, Format, format_of
from nsclang.errors import InputError, UsageError
from nsclang.files import refuse_input

TEMPLATE = "template"
"""The format of a user's own template, which `--template` chooses."""


class Output(NamedTuple):
    path: str | None
    """None for standard output."""
    format: Format


def requested(paths: Sequence[str], format: str | None, template: bool) -> list[Output]:
    if format and len(paths) > 1:
        raise UsageError("--emit names the format of one output; with several -o, each follows its extension")
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise UsageError("two -o name the same file")
    if not paths and (format or template):
        paths = ["-"]
    found = [Output(None if path == "-" else path, _format(path, format, template)) for path in paths]
    # What a template includes is known only once it has run, and no other output may overwrite that.
    return sorted(found, key=lambda output: output.format.name != TEMPLATE)


def check_writable(paths: Sequence[str | None], inputs: Sequence[str]) -> None:
    for path in (Path(path) for path in paths if path is not None):
        refuse_input(path, inputs)
        # Unlike Path.is_dir, isdir raises nothing, whatever is wrong with the name.
        if os.path.isdir(path):  # noqa: PTH112
            raise InputError(Diagnostic(Code.UNWRITABLE_FILE, f"cannot write {path}: it is a folder"))
        if not os.path.isdir(path.parent):  # noqa: PTH112
            raise InputError(Diagnostic(Code.UNWRITABLE_FILE, f"cannot write {path}: there is no folder {path.parent}"))


def _format(path: str, format: str | None, template: bool) -> Format:
    if format:
        return FORMATS[format]
    try:
        return format_of(path)
    except UsageError as error:
        if template:
            return FORMATS[TEMPLATE]
        raise UsageError("`-o -` needs --emit to name the format" if path == "-" else f"{error} with --emit") from None
