"""What can be written at the cursor, judged from the text before it, which need not be free of mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from nsclang.diagnostics.report import Report
from nsclang.syntax.lexer import tokenise
from nsclang.syntax.table import SKIPPED, table
from nsclang.syntax.tokens import INTEGER, NAME, STRING, Source, Token

Wanted = Literal["nothing", "state", "event", "value", "constant", "variable", "type", "template", "argument", "word"]

_AFTER: dict[str, Wanted] = {
    "->": "state",
    **dict.fromkeys(("on", "alphabet", "for", "nonforcible"), "event"),
    **dict.fromkeys(("when", "needs", "never", ":="), "value"),
    **dict.fromkeys(("within", "after", "delay", "capacity", "loss", "="), "constant"),
    **dict.fromkeys(("channel", "order", "preempts"), "word"),
    "do": "variable",
}
"""The kind of name that a keyword or a sign calls for, wherever the statement does not say otherwise."""
_AUTOMATA = ("plant", "requirement")
_BODIES = (*_AUTOMATA, "template")
_OUTERMOST = (*_BODIES, "channel", "import", "enum")


class _Silence(Report):
    def add(self, *args: object, **kwargs: object) -> None:
        pass


def tokens_of(source: Source) -> list[Token]:
    return tokenise(source, _Silence())[:-1]


def sign(token: Token) -> str:
    """The text of a keyword or a sign, and nothing for any other token."""
    return "" if token.type in (NAME, INTEGER, STRING) else token.value


@dataclass(frozen=True)
class Context:
    heading: Sequence[Token]
    """What comes before the brace of the block that the cursor is in, if any."""
    statement: Sequence[Token]
    """The current statement so far. A keyword that is used as a name has the type NAME."""
    stack: list[int] | None
    """The parser's, unless this line is beyond repair."""

    def accepts(self, terminal: str) -> bool:
        return self.stack is not None and table().accepts(self.stack, terminal)

    @property
    def indices(self) -> list[Token]:
        """The indices that have been named on the way here."""
        tokens = [*self.heading, *self.statement]
        return [name for name, word in zip(tokens, tokens[1:], strict=False) if sign(word) == "in"]

    @property
    def owner(self) -> Token | None:
        """The name before the dot, if the cursor follows one."""
        depth = 0
        for token in reversed(self.statement) if self.statement and sign(self.statement[-1]) == "." else ():
            depth += (sign(token) == "]") - (sign(token) == "[")
            if depth == 0 and token.type == NAME:
                return token
        return None

    @property
    def wanted(self) -> Wanted:
        if not self.accepts(NAME):
            return "nothing"
        block = sign(self.heading[0]) if self.heading else ""
        opener = sign(self.statement[0]) if self.statement else ""
        modes: list[Wanted] = ["state" if block in _BODIES and not opener else "nothing"]
        after_comma: Wanted | None = None
        for word in map(sign, self.statement):
            if word in ("[", "{"):
                modes.append("constant" if word == "[" else "nothing")
            elif word == "(":
                modes.append("argument" if modes[-1] == "template" else modes[-1])
            elif word in (")", "]", "}"):
                del modes[max(len(modes) - 1, 1) :]
            elif len(modes) > 1:
                continue
            elif word == ",":
                modes[0] = after_comma or modes[0]
            elif word == ":" and opener == "var":
                modes[0] = "type"
            elif word == "=" and opener in _AUTOMATA:
                modes[0] = "template"
            elif (
                (word == ":" and modes[0] == "nothing")
                or (word == "after" and opener in _AUTOMATA)
                or (word == "unobservable" and block == "channel")
            ):
                modes[0] = "event"
            elif word in _AFTER:
                modes[0] = _AFTER[word]
                after_comma = "variable" if word in ("do", ":=") else "nothing" if word in ("=", "after") else None
        return modes[-1]


def context_after(tokens: Sequence[Token], line: int) -> Context:
    """Run the parser's table up to a cursor on `line`. After a mistake it starts again, at a new line or statement."""
    grammar = table()
    stack: list[int] | None = [0]
    restart = [0]
    heading: list[Token] = []
    statement: list[Token] = []
    at = start = 0
    while at < len(tokens):
        token = tokens[at]
        if stack is None and (sign(token) == "}" or token.line > tokens[at - 1].line):
            stack, statement, start = restart.copy(), [], at
        terminal = grammar.reading(stack, tokens, at) if stack else token.type
        if stack and grammar.step(stack, terminal):
            statement.append(Token(terminal, token.value, token.source, token.start, token.end))
            if SKIPPED in grammar.actions[stack[-1]]:
                heading = {"{": statement, "}": []}.get(sign(token), heading)
                restart, statement, start = stack.copy(), [], at + 1
            at += 1
            continue
        line_start = next((i for i in range(at, start, -1) if tokens[i].line > tokens[i - 1].line), None)
        if stack and (line_start or (sign(token) == "}" and at > start)):  # The statement before was left unfinished.
            stack, statement = restart.copy(), []
            at = start = line_start or at
        elif stack and heading and at - start < 2 and sign(tokens[start]) in _OUTERMOST:  # The block was.
            stack, restart, heading, statement, at = [0], [0], [], [], start
        elif sign(token) == "{" and not heading and len(statement) > 1 and sign(statement[0]) in _BODIES:
            restart, heading = [0], statement  # Its heading is broken, but the body is a body all the same.
            for terminal in (grammar.terminal_of["plant"], NAME, token.type):
                grammar.step(restart, terminal)
            stack, statement, start, at = restart.copy(), [], at + 1, at + 1
        elif sign(token) == ";":
            stack, statement, start, at = restart.copy(), [], at + 1, at + 1
        else:
            stack, at = None, at + 1
    if stack is None and tokens[-1].line < line and not tokens[-1].text.startswith("/*"):
        return Context(heading, [], restart)
    return Context(heading, statement, stack)
