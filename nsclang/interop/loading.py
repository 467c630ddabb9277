"""Files of other tools to a flat model, with no text on the way."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from nsclang.diagnostics.notices import listening
from nsclang.errors import UsageError
from nsclang.interop.adapt.determinism import make_deterministic
from nsclang.interop.adapt.events import rename_events
from nsclang.interop.adapt.merging import merge
from nsclang.interop.adapt.observers import offer_free_events, split_read_requirements
from nsclang.interop.adapt.ownership import own_conditions, own_variables
from nsclang.interop.adapt.rules import drop_idle_rules, forbid_overflow, guard_plant_invariants
from nsclang.interop.adapt.starts import settle_starts
from nsclang.interop.choosing import Choice
from nsclang.interop.description import Description, Role
from nsclang.interop.lowering import lower
from nsclang.interop.readers.detection import read_all
from nsclang.interop.reporting import Report, located, named, start_of, unsupported
from nsclang.model.flat import Model

Paths = str | Path | Iterable[str | Path]


def load_foreign(path: str | Path) -> Model:
    """The model of the text that `import_model` gives for this file, but with places in the foreign files."""
    file, report = Path(path), Report()
    with located(start_of(file)):
        return model_of(read({file: "plant"}, Choice(), report), file.stem, report)


def model_of(description: Description, name: str, report: Report, clock: str | bool = True) -> Model:
    """For a description that `merge` gave."""
    adapt(description, clock, report)
    return lower(description, name, report)


def roles_of(plants: Paths, requirements: Paths) -> dict[Path, Role]:
    """A file that is given twice is read once, and as a requirement if it is given as one."""
    files: dict[str, tuple[Path, Role]] = {}
    roles: tuple[Role, ...] = ("plant", "requirement")
    for group, role in zip((plants, requirements), roles, strict=True):
        for path in [group] if isinstance(group, str | Path) else group:
            files[os.path.realpath(path)] = Path(path), role
    if not files:
        raise UsageError("there is no file to import")
    return dict(files.values())


def read(files: Mapping[Path, Role], choice: Choice, report: Report) -> Description:
    judged = [path for path, role in files.items() if role == "requirement"]
    with listening(report.notice):
        return merge(read_all(files, report, choice), judged, report)


def adapt(description: Description, clock: str | bool, report: Report) -> None:
    """Rewrite a description until it obeys the rules of `.nsc`."""
    rename_events(description, clock, report)
    make_deterministic(description, report)
    report.stop_on_errors()
    settle_starts(description, report)
    guard_plant_invariants(description, report)
    forbid_overflow(description, report)
    own_variables(description, report)
    own_conditions(description)
    drop_idle_rules(description, report)
    split_read_requirements(description, report)
    offer_free_events(description, report)
    if not any(automaton.role == "plant" for automaton in description.automata):
        files = named(dict.fromkeys(map(str, report.files)))
        raise unsupported(f"there is no plant in {files}", None, "import a plant's file as well")
