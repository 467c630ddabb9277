"""The sizes behind the advice in docs/performance.md are the real ones."""

import re
from pathlib import Path

import pytest

import nsclang

TESTS = Path(__file__).parent
PAGE = (TESTS.parent / "docs" / "performance.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| (.+?) \|(.*?)\|(.*?)\| ([\d,]+) \|$", PAGE.partition("## Keeping a model small")[2], re.M)


def test_the_table_is_found():
    assert len(ROWS) == 5


@pytest.mark.slow
@pytest.mark.parametrize(("_change", "old", "new", "states"), ROWS, ids=[row[0] for row in ROWS])
def test_a_change_to_the_line(_change, old, new, states):
    text = (TESTS / "cases" / "line3.nsc").read_text()
    for before, after in zip(re.findall("`(.+?)`", old), re.findall("`(.+?)`", new), strict=True):
        text = text.replace(before, after)
    assert f"{nsclang.synthesise(nsclang.loads(text)).supervisor.states:,}" == states
