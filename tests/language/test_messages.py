"""Each file in messages/ holds models beside all that `nsc check` says about them."""

import json
import re
from pathlib import Path

import pytest

from nsclang.cli import main
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.render import render
from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.model.analysis import analyse
from tests.language.support import ROOT, codes

FILES = sorted(Path(__file__).with_name("messages").glob("*.txt"))


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    def run(text, *flags):
        Path("model.nsc").write_text(text, encoding="utf-8")
        return main(["check", "model.nsc", *flags]), capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    return run


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_messages(file, check):
    for case in file.read_text(encoding="utf-8").split("==== model\n")[1:]:
        text, expected = case.split("---- nsc check\n")
        status, output = check(text)
        assert (output.err + output.out).strip() == expected.strip()
        assert f"[{file.stem}]" in expected
        assert status == (1 if file.stem.startswith("E") else 0)


def test_every_code_of_the_front_end_has_a_file():
    assert {code.value for code in Code if code.value[1] in "123"} <= {file.stem for file in FILES}


def test_every_code_is_documented():
    page = (ROOT / "docs" / "diagnostics.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| ([EW]\d{3}) ", page, re.M)) == {code.value for code in Code}


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("uncontrollable a;\nplant P {\n var x: 0..1;\n on a do x := x + 1;\n}", "E401", 4),
        (
            "uncontrollable a;\nplant P {\n var x: 0..1;\n on a when x < 1 do x := 1;\n on a when x < 2;\n}",
            "E402",
            None,
        ),
        ("uncontrollable a;\nplant P { on a; }\nchannel observation { delay 1; }", "E403", None),
        ("controllable a;\nplant P { initial state A; state B; A -> B on a; A -> A on tick; }", "W401", None),
        (
            "uncontrollable a after 1;\nplant P { on a; }\nchannel observation { delay 3; capacity 1; }",
            "W402",
            3,
        ),
    ],
)
def test_check_explores_a_clean_model(text, code, line, check):
    status, output = check(text, "--format", "json")
    (found,) = json.loads(output.out)["diagnostics"]
    assert (found["code"], status) == (code, code.startswith("E"))
    assert line in (None, found["line"])


def test_json(check):
    status, output = check("controllable open;\nplant P { on opne; }", "--format", "json")
    place = {"file": "model.nsc", "line": 2, "column": 14, "end_line": 2, "end_column": 18}
    expected = {"severity": "error", "code": "E201", "message": "unknown event `opne`", **place}
    expected |= {"hint": "did you mean `open`?", "replacement": "open", "notes": []}
    assert json.loads(output.out) == {"format": "nsclang-diagnostics", "version": 1, "diagnostics": [expected]}
    assert (status, output.err) == (1, "")


def test_a_file_of_templates_passes_check(check):
    status, output = check("const N = 1;\ntemplate T { on tick; }")
    assert (status, output.out) == (0, "model.nsc: ok (no plant; 1 template and 1 constant to import)\n")


def test_an_unknown_constant_is_wrong_usage(check):
    status, output = check("const SIZE = 1;\nplant P {}", "-D", "SIZ=2")
    assert (status, output.err) == (2, "error: the model has no constant `SIZ`; did you mean `SIZE`?\n")


def test_replacements_mend_the_model():
    text = "Controllable open close\nplant P {\n  initial state A\n  A → A opne when true&&1 = 1;\n  on “close”;\n"
    for _ in range(20):
        fix = next((d for d in analyse("model.nsc", text).diagnostics if d.replacement), None)
        if fix:
            lines = text.split("\n")
            line = lines[fix.span.line - 1]
            lines[fix.span.line - 1] = line[: fix.span.column - 1] + fix.replacement + line[fix.span.end_column - 1 :]
            text = "\n".join(lines)
    assert codes(text) == []


@pytest.mark.parametrize("case", [str.upper, str.title])
def test_every_keyword_in_the_wrong_case_is_named(case):
    text = """Uncontrollable Forcible a After 1; Const N = 1; Enum E { X }
    Template T { Initial Marked State A; Var b: bool; A -> A On a When Not b And b Do b := True; Marked When b Or b; }
    Plant P[i In 1..N] = T; Requirement R: Never P[1].b; Requirement S: a Within 1 After a;
    Requirement U: a Needs P[1].b; Channel control { Delay 1; Order fifo; Loss 1; }"""
    keywords = re.findall(r"[A-Z][a-z]+", text)
    diagnostics = analyse("model.nsc", re.sub(r"[A-Z][a-z]+", lambda word: case(word[0]), text)).diagnostics
    assert [diagnostic.replacement for diagnostic in diagnostics] == [keyword.lower() for keyword in keywords]


def test_mistakes_in_one_statement_are_all_found():
    assert codes("plant P { var n: 0..1; on nothing when n and 2 do n := true; }") == ["E201", "E301", "E301", "E301"]


def test_a_broken_declaration_causes_no_further_errors():
    assert codes("const N = 3 +;\ncontrollable a[1..N], ;\nplant P[i in 1..N] { on a[i]; }") == ["E103", "E103"]


def test_source_lines_cannot_steer_the_terminal():
    span = Span("m.nsc", 1, 7, 1, 8, "\t漢字\x1b[ x \u202e")
    lines = render(Diagnostic(Code.BAD_NAME, "a\x1b[0m", span)).split("\n")
    assert lines == [
        "error[E106]: a\ufffd[0m",
        " --> m.nsc:1:7",
        "1 |     漢字\ufffd[ x \ufffd",
        "  |" + " " * 12 + "^",
    ]


def test_a_long_line_is_cut_round_the_mistake():
    (diagnostic,) = analyse("m.nsc", f"plant P {{{' ' * 5000}on oops;{' ' * 5000}}}").diagnostics
    source, carets = render(diagnostic).split("\n")[2:4]
    assert len(source) < 140
    assert source.index("oops") == carets.index("^^^^")
