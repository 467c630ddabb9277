"""The second pass over the tree: every use of a name is tied to its symbol, also in templates that nothing uses."""

from collections.abc import Iterable, Sequence
from typing import Literal

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Note
from nsclang.diagnostics.wording import closest, counted, listing, shown
from nsclang.model.flat import TICK
from nsclang.model.lookup import Lookup
from nsclang.model.symbols import Space, Symbol, article
from nsclang.syntax import tree
from nsclang.syntax.parser import TOO_DEEP
from nsclang.syntax.tokens import Token

FUNCTIONS = ("min", "max", "abs")
AGGREGATES = ("all", "any", "count", "sum")


class ExpressionResolver(Lookup):
    reads: list[Symbol]
    """Gathers the symbols that expressions read."""

    def expression(self, node: tree.Expression | None, condition: bool = False) -> None:
        """Where a `condition` is wanted, a bare name is a state before it is a constant or an enumerated value."""
        match node:
            case tree.Path():
                self._value(node, condition)
            case tree.Group():
                self.expression(node.inner, condition)
            case tree.Unary():
                self.expression(node.operand, node.first.value == "not")
            case tree.Chain():
                for operand in node.operands:
                    self.expression(operand, node.operators[0].value in ("and", "or", "=>"))
            case tree.Conditional():
                self.expression(node.condition, True)
                self.expression(node.then, condition)
                self.expression(node.otherwise, condition)
            case tree.Call():
                self._function(node, FUNCTIONS)
                for argument in node.arguments:
                    self.expression(argument)
            case tree.Aggregate():
                self._function(node, AGGREGATES)
                outer = self.indices
                self.bind(node.ranges, node)
                self.expression(node.body, node.first.value != "sum")
                self.indices = outer
            case tree.TooDeep():
                self.report.add(Code.INPUT_LIMIT, TOO_DEEP, node.first.span)

    def bind(self, ranges: Iterable[tree.Range], statement: tree.Node) -> None:
        """Bring indices into scope. The caller puts back `self.indices`."""
        for node in ranges:
            self.expression(node.low)
            self.expression(node.high)
            if node.name:
                earlier = self.indices.get(node.name.value)
                if earlier and earlier.statement is statement:
                    self.names.twice(node.name, earlier.token, "index")
                index = self.names.declare(node.name, "index", node, statement, self.owner)
                self.indices = {**self.indices, index.name: index}

    def event(self, node: tree.Path, statement: tree.Node | None) -> None:
        """Only in a list, which belongs to a `statement`, can a range stand for an index."""
        if node.owner or node.member.first.value != TICK:
            symbol = self._path(node, ("event",), statement)
            self._use_as(symbol, "event", node)
        elif node.member.indices:
            self.report.add(Code.BAD_INDEX, "`tick` has no index", node.span)

    def _value(self, node: tree.Path, condition: bool) -> None:
        local = self.owner and self.owner.scope.spaces["value"].get(node.member.first.value)
        state_first = condition and not local and node.member.first.value not in self.indices
        spaces: tuple[Space, ...] = (
            ("state", "value", "enumerated") if state_first else ("value", "enumerated", "state")
        )
        if symbol := self._path(node, ("value", "state") if node.owner else spaces, None):
            self.reads.append(symbol)
            self._use_as(symbol, "value", node)

    def _path(self, node: tree.Path, spaces: Sequence[Space], statement: tree.Node | None) -> Symbol | None:
        if node.owner:
            owner = self.require(node.owner.first, "automaton")
            self._indices(node.owner, owner, statement)
            symbol = self.require_member(owner, node.member.first, *spaces) if owner else None
        else:
            symbol = self.require(node.member.first, *spaces)
        self._indices(node.member, symbol, statement)
        return symbol

    def _indices(self, node: tree.Segment, symbol: Symbol | None, statement: tree.Node | None) -> None:
        for index in node.indices:
            if isinstance(index, tree.Expression):
                self.expression(index)
            elif statement:
                self.bind([index], statement)
            else:
                hint = "to speak of a whole family, write `all i in 1..N: ...` or `any i in 1..N: ...`"
                self.report.add(Code.BAD_INDEX, "a range can be an index only in a list of events", index.span, hint)
        if symbol and len(node.indices) != len(symbol.ranges) and not _too_deep(node):
            wanted = counted(len(symbol.ranges), "index", "indices") if symbol.ranges else "no index"
            message = f"{shown(symbol.name)} takes {wanted}, but has {len(node.indices) or 'none'} here"
            whole = ", ".join(f"{binder.low.text}..{binder.high.text}" for binder in symbol.ranges)
            advice = f"for the whole family, write `{node.first.text}[{whole}]`" if statement and whole else None
            self.report.add(Code.BAD_INDEX, message, node.span, advice, (Note("it is declared here", symbol.span),))

    def _use_as(self, symbol: Symbol | None, use: Literal["event", "value"], node: tree.Path) -> None:
        if symbol and symbol.kind == "parameter":
            symbol.takes = symbol.takes or use
            if symbol.takes != use:
                message = f"the parameter {shown(symbol.name)} is used both as an event and as a value"
                self.report.add(Code.WRONG_KIND, message, node.span, "give the template one parameter for each")

    def _function(self, node: tree.Call | tree.Aggregate, known: Sequence[str]) -> None:
        name = node.first.value
        if name in AGGREGATES and name not in known:
            message = f"{shown(name)} goes over an index range"
            self.report.add(Code.WRONG_ARGUMENTS, message, node.span, f"write `{name}(i in 1..N: ...)`")
        elif name not in known:
            meant = closest(name, known)
            hint = f"did you mean {shown(meant)}?" if meant else f"choose {listing(list(map(shown, known)), 'or')}"
            self.report.add(Code.UNKNOWN_NAME, f"unknown function {shown(name)}", node.first.span, hint, (), meant)
        elif isinstance(node, tree.Call) and (name == "abs") != (len(node.arguments) == 1):
            wanted = "one argument" if name == "abs" else "two or more arguments"
            self.report.add(Code.WRONG_ARGUMENTS, f"{shown(name)} takes {wanted}", node.span)


