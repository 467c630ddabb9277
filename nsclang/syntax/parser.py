"""Tokens to a tree. After a mistake the parser goes back to the start of the statement, and mends or skips it."""

import re
from dataclasses import dataclass
from typing import Any

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.report import Report
from nsclang.diagnostics.types import Diagnostic, Note
from nsclang.syntax import tree
from nsclang.syntax.builder import Skipped
from nsclang.syntax.lexer import tokenise
from nsclang.syntax.limits import MAX_NESTING
from nsclang.syntax.repairs import find_repair, unexpected
from nsclang.syntax.table import SKIPPED, SKIPPED_HEADING, table
from nsclang.syntax.tokens import END, INVALID, NAME, STRING, Source, Token

TOO_DEEP = f"this expression is nested more than {MAX_NESTING} levels deep"
_MAX_STACK = 12 * MAX_NESTING
_MAX_REPAIRED_TOKENS = 500
_MAX_REPAIRS = 8
_OUTERMOST = frozenset({"plant", "requirement", "template", "channel", "import", "enum"})
_OPENERS = _OUTERMOST | {"const", "controllable", "uncontrollable", "forcible", "state", "initial", "marked", "var"}


@dataclass(frozen=True)
class Parsed:
    items: list[tree.Node]
    tokens: list[Token]
    """Without END. A keyword that is used as a name has the type NAME."""


def parse(source: Source, report: Report) -> Parsed:
    """As much of a tree as there is. Mistakes go to the report."""
    return _Parser(tokenise(source, report), report).run()


class _Parser:
    def __init__(self, tokens: list[Token], report: Report) -> None:
        self.table = table()
        self.stack = [0]
        self.values: list[Any] = []
        self.tokens = tokens
        self.report = report
        self.start = 0
        """Where the current statement starts."""
        self.repairs = 0
        """How many it has had."""
        self.brace: Token | None = None
        """The brace that opened the current block."""

    def run(self) -> Parsed:
        tokens, stack, actions, keywords = self.tokens, self.stack, self.table.actions, self.table.keywords
        as_names: list[Token] = []
        at = 0
        while True:
            token = tokens[at]
            if token.type in keywords and self.table.reading(stack, tokens, at) == NAME:
                as_names.append(token)
                token = Token(NAME, token.value, token.source, token.start, token.end)
            if not self.table.feed(stack, self.values, token):
                at = self.recover(at)
                continue
            if token.type == END:
                for token in as_names:
                    token.type = NAME
                return Parsed(self.values[0], tokens[:-1])
            at += 1
            if SKIPPED in actions[stack[-1]]:
                self.start, self.repairs = at, 0
                if token.value in "{}":
                    self.brace = token if token.value == "{" else None
            elif len(stack) > _MAX_STACK:
                self.report.add(Code.INPUT_LIMIT, TOO_DEEP, token.span)
                self.rewind()
                at = self.skip(at)

    def rewind(self) -> None:
        while SKIPPED not in self.table.actions[self.stack[-1]]:
            self.stack.pop()
            self.values.pop()

    def recover(self, at: int) -> int:
        """Report the token that was refused, and say where to go on."""
        self.rewind()
        tokens, start = self.tokens, self.start
        first = tokens[start]
        if self.brace and (first.type == END or (first.text in _OUTERMOST and at - start < 2)):
            before = tokens[start - 1]
            brace = Token(self.table.terminal_of["}"], "}", before.source, before.end, before.end)
            if not any(token.type == INVALID and token.value.startswith("/*") for token in tokens[-2:]):
                notes = (Note("the block starts here", self.brace.span),)
                self.tell(Diagnostic(Code.MISSING_TOKEN, "missing `}`", brace.span, notes=notes, replacement="\n}"))
            tokens.insert(start, brace)
            return start
        if tokens[at].type == INVALID:
            return self.skip(at)
        statement = tokens[start : at + 16]
        if at - 1 > start and self.opens_statement(at - 1, 0):  # An unfinished line has taken a word from the next.
            at, before = at - 1, tokens[at - 2]
            statement[at - start :] = [Token(END, "line", before.source, before.end, before.end)]
        if at - start < _MAX_REPAIRED_TOKENS and self.repairs < _MAX_REPAIRS:
            repair = find_repair(self.stack, statement, at - start)
            if repair:
                self.tell(repair.diagnostic)
                self.repairs += 1
                tokens[start + repair.start : start + repair.stop] = [repair.token]
                return start
        self.tell(unexpected(self.stack, statement, at - start))
        return self.skip(at)

    def tell(self, mistake: Diagnostic) -> None:
        self.report.add(mistake.code, mistake.message, mistake.span, mistake.hint, mistake.notes, mistake.replacement)

    def skip(self, at: int) -> int:
        """Hand the statement to the parser as one token. The body after a broken heading is still parsed."""
        tokens, start = self.tokens, self.start
        has_body = not self.brace and tokens[start].text.lower() in ("plant", "requirement", "template")
        terminal, depth, stop = SKIPPED, 0, start
        while (token := tokens[stop]).type != END:
            sign = "" if token.type in (NAME, STRING) else token.value
            if stop > start and stop >= at and self.opens_statement(stop, depth):
                break
            if sign == "{" and has_body:
                terminal = SKIPPED_HEADING
                break
            if sign == "}" and depth == 0 and self.brace and stop > start:
                break
            stop += 1
            depth += (sign == "{") - (sign == "}")
            if sign == ";" and (depth <= 0 or self.brace) or sign == "}" and depth <= 0 and not self.brace:
                break
        skipped = Skipped(terminal, "", tokens[start].source, tokens[start].start, tokens[stop - 1].end)
        skipped.names = frozenset(
            name
            for token in tokens[start:stop]
            for name in (re.findall(r"\w+", token.value) if token.type == INVALID else [token.value])
        )
        self.table.feed(self.stack, self.values, skipped)
        if terminal == SKIPPED_HEADING:
            self.brace = tokens[stop]
            self.table.feed(self.stack, self.values, self.brace)
            stop += 1
        self.start, self.repairs = stop, 0
        return stop

    def opens_statement(self, at: int, depth: int) -> bool:
        """Whether this token starts a line that looks like a new statement."""
        token, following = self.tokens[at], self.tokens[at + 1]
        if token.line == self.tokens[at - 1].line:
            return False
        if depth > 0 and not self.brace:
            return token.text in _OUTERMOST
        return token.text in _OPENERS or (self.brace is not None and following.text == "->")
