"""The alphabet of a libFAUDES generator, and what may follow an event, a state or a transition."""

from collections.abc import Iterator

from nsclang.interop.description import Event
from nsclang.interop.readers.common import FLAGS
from nsclang.interop.readers.gen_tokens import Token
from nsclang.interop.reporting import Report, malformed, unsupported

_LETTERS = {"C": "controllable", "O": "observable", "F": "forcible"}
_BITS = {1: "controllable", 2: "observable", 4: "forcible"}
_DEFAULTS = {"controllable": False, "observable": True, "forcible": False}
_CORE_LETTERS = set("CcOoFfPpAa")
_MEANING = {
    "clocks": ("Timing", "Clocks", "Invariant", "Guard", "Resets"),
    "continuous dynamics": ("LhaStateSpace", "Rate", "Reset", "InitialConstraint"),
    "coloured markings": ("Colors", "Color"),
    "acceptance conditions on infinite words": ("RabinAcceptance", "FairnessConstraints"),
    "event priorities": ("Priority",),
}


def with_extras(tokens: list[Token], *heads: str) -> Iterator[tuple[Token, list[Token]]]:
    """Each name, index or section called one of `heads`, with the flags and other sections that follow it."""
    groups: list[tuple[Token, list[Token]]] = []
    for token in tokens:
        if token.kind in ("name", "index") or token.is_section(*heads):
            groups.append((token, []))
        elif groups:
            groups[-1][1].append(token)
        else:
            raise malformed(f"`{token.text}` does not belong here", token.span)
    return iter(groups)


def pass_over(token: Token, report: Report) -> None:
    """Something that a plug-in added: leave it out if it says nothing about behaviour, and else refuse it."""
    if token.kind == "flags":
        report.dropped("a plug-in's flags on states or transitions are left out", token.span)
    elif token.kind != "section":
        raise malformed(f"`{token.text}` does not belong here", token.span)
    elif token.text in ("EventAttributes", "StateAttributes", "Flags", "Preemptible"):
        report.dropped(f"`<{token.text}>` is left out", token.span)
    elif token.children or token.attributes:
        what = next((what for what, names in _MEANING.items() if token.text in names), "sections of plug-ins")
        raise unsupported(f"`<{token.text}>`: {what} are not supported", token.span)


def read_alphabet(tokens: list[Token], report: Report) -> dict[str, Event]:
    events: dict[str, Event] = {}
    for token, extras in with_extras(tokens, "Event"):
        name = token.attributes.get("name", "") if token.kind == "section" else token.text
        if not name:
            raise malformed("an event has no name", token.span)
        event = events.setdefault(name, Event(name, token.span))
        for extra in token.children + extras:
            _flag(event, extra, report)
    # A generator that flags no event is a plain one and says nothing; in a system, no flag means the default.
    for flag, default in _DEFAULTS.items():
        if any(getattr(event, flag) is not None for event in events.values()):
            for event in events.values():
                if getattr(event, flag) is None:
                    setattr(event, flag, default)
    return events


def _flag(event: Event, token: Token, report: Report) -> None:
    bits = token.attributes.get("value", "") if token.is_section("Flags") else token.text
    if token.kind == "section" and token.text.lower() in FLAGS:
        setattr(event, token.text.lower(), is_true(token))
    elif token.kind != "name" and bits.startswith("0x") and bits[-1] in "0123456789abcdefABCDEF":
        for bit, flag in _BITS.items():
            setattr(event, flag, bool(int(bits[-1], 16) & bit))
    elif token.kind != "flags":
        pass_over(token, report)
    elif set(token.text[1:-1]) <= _CORE_LETTERS:
        for letter in token.text[1:-1]:
            if letter.upper() in _LETTERS:
                setattr(event, _LETTERS[letter.upper()], letter.isupper())
            elif letter == "P" and event.name != "tick":
                message = f"`{event.name}` is flagged as preemptible, which here only the clock is"
                report.assumed(message, token.span, f"if it is the clock, pass `--clock {event.name}`")
    else:
        report.assumed(
            f"`{token.text}` belongs to a plug-in, whose letters have meanings of their own, so it is left out",
            token.span,
            "declare which of these events are controllable in the imported model",
        )


def is_true(token: Token) -> bool:
    value = token.attributes.get("value", "true").lower()
    if value not in ("true", "false", "1", "0"):
        raise malformed(f"expected `true` or `false`, but found `{value}`", token.span)
    return value in ("true", "1")