def _too_deep(node: tree.Segment) -> bool:
    return any(isinstance(index, tree.TooDeep) for index in node.indices)


class Resolver(ExpressionResolver):
    def resolve(self, items: Sequence[tree.Node]) -> None:
        self.reads = []
        for item in items:
            if isinstance(item, tree.Automaton) and isinstance(item.definition, tree.Instance):
                automaton = self.names.declared[item.name]
                if template := self.require(item.definition.template, "template"):
                    automaton.scope = template.scope
                else:
                    automaton.scope.doubtful.add("")  # It may have any member.
        # Templates come first, since an argument is an event or a value according to its parameter's use.
        for item in sorted(items, key=lambda item: not isinstance(item, tree.Template)):
            self.statement(item)

    def statement(self, node: tree.Node) -> None:
        outer = self.indices
        match node:
            case tree.Constants():
                for constant in node.constants:
                    self.reads = []
                    self.expression(constant.value)
                    self.names.declared[constant.first].uses = [s for s in self.reads if s.kind == "constant"]
            case tree.Events():
                for event in node.events:
                    self.indices = outer
                    self.bind((binder for group in event.binders for binder in group.ranges), node)
                    if event.bounds:
                        self.expression(event.bounds.low)
                        self.expression(event.bounds.high)
            case tree.Variables():
                if isinstance(node.type, tree.Range):
                    self.bind([node.type], node)
                elif isinstance(node.type, Token) and node.type.value != "bool":
                    self.require(node.type, "enum")
                self.expression(node.initial)
            case tree.MarkedWhen() | tree.Never():
                self.expression(node.condition, True)
            case tree.Alphabet():
                self._events(node.events, node)
            case tree.Transition():
                self._transition(node)
            case tree.Within():
                self._events([*node.responses, *node.triggers], node)
                self.expression(node.ticks)
            case tree.Template():
                self._body(node.body, self.names.declared[node.name])
            case tree.Automaton():
                self.bind((binder for group in node.binders for binder in group.ranges), node)
                if isinstance(node.definition, tree.Body):
                    self._body(node.definition, self.names.declared[node.name])
                else:
                    self._instance(node.definition)
            case tree.Channel():
                for setting in node.settings:
                    self._setting(setting)
        self.indices = outer

    def _body(self, body: tree.Body, owner: Symbol) -> None:
        self.owner = owner
        for index in self.indices.values():
            index.parent = owner
            if member := owner.scope.spaces["value"].get(index.name):
                self.names.twice(member.token, index.token, "index")
        for member_node in body.members:
            self.statement(member_node)
        self.owner = None

    def _events(self, paths: Sequence[tree.Path], statement: tree.Node) -> None:
        outer = self.indices
        for path in paths:
            self.event(path, statement)
            self.indices = outer

    def _transition(self, node: tree.Transition) -> None:
        for state in (*node.sources, node.target) if node.target else ():
            self.require(state, "state")
        if len(node.events) == 1:
            self.event(node.events[0], node)  # Its indices hold in the guard and the updates.
        else:
            self._events(node.events, node)
        self.expression(node.guard, True)
        for update in node.updates:
            variable = self._path(update.variable, ("value", "state"), None)
            if variable and variable.kind != "variable":
                message = f"{shown(variable.name)} is {article(variable.kind)}, and only a variable can be assigned to"
                self.report.add(Code.BAD_ASSIGNMENT, message, update.variable.span)
            declared = variable.node if variable else None
            is_boolean = isinstance(declared, tree.Variables) and declared.type.text == "bool"
            self.expression(update.value, is_boolean)

    def _setting(self, node: tree.Setting) -> None:
        outer = self.indices
        if len(node.events) == 1:
            self.event(node.events[0], node)
        else:
            self._events(node.events, node)
        if isinstance(node.value, tree.Range):
            self.bind([node.value], node)
        else:
            self.expression(node.value)
        self.indices = outer

    def _instance(self, node: tree.Instance) -> None:
        template = self.names.used.get(node.template)
        if not template or not isinstance(template.node, tree.Template):
            return
        parameters = [self.names.declared[name] for name in template.node.parameters]
        declared = (Note("it is declared here", template.span),)
        if len(parameters) != len(node.arguments):
            message = f"{shown(template.name)} takes {counted(len(parameters), 'argument')}, not {len(node.arguments)}"
            self.report.add(Code.WRONG_ARGUMENTS, message, node.template.span, notes=declared)
            return
        for parameter, argument in zip(parameters, node.arguments, strict=True):
            if isinstance(argument, tree.Path) and (parameter.takes or self._guess(argument)) == "event":
                self.event(argument, None)
            elif parameter.takes == "event":
                message = f"{shown(template.name)} needs an event for {shown(parameter.name)}"
                self.report.add(Code.WRONG_ARGUMENTS, message, argument.span, notes=declared)
            else:
                self.reads = []
                self.expression(argument)
                if any(symbol.kind in ("state", "variable") for symbol in self.reads):
                    self.names.varying.add(argument)

    def _guess(self, node: tree.Path) -> str:
        """What an argument is, when the template makes no use of its parameter."""
        name = node.member.first.value
        owner = self.find(node.owner.first.value, ("automaton",)) if node.owner else None
        return (
            "event" if name == TICK or name in (owner.scope if owner else self.names.top).spaces["event"] else "value"
        )
