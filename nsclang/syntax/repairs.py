"""What went wrong in a statement: the one small change that would mend it, or else what was expected."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.diagnostics.wording import closest, listing, shown
from nsclang.syntax.names import quote
from nsclang.syntax.table import table
from nsclang.syntax.tokens import END, INTEGER, NAME, STRING, Token

_PROOF = 8
"""How many tokens past the mistake a repair must carry the parser, unless the statement ends before."""
_CONFUSED = {"=": ("==", ":="), "==": ("=", ":="), ":=": ("=",), "=>": ("->", ">="), ":": ("=", ";"), ",": (";",)}
_SYNONYMS = {"if": "when", "where": "when", "states": "state", "constant": "const", "spec": "requirement"}
_OPERATORS = frozenset({"+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">=", "and", "or", "=>"})
_KINDS = {NAME: "a name", INTEGER: "a number", STRING: "a file name in double quotes"}
_IN_BODY = "this belongs between the braces of a plant, a requirement or a template"
_OPENING_HINTS = {
    **dict.fromkeys(("var", "state", "initial", "marked", "alphabet", "on"), _IN_BODY),
    **dict.fromkeys(("delay", "capacity", "order", "preempts", "loss"), "this belongs in `channel control { ... }`"),
    "event": "an event is declared as `controllable NAME;` or `uncontrollable NAME;`",
    "automaton": "an automaton is declared as `plant NAME { ... }` or `requirement NAME { ... }`",
    "never": "write `requirement NAME: never ...;`",
    "}": "this brace closes nothing",
}


@dataclass(frozen=True)
class Repair:
    """Put `tokens` in place of those from `start` up to `stop`."""

    start: int
    stop: int
    tokens: tuple[Token, ...]
    diagnostic: Diagnostic


def find_repair(stack: list[int], tokens: Sequence[Token], at: int) -> Repair | None:
    """`tokens` start with the statement, `stack` is the parser's before them, and `tokens[at]` is refused."""
    ends = (i for i in range(at, len(tokens)) if tokens[i].type != NAME and tokens[i].value in (";", "{", ""))
    stop = min(next(ends, len(tokens)) + 1, at + _PROOF, len(tokens))
    for repair in _candidates(tokens, at):
        # A statement that ends at a line's end needs no more proof: the next line may have a mistake of its own.
        is_line_end = repair.tokens and repair.tokens[0].value == ";" and repair.start == repair.stop
        rest = tokens[repair.stop : at + 1 if is_line_end and tokens[at].type != END else stop]
        trial = [*tokens[: repair.start], *repair.tokens, *(token for token in rest if token.type != END)]
        if table().run(stack.copy(), trial) == len(trial):
            return repair
    return None


def _candidates(tokens: Sequence[Token], at: int) -> Iterator[Repair]:
    token = tokens[at]
    words = [i for i in dict.fromkeys((at, at - 1, at - 2, 0)) if i >= 0 and tokens[i].text.isalpha()]
    keywords = [text for text in table().terminal_of if text.isalpha()]
    starts_line = at > 0 and (token.line > tokens[at - 1].line or token.type == END)
    for i in words:
        if (word := tokens[i].text.lower()) in keywords and word != tokens[i].text:
            yield _swap(tokens, i, word, Code.MISSPELT_KEYWORD, f"the keyword {shown(word)} is written in lower case")
    if starts_line or (at > 0 and token.value == "}"):
        yield _insertion(tokens, at, ";")
    for i in words:
        text = tokens[i].text
        if meant := _SYNONYMS.get(text) or closest(text, keywords):
            yield _swap(tokens, i, meant, Code.MISSPELT_KEYWORD, f"{shown(text)} is not a keyword here")
    for meant in _CONFUSED.get(token.text, ()):
        yield _swap(tokens, at, meant, Code.UNEXPECTED_TOKEN, f"expected {shown(meant)}, found {shown(token.text)}")
    if token.type == STRING:
        name = Token(NAME, token.value, token.source, token.start, token.end)
        message, hint = "a name cannot go in double quotes", "a name that is not a plain word goes in backticks"
        yield Repair(
            at, at + 1, (name,), Diagnostic(Code.UNEXPECTED_TOKEN, message, token.span, hint, (), quote(name.value))
        )
    if at > 0:
        for text in ("{", "state", ",", ")", "]", "on", "->", ":", "=", "after"):
            yield _insertion(tokens, at, text)
        yield _mid_line(tokens, at)


