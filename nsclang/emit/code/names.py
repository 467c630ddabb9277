"""Any name as a legal identifier, a string or a comment, on every target.

Generated code puts a prefix before each event's identifier, and a suffix after the model's, so none is a reserved word.
"""

import re
import unicodedata
from collections.abc import Sequence

EVENT_LENGTH = 18
"""With the longest prefix, `force_`, this makes the 24 characters that every PLC tells apart."""
MODEL_LENGTH = 13
"""The same with the longest suffix, `_Controller`."""

_SPELLINGS = str.maketrans({"ß": "ss", "ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ø": "o"})


def identifiers(names: Sequence[str]) -> list[str]:
    """Distinct identifiers, even when case is ignored. A name that can stay as it is has the first claim."""
    plain = [_plain(name) or "event" for name in names]
    chosen = [""] * len(names)
    taken: set[str] = set()
    for position in sorted(range(len(names)), key=lambda position: _fit(plain[position]) != names[position]):
        if (wanted := _fit(plain[position])).lower() not in taken:
            chosen[position] = wanted
            taken.add(wanted.lower())
    number = 1
    for position, stem in enumerate(plain):
        while not chosen[position]:
            number += 1
            if (wanted := _fit(f"{stem}_{number}")).lower() not in taken:
                chosen[position] = wanted
                taken.add(wanted.lower())
    return chosen


def model_identifier(name: str) -> str:
    plain = _plain(name)
    return _fit(plain if plain[:1].isalpha() else f"model_{plain}".rstrip("_"), MODEL_LENGTH)


def _plain(name: str) -> str:
    """ASCII letters and digits, with single underscores between them."""
    spelt = unicodedata.normalize("NFKD", unicodedata.normalize("NFC", name).translate(_SPELLINGS))
    return "_".join(re.findall("[A-Za-z0-9]+", "".join(c for c in spelt if not unicodedata.combining(c))))


def _fit(plain: str, length: int = EVENT_LENGTH) -> str:
    """Shorten in the middle, since names tend to differ at their ends."""
    if len(plain) <= length:
        return plain
    head = (length - 1) // 2
    return f"{plain[:head].rstrip('_')}_{plain[head + 1 - length :].lstrip('_')}"


def comment(text: object) -> str:
    """ASCII text that can neither end a comment nor open one, in any target."""
    return re.sub(r"[^A-Za-z0-9 _.,\[\]+-]", lambda match: f"\\u{ord(match[0]):04x}", str(text))


def python_string(text: str) -> str:
    literal = repr(str(text))
    return literal if '"' in text else f'"{literal[1:-1]}"'


def c_string(text: str) -> str:
    """UTF-8 in octal escapes, which unlike hexadecimal ones end after three digits. `?` could start a trigraph."""
    safe = {byte for byte in range(32, 127) if chr(byte) not in '"\\?'}
    return '"' + "".join(chr(byte) if byte in safe else f"\\{byte:03o}" for byte in text.encode()) + '"'
