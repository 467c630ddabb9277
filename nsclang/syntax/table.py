"""The parse table that Lark makes of the grammar, and trial runs over it that build nothing."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark
from lark.parsers.lalr_analysis import Shift

from nsclang.syntax.builder import Builder
from nsclang.syntax.tokens import END, NAME, Token

SKIPPED, SKIPPED_HEADING = "SKIPPED", "SKIPPED_HEADING"
_LOOKAHEAD = 4


def grammar_text() -> str:
    """The grammar: beside this file in an installed package, and at the top of a checkout."""
    here = Path(__file__).parent
    path = here / "nsc.lark"
    return (path if path.exists() else here.parents[1] / "grammar" / "nsc.lark").read_text(encoding="utf-8")


class Table:
    """A stack here is a list of the parser's states."""

    def __init__(self) -> None:
        self.lark = Lark(grammar_text(), parser="lalr", lexer="basic", keep_all_tokens=True, transformer=Builder())
        terminals = self.lark.terminals
        self.patterns = {t.name: t.pattern.value for t in terminals if t.pattern.type == "re"}
        self.terminal_of = {t.pattern.value: t.name for t in terminals if t.pattern.type == "str"}
        """The terminal of each keyword and sign."""
        self.text_of = {terminal: text for text, terminal in self.terminal_of.items()}
        self.keywords = frozenset(terminal for text, terminal in self.terminal_of.items() if text.isalpha())
        self.actions: dict[int, dict[str, tuple[Any, Any]]] = self.new_parser().parse_conf.states

    def new_parser(self) -> Any:
        """Lark's parser state, which is fed one token at a time."""
        return self.lark.parse_interactive("").parser_state

    def step(self, stack: list[int], terminal: str) -> bool:
        """Take a terminal, changing the stack. False if it cannot come here."""
        actions = self.actions
        while terminal in actions[stack[-1]]:
            action, argument = actions[stack[-1]][terminal]
            if action is Shift:
                stack.append(argument)
                return True
            if terminal == END and argument.origin.name == "start":
                return True
            del stack[len(stack) - len(argument.expansion) :]
            stack.append(actions[stack[-1]][argument.origin.name][1])
        return False

    def accepts(self, stack: list[int], terminal: str) -> bool:
        return self.step(stack.copy(), terminal)

    def reading(self, stack: list[int], tokens: Sequence[Token], at: int) -> str:
        """The terminal to take a token as. A keyword is a name if that takes the parser further."""
        terminal = tokens[at].type
        if terminal not in self.keywords or NAME not in self.actions[stack[-1]]:
            return terminal
        if terminal not in self.actions[stack[-1]]:
            return NAME
        as_name = self._reach(stack, tokens, at, NAME, _LOOKAHEAD)
        return NAME if as_name > 1 and as_name > self._reach(stack, tokens, at, terminal, _LOOKAHEAD) else terminal

    def run(self, stack: list[int], tokens: Sequence[Token]) -> int:
        """Take as many of the tokens as the grammar allows, and say how many."""
        for at in range(len(tokens)):
            if not self.step(stack, self.reading(stack, tokens, at)):
                return at
        return len(tokens)

    def _reach(self, stack: list[int], tokens: Sequence[Token], at: int, terminal: str, most: int) -> int:
        stack = stack.copy()
        if not self.step(stack, terminal):
            return 0
        if most == 1 or at + 1 == len(tokens):
            return 1
        following = tokens[at + 1].type
        readings = (following, NAME) if following in self.keywords else (following,)
        return 1 + max(self._reach(stack, tokens, at + 1, reading, most - 1) for reading in readings)


@cache
def table() -> Table:
    return Table()
