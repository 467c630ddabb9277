"""Mutated models end in a model or in diagnostics, and in nothing else."""

import random
import re

import pytest

from nsclang.diagnostics.render import render
from nsclang.errors import InputError
from nsclang.model import frames
from nsclang.model.analysis import analyse
from nsclang.syntax.formatter import format_source
from nsclang.syntax.table import table
from tests.language.support import ROOT, samples

ODD = [
    "`",
    '"',
    "/*",
    "//",
    "→",
    "“",
    "\0",
    "\u202e",
    "\ud800",
    "tick",
    "bool",
    "0",
    "-1",
    "9" * 30,
    "[1..2]",
    "[i in 1..2]",
]


def mutated(generator, texts):
    def pieces_of_a_sample():
        return re.findall(r"\w+|\s+|\.\.|->|[:=<>!]=|.", re.sub(r"//.*", "", generator.choice(texts)))

    pieces = pieces_of_a_sample()
    for _ in range(generator.choice([1, 1, 2, 3, 8])):
        at, other = generator.randrange(len(pieces)), generator.randrange(len(pieces))
        words = [i for i, piece in enumerate(pieces) if piece[:1].isalnum()] or [0]
        match generator.randrange(9):
            case 0:
                pieces[at] = ""
            case 1:
                pieces.insert(at, f" {generator.choice([*table().terminal_of, *ODD])} ")
            case 2:
                pieces[at], pieces[other] = pieces[other], pieces[at]
            case 3:
                pieces[at:at] = pieces_of_a_sample()[other : other + 30]
            case 4:
                del pieces[at + 1 : at + generator.choice([5, 20, 10_000])]
            case 5:
                lines = "".join(pieces_of_a_sample()).splitlines(keepends=True)
                pieces.insert(
                    generator.choice([i for i, p in enumerate(pieces) if "\n" in p] or [0]), generator.choice(lines)
                )
            case 6:
                pieces[generator.choice(words)] = generator.choice(ODD)
            case _:  # Mostly keeps the syntax, so that the checker gets its share.
                pieces[generator.choice(words)] = pieces[generator.choice(words)]
    return "".join(pieces)


def survives(text):
    """Whether the text is a model. Whatever the analysis hands out must be usable."""
    name = str(ROOT / "models" / "model.nsc")
    analysis = analyse(name, text)
    assert (analysis.model is None) == any(diagnostic.is_error for diagnostic in analysis.diagnostics)
    for diagnostic in analysis.diagnostics:
        render(diagnostic).encode()
    for symbol in analysis.symbols:
        assert symbol.detail and symbol.extent.line <= symbol.span.line and symbol.doc is not None
    try:
        formatted = format_source(text)
    except InputError:
        assert analysis.model is None
    else:
        assert format_source(formatted) == formatted
        assert analyse(name, formatted).model == analysis.model
    return analysis.model is not None


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 9))])
def test_mutated_models(seed, monkeypatch):
    monkeypatch.setattr(frames, "MAX_EXPANSION", 20_000)
    generator, texts = random.Random(seed), [text for text in samples() if len(text) < 3000]
    valid = sum(survives(mutated(generator, texts)) for _ in range(300))
    assert 5 < valid < 200
