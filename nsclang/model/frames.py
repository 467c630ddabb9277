"""What expansion keeps track of: the automata and events that declarations give, and how much has been made."""

from collections.abc import Collection, Iterator
from typing import NoReturn, TypeVar

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.report import Abandoned, Report
from nsclang.diagnostics.types import Note
from nsclang.model.flat import Variable
from nsclang.model.symbols import Symbol
from nsclang.model.values import Value
from nsclang.syntax import tree
from nsclang.syntax.limits import MAX_EXPANSION

Indices = tuple[int, ...]
_T = TypeVar("_T")
_SAMPLE, _MARGIN = 3, 8


class Failed(Exception):
    """This part cannot be lowered. Its mistake has been reported, here or where it comes from."""


class Frame:
    """The whole model, or one automaton of it. A symbol that is missing from a table had a mistake."""

    def __init__(self, name: str = "", symbol: Symbol | None = None, body: tree.Body | None = None) -> None:
        self.name = name
        self.symbol = symbol
        self.members = body.members if body else ()
        self.is_plant = symbol is not None and symbol.kind == "plant"
        self.context: tuple[Note, ...] = ()
        """Says which automaton this is, if its text serves for several."""
        self.values: dict[Symbol, Value] = {}
        """Constants, indices, parameters and variables."""
        self.events: dict[Symbol, dict[Indices, str]] = {}
        """The full names of each declaration's events, and the event of each parameter."""
        self.states: dict[Symbol, int] = {}
        self.variables: dict[Symbol, Variable] = {}


class Budget:
    """Refuses a model that expands beyond the limit, before that has taken long."""

    def __init__(self, report: Report, tokens: int) -> None:
        self.report = report
        self.left = MAX_EXPANSION + 2 * tokens

    def spend(self, amount: int, node: tree.Node) -> None:
        self.left -= amount
        if self.left < 0:
            self.exceeded(node)

    def paced(self, items: Collection[_T], node: tree.Node) -> Iterator[_T]:
        """The members of a family. Refuses early if, at the cost of the cheapest so far, the rest are far too many."""
        cheapest = self.left
        for done, item in enumerate(items, 1):
            before = self.left
            yield item
            cheapest = min(cheapest, before - self.left)
            if done >= _SAMPLE and cheapest * (len(items) - done) > _MARGIN * self.left:
                self.exceeded(node)

    def exceeded(self, node: tree.Node) -> NoReturn:
        self.refuse(f"the model expands to more than {MAX_EXPANSION:,} states, transitions and operations", node)

    def refuse(self, message: str, node: tree.Node) -> NoReturn:
        self.report.add(Code.INPUT_LIMIT, message, node.span)
        raise Abandoned


def full_name(symbol: Symbol, indices: Indices) -> str:
    """`M`, `M[1]`, `M[1,2]` or `M[1][2]`, as the declaration has its brackets."""
    rest = iter(indices)
    groups = symbol.node.binders if isinstance(symbol.node, tree.Event | tree.Automaton) else ()
    return symbol.name + "".join(f"[{','.join(str(next(rest)) for _ in group.ranges)}]" for group in groups)
