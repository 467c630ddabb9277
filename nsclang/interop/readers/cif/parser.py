"""CIF text to a tree whose nodes know their places."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from nsclang.diagnostics.types import Span
from nsclang.interop.reporting import Report, Source, located, malformed, unsupported

_INPUT_OUTPUT = ("svgfile", "svgcopy", "svgmove", "svgout", "svgin", "print", "printfile")
_REFUSED = {
    "cont": "continuous variables",
    "der": "continuous variables",
    "'": "continuous variables",
    "time": "models with continuous time",
    "func": "functions",
    "tau": "silent steps",
    "sample": "probabilities",
}


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """A rule of the grammar, a token (whose kind is in capitals), or an optional part that is `absent`."""

    kind: str
    span: Span
    text: str = ""
    children: tuple["Node", ...] = ()

    def __bool__(self) -> bool:
        return self.kind != "absent"

    def all(self, *kinds: str) -> list["Node"]:
        return [child for child in self.children if child.kind in kinds]

    def word(self, kind: str) -> str | None:
        """The keyword in a child such as `kind` or `control`."""
        return next((child.children[0].text for child in self.all(kind)), None)


@cache
def _parser() -> Lark:
    grammar = resources.files(__package__).joinpath("cif.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", propagate_positions=True, postlex=_KeepAll())


class _KeepAll:
    """Keeps the terminals that no rule uses in the lexer."""

    always_accept = ("ANNOTATION", "DERIVATIVE")

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return stream


def parse(source: Source, report: Report) -> Node:
    parser = _parser().parse_interactive(source.text)
    last = Token("$END", "")
    try:
        tokens = parser.lexer_thread.lex(None)  # type: ignore[no-untyped-call]
        for last in _meaningful(tokens, source, report):
            parser.feed_token(last)
        tree = parser.feed_token(last.update("$END"))
    except UnexpectedCharacters as error:
        raise malformed(f"unexpected character `{error.char}`", source.span(error.line, error.column, 1)) from None
    except UnexpectedToken as error:
        found = "end of the file" if error.token.type == "$END" else f"`{error.token}`"
        hint = "it is either not CIF, or not the part of CIF that is used for synthesis"
        raise malformed(f"unexpected {found}", _span(error.token, source), hint) from None
    with located(source.span(1)):
        return _node(tree, source, source.span(1))


def _span(token: Token, source: Source) -> Span:
    return source.span(token.line or 1, token.column, len(token))


def _meaningful(tokens: Iterator[Token], source: Source, report: Report) -> Iterator[Token]:
    annotated = False
    for token in tokens:
        if annotated and token == "(":
            depth = 1
            while depth and (inner := next(tokens, None)) is not None:
                depth += (inner == "(") - (inner == ")")
        elif token in _INPUT_OUTPUT:
            report.dropped("SVG and print declarations are left out; synthesis ignores them", _span(token, source))
            if not any(inner == ";" for inner in tokens):
                raise malformed(f"this `{token}` has no `;`", _span(token, source))
        elif token in _REFUSED:
            raise unsupported(f"`{token}`: {_REFUSED[token]} are not supported", _span(token, source))
        elif token.type != "ANNOTATION":
            yield token
        annotated = token.type == "ANNOTATION"


def _node(item: Any, source: Source, outer: Span) -> Node:
    if isinstance(item, Token):
        return Node(item.type, _span(item, source), item.replace("$", "") if item.type == "NAME" else str(item))
    if not isinstance(item, Tree):
        return Node("absent", outer)
    meta = item.meta
    span = outer
    if not meta.empty:
        span = source.span(
            meta.line, meta.column, meta.end_column - meta.column if meta.line == meta.end_line else None
        )
    return Node(str(item.data), span, "", tuple(_node(child, source, span) for child in item.children))
