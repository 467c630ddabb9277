"""The trace format."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nsclang import InputError
from nsclang.syntax.names import name_fault, unquote
from nsclang.traces.text import MAX_STEPS, Step, document, parse, spell

GO = [Step("go!"), Step("tick"), Step("tick"), Step("go")]


@pytest.mark.parametrize(
    "text",
    [
        "go! tick tick go",
        "go!, tick*2; go,",
        "nsclang-trace 1\n// a comment\ngo! tick// another\n\n\ttick\u00a0`go`\n",
        "// above the header\nNSCLANG-TRACE 1 `go`! tick*1 tick*0 tick go",
    ],
)
def test_ways_to_type_one_trace(text):
    assert parse(text) == GO


def test_choices_and_names_with_punctuation():
    assert parse("M[1].go!@2 M[-1, 2].go@LOST `a b``c`? a/b") == [
        Step("M[1].go!", 2),
        Step("M[-1, 2].go", "lost"),
        Step("a b`c?"),
        Step("a/b"),
    ]


def test_the_stored_form():
    steps = [Step("go!", 1), *[Step("tick")] * 2, Step("go", "lost")]
    assert document(steps, "valve") == "nsclang-trace 1\n// valve\ngo!@1 tick\ntick\ngo@lost\n"
    assert spell(["a b!", *["tick"] * 4, "a b"]) == "`a b`! tick*4 `a b`"


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("tick go!!", 6, "`go!!` is not a step"),
        ("go !", 4, "`!` is not a step"),
        ("go@soon", 1, "is not a step"),
        ("`go tick", 1, "is not a step"),
        ("tick*", 1, "is not a step"),
        ("nsclang-trace 2\ngo", 1, "is of version 2"),
        ("nsclang-trace\ngo", 1, "has no version"),
        (f"tick*{MAX_STEPS} go", 14, "can have 1,000,000 steps"),
    ],
)
def test_mistakes_are_placed(text, column, message):
    with pytest.raises(InputError) as caught:
        parse(f"\n{text}", "t.trace")
    (diagnostic,) = caught.value.diagnostics
    assert (diagnostic.span.file, diagnostic.span.line, diagnostic.span.column) == ("t.trace", 2, column)
    assert message in diagnostic.message


_NAMES = st.one_of(st.text("a1 `/[],;@*!?.", min_size=1), st.text(min_size=1), st.just("nsclang-trace")).filter(
    lambda name: not name_fault(name) and name[-1] not in "!?" and unquote(f"`{name.replace('`', '``')}`") == name
)


@given(st.lists(st.tuples(_NAMES, st.sampled_from(["", "!", "?"]), st.sampled_from([None, 0, 12, "lost"]))))
def test_any_name_survives_writing(parts):
    steps = [Step(name + suffix, choice) for name, suffix, choice in parts]
    assert parse(spell(steps)) == parse(document(steps, "a\nb")) == steps