def _mid_line(tokens: Sequence[Token], at: int) -> Repair:
    """A `;` between two statements on one line. It takes in the next token, so that the whole proof is asked of it."""
    insertion = _insertion(tokens, at, ";")
    return Repair(at, at + 1, (*insertion.tokens, tokens[at]), insertion.diagnostic)


def _made(text: str, place: Token) -> Token:
    return Token(table().terminal_of[text], text, place.source, place.start, place.end)


def _swap(tokens: Sequence[Token], at: int, text: str, code: Code, message: str) -> Repair:
    diagnostic = Diagnostic(code, message, tokens[at].span, f"did you mean {shown(text)}?", replacement=text)
    return Repair(at, at + 1, (_made(text, tokens[at]),), diagnostic)


def _insertion(tokens: Sequence[Token], at: int, text: str) -> Repair:
    before = tokens[at - 1]
    token = Token(table().terminal_of[text], text, before.source, before.end, before.end)
    written = text if text in ";,)]:" else f" {text}"
    message = f"missing {shown(text)} after {shown(before.value)}"
    return Repair(at, at, (token,), Diagnostic(Code.MISSING_TOKEN, message, token.span, replacement=written))


def unexpected(stack: list[int], tokens: Sequence[Token], at: int) -> Diagnostic:
    """The message for a statement that no small change mends. The arguments are those of `find_repair`."""
    grammar, token = table(), tokens[at]
    stack = stack.copy()
    for i in range(at):
        grammar.step(stack, grammar.reading(stack, tokens, i))
    texts = sorted(text for text, terminal in grammar.terminal_of.items() if grammar.accepts(stack, terminal))
    if "true" in texts:
        expected = ["an expression", *(shown(text) for text in texts if text in (";", ")"))]
    elif at == 0 and "plant" in texts:
        expected = ["a declaration, such as `plant`, `requirement`, `controllable` or `channel`"]
    elif at == 0 and "state" in texts:
        expected = ["a transition, or a declaration such as `state` or `var`"]
    else:
        expected = [kind for terminal, kind in _KINDS.items() if grammar.accepts(stack, terminal)]
        expected += [shown(text) for text in texts if text not in _OPERATORS and not ("+" in texts and text in "([.")]
        expected += ["an operator"] if "+" in texts else []
    found = "the end of the file" if token.type == END else shown(token.text)
    message = f"expected {listing(expected, 'or', most=12)}, found {found}"
    return Diagnostic(Code.UNEXPECTED_TOKEN, message, token.span, _hint(tokens, at, texts))


def _hint(tokens: Sequence[Token], at: int, expected: list[str]) -> str | None:
    token, before = tokens[at], tokens[max(at - 1, 0)]
    if at == 0:
        return _OPENING_HINTS.get(token.text)
    if ":=" in expected and token.text in ("+", "-"):
        return f"an update is written `{before.text} := {before.text} {token.text} 1`"
    if "and" in expected and token.text in ("<", "<=", ">", ">=", "==", "!="):
        return "comparisons do not chain: join them with `and`"
    if "->" in expected or "on" in expected:
        return _OPENING_HINTS["event"] if before.text == "event" else "a transition is written `From -> To on event;`"
    if before.type == INTEGER and token.type == NAME:
        return "time is counted in ticks, without a unit, and a name cannot start with a digit"
    if token.text in ("-", ".") and before.type == NAME and before.end == token.start:
        return "a name that is not a plain word goes in backticks"
    return None
