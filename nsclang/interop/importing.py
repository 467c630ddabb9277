"""Files of other tools to one `.nsc` model."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.errors import InputError, UsageError
from nsclang.interop import printing
from nsclang.interop.adapt.determinism import make_deterministic
from nsclang.interop.adapt.events import rename_events
from nsclang.interop.adapt.merging import merge
from nsclang.interop.adapt.observers import offer_free_events, split_read_requirements
from nsclang.interop.adapt.ownership import own_markings, own_variables
from nsclang.interop.adapt.rules import drop_idle_rules, forbid_overflow, guard_plant_invariants
from nsclang.interop.description import Description, Role
from nsclang.interop.names import legal
from nsclang.interop.readers.detection import read_all
from nsclang.interop.reporting import Report, located, named, too_much, unsupported
from nsclang.model.loader import loads
from nsclang.syntax.limits import MAX_FILE_BYTES


@dataclass(frozen=True)
class Imported:
    """An imported model."""

    text: str
    """Formatted `.nsc` that loads without errors."""
    warnings: tuple[Diagnostic, ...]
    """What was left out, and where the other tool's defaults differ."""
    files: tuple[str, ...]
    """Every file that was read."""


def import_model(
    paths: str | Path | Iterable[str | Path],
    requirements: str | Path | Iterable[str | Path] = (),
    *,
    clock: str | bool = True,
) -> Imported:
    """Translate CIF, Supremica, libFAUDES, DESUMA and TCT files into one model.

    An automaton whose file does not give its kind is a plant, unless that file is among `requirements`. `clock` names
    the event that becomes `tick`; True takes an uncontrollable event called `tick`, if there is one, and False none.
    Raises InputError for a file that is invalid or whose meaning cannot be kept.
    """
    files = _roles(paths, requirements)
    report = Report()
    with located(Span(str(next(iter(files))), 1, 1, 1, 1)):
        judged = [path for path, role in files.items() if role == "requirement"]
        description = merge(read_all(files, report), judged, report)
        _adapt(description, clock, report)
        if not any(automaton.role == "plant" for automaton in description.automata):
            raise unsupported(f"there is no plant in {named(map(str, files))}", None, "import a plant's file as well")
        heading = f"// Imported from {legal(', '.join(path.name for path in files))}."
        text = _checked([(heading, None), *printing.lines(description, report)])
    return Imported(text, report.warnings, tuple(dict.fromkeys(map(str, report.files))))


def _roles(*groups: str | Path | Iterable[str | Path]) -> dict[Path, Role]:
    """A file that is given twice is read once, and as a requirement if it is given as one."""
    files: dict[str, tuple[Path, Role]] = {}
    roles: tuple[Role, ...] = ("plant", "requirement")
    for group, role in zip(groups, roles, strict=True):
        for path in [group] if isinstance(group, str | Path) else group:
            files[os.path.realpath(path)] = Path(path), role
    if not files:
        raise UsageError("there is no file to import")
    return dict(files.values())


def _adapt(description: Description, clock: str | bool, report: Report) -> None:
    rename_events(description, clock, report)
    for automaton in description.automata:
        make_deterministic(automaton, report)
    forbid_overflow(description, report)
    own_variables(description, report)
    own_markings(description)
    guard_plant_invariants(description, report)
    drop_idle_rules(description, report)
    split_read_requirements(description, report)
    offer_free_events(description, report)


def _checked(lines: list[printing.Line]) -> str:
    """The text. If the language refuses it, the error points to the foreign file."""
    text = "".join(f"{line}\n" for line, _ in lines)
    if len(text.encode(errors="replace")) > MAX_FILE_BYTES:
        raise too_much(f"the imported model would be larger than the limit of {MAX_FILE_BYTES:,} bytes", None)
    try:
        loads(text)
    except InputError as error:
        first = next(diagnostic for diagnostic in error.diagnostics if diagnostic.is_error)
        origin = lines[min(first.span.line, len(lines)) - 1][1] if first.span else None
        code = first.code if first.code is Code.INPUT_LIMIT else Code.FOREIGN_UNSUPPORTED
        raise InputError(Diagnostic(code, f"this cannot be written as `.nsc`: {first.message}", origin)) from None
    return text
