"""CIF's groups and automata, with every definition instantiated, and how a name is looked up in them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from nsclang.interop.readers.cif.parser import Node, parse
from nsclang.interop.readers.common import is_file
from nsclang.interop.reporting import Report, Source, malformed, too_much
from nsclang.syntax.limits import MAX_IMPORT_DEPTH


@dataclass(eq=False)
class Symbol:
    """A declaration in one instance. A `parameter` stands for its `node`, the argument, as read in `scope`."""

    kind: str
    name: str
    node: Node
    scope: "Scope"
    declaration: Node

    @property
    def full_name(self) -> str:
        return f"{self.scope.path}.{self.name}".lstrip(".")


@dataclass(eq=False)
class Scope:
    """A group or an automaton. An instance is named by where it is made, but sees what its definition sees."""

    path: str
    outer: "Scope | None"
    automaton: Node | None = None
    is_instance: bool = False
    members: list[Node] = field(default_factory=list)
    names: dict[str, "Symbol | Scope"] = field(default_factory=dict)

    def add(self, name: Node, entry: "Symbol | Scope") -> None:
        if not name.text.isidentifier():
            raise malformed(f"`{name.text}` cannot be declared: it is not a plain name", name.span)
        if self.names.setdefault(name.text, entry) is not entry:
            raise malformed(f"`{name.text}` is declared twice", name.span)

    def below(self, name: str) -> str:
        return f"{self.path}.{name}".lstrip(".")

    def walk(self) -> Iterator["Scope"]:
        yield self
        for entry in self.names.values():
            if isinstance(entry, Scope):
                yield from entry.walk()

    def find(self, name: Node) -> "Symbol | Scope":
        """What a name refers to, through any parameters for events, locations and components."""
        first, *rest = name.text.lstrip(".^").split(".")
        scope = self
        while scope.outer and not scope._starts(name.text, first):
            scope = scope.outer
        entry: Symbol | Scope = scope
        for part in (first, *rest):
            if not isinstance(entry, Scope) or part not in entry.names:
                raise malformed(f"`{name.text}` is not declared", name.span)
            entry = entry.names[part]
            if isinstance(entry, Symbol) and entry.kind == "parameter":
                if entry.node.kind != "name":
                    raise malformed(f"the argument for `{part}` must be a name", entry.node.span)
                entry = entry.scope.find(entry.node.children[0])
        return entry

    def _starts(self, text: str, first: str) -> bool:
        """`.a` starts at the top, `^a` at the nearest definition, and `a` at the nearest scope that has it."""
        return self.is_instance if text.startswith("^") else not text.startswith(".") and first in self.names

    def symbol(self, name: Node, kind: str) -> Symbol:
        entry = self.find(name)
        if not isinstance(entry, Symbol) or entry.kind != kind:
            raise malformed(f"`{name.text}` is not {'an' if kind == 'event' else 'a'} {kind}", name.span)
        return entry


class Specification:
    """Files and what they import, merged under one root."""

    def __init__(self, paths: list[Path], report: Report) -> None:
        self.report = report
        self.root = Scope("", None)
        self._seen: set[Path] = set()
        self._instances: list[tuple[Scope, Scope, Node, int]] = []
        for path in paths:
            self._file(path, 0)
        for pending in self._instances:  # It grows as definitions are opened.
            self._instantiate(*pending)

    def _file(self, path: Path, depth: int) -> None:
        source = Source(path)
        if path.resolve() in self._seen:
            return
        self._seen.add(path.resolve())
        self.report.files.append(path)
        tree = parse(source, self.report)
        for name in (name for imports in tree.all("imports") for name in imports.children):
            imported = path.parent / name.text[1:-1].replace("\\\\", "/")
            if not is_file(imported):
                raise malformed(f"the imported file {imported} is missing", name.span)
            if depth == MAX_IMPORT_DEPTH:
                raise too_much("imports are nested too deeply", name.span)
            if imported.resolve() not in self._seen:
                self._file(imported, depth + 1)
        scope = self.root
        for namespace in tree.all("namespace"):
            for part in namespace.children[0].text.split("."):
                scope = _group(scope, Node("NAME", namespace.span, part))
        self._fill(scope, [member for member in tree.children if member.kind not in ("imports", "namespace")], 0)

    def _fill(self, scope: Scope, members: list[Node], depth: int) -> None:
        scope.members += members
        for member in members:
            self.report.spend(1 + len(member.children), member.span)
            if member.kind in ("imports", "namespace"):
                raise malformed("`import` and `namespace` belong at the top of a file", member.span)
            if member.kind == "instance":
                inner = Scope(scope.below(member.children[0].text), None, is_instance=True)
                scope.add(member.children[0], inner)
                self._instances.append((inner, scope, member, depth))
            elif member.kind in ("group", "automaton") and not member.all("definition"):
                name = member.all("NAME")[0]
                if member.kind == "group":
                    inner = _group(scope, name)
                else:
                    scope.add(name, inner := Scope(scope.below(name.text), scope, member))
                self._fill(inner, _body(member), depth)
            else:
                for kind, name, node in _declared(member):
                    scope.add(name, Symbol(kind, name.text, node, scope, member))

    def _instantiate(self, inner: Scope, place: Scope, instance: Node, depth: int) -> None:
        _, name, *arguments = instance.children
        definition = place.symbol(name, "definition")
        if depth == MAX_IMPORT_DEPTH // 4:
            raise too_much(f"`{name.text}` instantiates itself, or instances are nested too deeply", instance.span)
        inner.outer = definition.scope
        inner.automaton = definition.node if definition.node.kind == "automaton" else None
        parameters = [
            (parameter, word)
            for parameter in definition.node.all("definition")[0].children[1:]
            for word in parameter.all("NAME")[parameter.kind == "component_parameter" :]
        ]
        if len(parameters) != len(arguments):
            raise malformed(f"`{name.text}` takes {len(parameters)} arguments, not {len(arguments)}", instance.span)
        for (parameter, word), argument in zip(parameters, arguments, strict=True):
            kind = "argument" if parameter.kind == "value_parameter" else "parameter"
            inner.add(word, Symbol(kind, word.text, argument, place, parameter))
        self._fill(inner, _body(definition.node), depth + 1)


def _group(scope: Scope, name: Node) -> Scope:
    """Groups of one name are one group."""
    known = scope.names.get(name.text)
    if isinstance(known, Scope) and not known.automaton and not known.is_instance:
        return known
    scope.add(name, group := Scope(scope.below(name.text), scope))
    return group


def _body(component: Node) -> list[Node]:
    return [child for child in component.children if child.kind not in ("kind", "NAME", "definition")]


def _declared(member: Node) -> list[tuple[str, Node, Node]]:
    """The kind, the name and the node of each thing that a declaration declares."""
    names = member.all("NAME")
    match member.kind:
        case "group" | "automaton":
            return [("definition", member.all("definition")[0].children[0], member)]
        case "events" | "inputs" | "location":
            return [(member.kind.removesuffix("s"), name, name) for name in names]
        case "enumeration":
            return [("type", names[0], member), *(("literal", name, name) for name in names[1:])]
        case "types":
            return [("type", item.children[0], item.children[1]) for item in member.children]
        case "constants" | "variables":
            return [(member.kind.removesuffix("s"), item.children[0], item) for item in member.children[1:]]
    return []
