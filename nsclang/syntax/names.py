"""How names are spelt."""

import re
import unicodedata

from nsclang.syntax.limits import MAX_NAME_LENGTH

_AMBIGUOUS = frozenset({"true", "false", "not", "if", "all", "any", "never"})
"""Words that can be a keyword and a name in the same place."""
_WORD_START = re.compile(r"[^\W\d]")
_WORD_PART = re.compile(r"\w*")
_NO_BREAK_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ")


def quote(name: str) -> str:
    """The name as it is written in a model: in backticks, unless it is a plain word."""
    if _WORD_START.match(name) and word_end(name, 0) == len(name) and name not in _AMBIGUOUS:
        return name
    return "`" + name.replace("`", "``") + "`"


def unquote(text: str) -> str:
    """The name that a token spells. Spellings that look the same give the same name."""
    if text.startswith("`"):
        text = text[1:-1].replace("``", "`")
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_NO_BREAK_SPACES))


def word_end(text: str, position: int) -> int:
    """Where the word that goes on at `position` ends. Unlike `\\w`, this takes in combining marks."""
    while match := _WORD_PART.match(text, position):
        position = match.end()
        if position == len(text) or not unicodedata.category(text[position]).startswith("M"):
            break
        position += 1
    return position


def name_fault(name: str) -> str | None:
    """Why nothing can have this name, if that is so."""
    if not name.strip():
        return "a name cannot be empty"
    if len(name) > MAX_NAME_LENGTH:
        return f"a name cannot be longer than {MAX_NAME_LENGTH:,} characters"
    if not name.isprintable():
        for character in name:
            if unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") or _steers_text(character):
                return f"a name cannot hold the control character U+{ord(character):04X}"
    return None


def _steers_text(character: str) -> bool:
    """True of what reorders the text around it, and of what XML cannot hold."""
    return "\u202a" <= character <= "\u202e" or "\u2066" <= character <= "\u2069" or character in "\ufffe\uffff"
