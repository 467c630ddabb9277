import pickle

import pytest

from nsclang.model import frames
from nsclang.model.analysis import analyse
from nsclang.model.loader import loads
from nsclang.syntax import limits
from tests.language.support import ROOT, codes

NESTINGS = {
    "brackets": lambda n: "(" * n + "b" + ")" * n,
    "not": lambda n: "not " * n + "b",
    "implication": lambda n: "b => " * n + "b",
    "if": lambda n: "if b then b else " * n + "b",
    "product": lambda n: "x * " * n + "x == 0",
    "sums": lambda n: "(x - " * n + "x" + ")" * n + " == 0",
    "all": lambda n: "all i in 1..1: " * n + "b",
    "ranges": lambda n: "sum(i in 1.." * n + "1" + ": 1)" * n + " == x",
    "calls": lambda n: "abs(" * n + "1" + ")" * n + " == x",
}


def guarded(expression):
    return f"plant P {{ var b: bool; var x: 0..1; on tick when {expression}; }}"


@pytest.mark.parametrize("kind", NESTINGS)
def test_nesting(kind):
    model = loads(guarded(NESTINGS[kind](limits.MAX_NESTING - 2)))
    assert pickle.loads(pickle.dumps(model)) == model
    for depth in (limits.MAX_NESTING + 1, 3000):
        assert set(codes(guarded(NESTINGS[kind](depth)))) == {"E004"}


def test_nested_indices():
    assert "E004" in codes(guarded("x[" * 150 + "1" + "]" * 150))


def test_a_long_run_of_one_operator_is_one_level():
    assert codes(guarded(" or ".join(["b"] * 2000) + " or " + " - ".join(["x"] * 2000) + " == 0")) == []


@pytest.mark.parametrize(
    "text",
    [
        "controllable a[1..101, 1..100];",
        "plant P[1..101, 1..100] {}",
        f"controllable a[{', '.join(['1..1'] * 21)}];",
        f"const N = {'9' * 5000};",
        "plant P {} channel control { delay 10001; }",
        "controllable a; plant P { on a; } requirement R: a within 1000001 after a;",
        guarded("min(x, " * 40 + "x" + ")" * 40 + " == 0"),
        "const N = " + " * ".join(["99999"] * 2000) + ";",
        " " * (limits.MAX_FILE_BYTES + 1),
    ],
    ids=lambda text: text[:30],
)
def test_past_a_limit(text):
    assert codes(text) == ["E004"]


@pytest.mark.parametrize(
    "text",
    [
        "const N = count(i in 1..999, j in 1..999, k in 1..999: true);",
        "controllable a[1..999, 1..999, 1..0];",
        "controllable a[1..99]; plant P[1..999] { on a[1..99]; }",
    ],
)
def test_expansion_is_bounded(text, monkeypatch):
    monkeypatch.setattr(frames, "MAX_EXPANSION", 10_000)
    assert codes(text) == ["E004"]


def test_errors_are_cut_off():
    diagnostics = analyse("model.nsc", "$ " * 5000).diagnostics
    assert (len(diagnostics), diagnostics[-1].message) == (101, "stopped after 100 errors")


def test_the_reference_states_each_limit():
    table = (ROOT / "docs" / "language.md").read_text(encoding="utf-8").partition("## Limits")[2]
    assert [name for name, value in vars(limits).items() if name.isupper() and f"{value:,}" not in table] == []
