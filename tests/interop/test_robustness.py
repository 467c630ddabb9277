"""Files as people save them, and files that are damaged."""

import random
import re
from pathlib import Path
from unicodedata import normalize

import pytest

import nsclang
from nsclang.interop.importing import import_model
from nsclang.syntax.formatter import format_source

SAMPLES = sorted((Path(__file__).parent / "fixtures").iterdir())
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "one accent apart": lambda text: re.sub("[äö]", lambda m: normalize("NFD", m[0]), text, count=1).encode(),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
}
ODD = ["", "0", "-1", "1", "9" * 30, "9" * 5000, "²", "tick", '"', "<", "`", "\x1b", "\u202e", "\n", "*", "..", "é"]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_the_way_a_file_is_saved_and_named_makes_no_difference(write, sample):
    expected, text = import_model(sample).text, sample.read_text(encoding="utf-8")
    assert format_source(expected) == expected
    for how, save in SAVED.items():
        assert import_model(write(sample.name, save(text))).text == expected, how
    assert import_model(write(f"{sample.stem}.txt", text)).text.partition("\n")[2] == expected.partition("\n")[2]


def damaged(text, pick):
    pieces = re.findall(r"\w+|\s+|.", text) if pick.random() < 0.7 else text.splitlines(keepends=True)
    for _ in range(pick.choice([1, 1, 2, 4])):
        place = pick.randrange(len(pieces))
        word = pieces[place].isidentifier()
        alike = [piece for piece in pieces if piece.isidentifier() == word]
        pieces[place] = pick.choice([pick.choice(alike), pick.choice(alike), pick.choice(ODD), pieces[place] * 2, ""])
    return "".join(pieces)


def fuzz(write, sample, seeds):
    text, outcomes = sample.read_text(encoding="utf-8"), set()
    for seed in seeds:
        try:
            outcomes.add(import_model(write(sample.name, damaged(text, random.Random(seed)))).text)
        except nsclang.InputError as error:
            assert "cannot be written as" not in str(error), seed
            outcomes.add(error.diagnostics[0].code)
    assert len(outcomes) > 3


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_damaged_file_is_imported_or_refused(write, sample):
    fuzz(write, sample, range(200))


@pytest.mark.slow
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_many_more_damaged_files(write, sample):
    fuzz(write, sample, range(200, 2500))
