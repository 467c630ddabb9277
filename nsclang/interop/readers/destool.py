"""DESTool: a `.vio` file wraps one libFAUDES object, and a `.pro` project holds variables and a script.

A project's flags `+Plant+` and `+Supervisor+` only tell its simulator what to run, and DESTool's own examples put both
on specifications. So the roles come from the script: from each synthesis back through the compositions that feed it.
Any other operation ends that trail, and its stored result is taken. A value may be in a file that the project links to.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from nsclang.interop.choosing import Choice
from nsclang.interop.description import Description, Event, Role
from nsclang.interop.readers import gen
from nsclang.interop.readers.common import is_file
from nsclang.interop.readers.gen_events import read_alphabet
from nsclang.interop.readers.gen_tokens import Token, parse
from nsclang.interop.reporting import Report, Source, malformed, named, unsupported

_SKIPPED = ("VioModels", "VioLayout", "VioData", "VioLuaFunctionDefinition", "Simulator", "GuiState", "Options")
_EVENT_SETS = ("EventSet", "Alphabet", "NameSet")
_NOT_AUTOMATA = (*_EVENT_SETS, "Boolean", "Integer", "String")
_COMPOSITIONS = ("Parallel", "InvProject", "Copy")
"""The operations whose result is what a model makes of their operands anyway."""


@dataclass
class _Variable:
    name: str
    type: str
    token: Token

    @property
    def is_automaton(self) -> bool:
        return self.type not in _NOT_AUTOMATA and not self.type.endswith(("Vector", "Set", "Map"))

    @property
    def kind(self) -> str:
        return "supervisor" if any(child.text == "+Supervisor+" for child in self.token.children) else ""


@dataclass
class _Script:
    """What the operations make of the variables."""

    roles: dict[str, Role] = field(default_factory=dict)
    """Of what feeds a synthesis, sets of events included."""
    results: set[str] = field(default_factory=set)
    supervisors: set[str] = field(default_factory=set)
    flags: dict[str, str] = field(default_factory=dict)
    """The sets that a synthesis takes as the controllable and the observable events."""


def read(source: Source, default: Role, choice: Choice, report: Report) -> Iterator[Description]:
    if not re.search(r"<(Project|Vio\w+|Generator)\b", source.text):
        raise malformed("this is not a file of DESTool: expected `<Project>` or `<VioSystem>`", source.span(1))
    tokens = parse(source, _SKIPPED)
    if projects := [token for token in tokens if token.is_section("Project")]:
        yield from _Project(projects[0], source.path.parent, report).read(default, choice)
    elif generator := _find(tokens, "Generator"):
        yield from gen.read_tokens([generator], source, default, choice, report)
    else:
        report.dropped(f"{source.path} holds no automaton, and is left out", source.span(1))


def _find(tokens: list[Token], *names: str) -> Token | None:
    """The first such section, here or within a wrapper."""
    for token in tokens:
        if token.is_section(*names):
            return token
        if token.text.startswith(("Vio", "cGenerator")) and (inner := _find(token.children, *names)):
            return inner
    return None


def _inside(token: Token, name: str) -> list[Token]:
    return [inner for child in token.children if child.is_section(name) for inner in child.children]


def _words(tokens: list[Token]) -> Iterator[str]:
    for token in tokens:
        yield from _words(token.children) if token.kind == "section" else [token.text]


class _Project:
    def __init__(self, project: Token, folder: Path, report: Report) -> None:
        self.project = project
        self.folder = folder
        self.report = report
        self.variables: dict[str, _Variable] = {}
        for token in _inside(project, "VariablePool"):
            heading = [child.text for child in token.children[:2] if child.kind in ("name", "index")]
            if not token.is_section("Variable") or len(heading) != 2:
                raise malformed("expected `<Variable>` with a name and a type", token.span)
            if heading[0] in self.variables:
                raise malformed(f"two variables are called `{heading[0]}`", token.span)
            self.variables[heading[0]] = _Variable(heading[0], heading[1], token)

    def read(self, default: Role, choice: Choice) -> Iterator[Description]:
        script = self._script()
        parts: list[Description] = []
        told: dict[str, list[str]] = {"plant": [], "requirement": [], "supervisor": [], "": []}
        for name, variable in self.variables.items():
            if not variable.is_automaton:
                continue
            is_supervisor = name in script.supervisors if script.supervisors else bool(variable.kind)
            usual = script.roles.get(name, "supervisor" if is_supervisor else default)
            spare = name not in script.roles if script.roles else name in script.results
            span = variable.token.span
            role = choice.role(name, span, usual, "supervisor" if is_supervisor else script.roles.get(name, ""), spare)
            if not choice.decides(name, span):
                told[role or ""].append(name)
            if role:
                parts.append(gen.describe(self._value(variable, "Generator"), [], name, role, self.report))
        self._tell(told, bool(script.roles))
        self._complete_events(parts, script)
        yield from parts

    def _script(self) -> _Script:
        script = _Script()
        sources: dict[str, list[str]] = {}
        body = _inside(self.project, "Script")
        for operation in body + [inner for token in body if token.is_section("Operations") for inner in token.children]:
            names = list(_words(_inside(operation, "Parameters")))
            if not names or any(name not in self.variables for name in names):
                continue  # DESTool saves an operation that is not yet filled in, and cannot run it either.
            *operands, result = names
            leaves = {name: sources.get(name, [name]) for name in operands}
            sources.pop(result, None)
            automata = [name for name in operands if self.variables[name].is_automaton]
            if operation.text in _COMPOSITIONS and operands:
                if operation.text == "InvProject" and self.variables[result].type in _EVENT_SETS:  # In place.
                    sources[operands[0]] = [*leaves[operands[0]], result]
                    continue
                sources[result] = list(dict.fromkeys(leaf for name in operands for leaf in leaves[name]))
            elif operation.text.startswith("SupCon") and len(automata) == 2:
                script.roles |= dict.fromkeys(leaves[automata[0]], "plant")
                script.roles |= {name: script.roles.get(name, "requirement") for name in leaves[automata[1]]}
                script.supervisors.add(result)
                sets = [name for name in operands if name not in automata]
                script.flags |= dict(zip(("controllable", "observable"), sets, strict=False))
            if operands and result not in operands:
                script.results.add(result)
        return script

    def _value(self, variable: _Variable, *sections: str) -> Token:
        span, tokens = variable.token.span, _inside(variable.token, "Value")
        for link in [] if tokens else _inside(variable.token, "File")[:1]:
            path = self.folder / link.text.replace("\\", "/")
            if not is_file(path):
                raise malformed(f"`{variable.name}` needs the file {path}, which is missing", link.span)
            self.report.files.append(path)
            tokens = parse(Source(path), _SKIPPED)
        if (value := _find(tokens, *sections)) is None:
            hint = f"run the script in DESTool and save the project, or import with `--skip {variable.name}`"
            raise unsupported(f"the project does not store the value of `{variable.name}`", span, hint)
        return value

    def _events(self, name: str) -> dict[str, Event]:
        return read_alphabet(self._value(self.variables[name], *_EVENT_SETS).children, self.report)

    def _complete_events(self, parts: list[Description], script: _Script) -> None:
        """What the script's sets of events add: events that the plant always offers, and flags."""
        plants = [part for part in parts if part.automata[0].role == "plant"]
        known = {name for part in plants for name in part.events}
        for name, role in script.roles.items():
            if plants and role == "plant" and self.variables[name].type in _EVENT_SETS:
                extra = {event.name: event for event in self._events(name).values() if event.name not in known}
                plants[0].events |= extra
                plants[0].free |= extra.keys()
        for flag, name in script.flags.items():
            listed = self._events(name)
            for event in (event for part in parts for event in part.events.values()):
                setattr(event, flag, event.name in listed)

    def _tell(self, told: dict[str, list[str]], by_script: bool) -> None:
        span, hint = self.project.span, "`nsc import --list` shows them all, and `--help` how to choose"
        if taken := [
            f"{named(names)} as {role}{'s' * (len(names) > 1)}" for role, names in told.items() if role and names
        ]:
            reason = "as the script's synthesis does" if by_script else "since the script has no synthesis to go by"
            self.report.assumed(f"the import takes {', and '.join(taken)}, {reason}", span, hint)
        if told[""]:
            reason = "not among the sources of the synthesis" if by_script else "results of the script"
            self.report.dropped(f"left out, as {reason}: {named(told[''])}", span, hint)
