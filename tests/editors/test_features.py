"""Hover, formatting and the preview in detail, and every feature on damaged text."""

import random
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from lsprotocol import types

from nsclang.errors import NscError
from nsclang.lsp import colours, completion, diagnostics, navigation, rename
from nsclang.lsp.hover import hover
from nsclang.lsp.layout import formatting
from nsclang.lsp.outline import outline
from nsclang.lsp.preview import preview
from nsclang.syntax.formatter import format_source
from tests.editors.project import Project, apply


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("const N = 2; const ‸M = N * 3; // Twice.", "const M = N * 3\n\nValue: 6.\n\nTwice."),
        ("const ‸B = 1 < 2;", "const B = 1 < 2\n\nValue: true."),
        ("plant P[i in 1..2] { const ‸K = 2 * i; }", "const K = 2 * i\n\nValue: 2 in P[1] and 4 in P[2]."),
        (
            "forcible ‸a after 1..;",
            "forcible a after 1..\n\nControllable, forcible event. It can occur after 1 or more ticks.",
        ),
        (
            "template T(n) { uncontrollable ‸a after n..2; } plant P[i in 1..2] = T(i);",
            "uncontrollable a after n..2\n\nUncontrollable event of T. "
            "It can occur after 1 to 2 ticks or exactly 2 ticks.",
        ),
        ("plant ‸P[1..2] {}", "plant P[1..2]\n\nA family of 2: P[1] and P[2]."),
        ("controllable a; plant P { on ‸a, typo; }", "controllable a\n\nControllable event."),
    ],
)
def test_hover(tmp_path, text, expected):
    assert Project(tmp_path, main=text).ask(hover, False).contents.value == expected


def test_hover_keeps_text_as_text(tmp_path):
    value = Project(tmp_path, main="// ![x](y) <b>\ncontrollable ‸`a````b`;").ask(hover, True).contents.value
    assert value == "`````nsc\ncontrollable `a````b`\n`````\n\nControllable event.\n\n!\\[x\\](y) \\<b\\>"


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "text", ["const A=1;", "const A = 1;\n\n\n", "\n\nconst A = 1;\n", ";\n;\n\n\n;\n;\n", "const `😀`=1;\n", "\n", ""]
)
def test_formatting_gives_what_fmt_gives(tmp_path, text, line_end):
    project = Project(tmp_path, main="‸" + text.replace("\n", line_end))
    result = apply(project.texts["main"], formatting(project.workspace.documents, project.buffer))
    assert result == format_source(text).replace("\n", line_end if "\n" in text else "\n")


def drawn(folder, text):
    project = Project(folder, main=text)
    answer = preview(project.workspace.view_of(project.buffer), project.buffer.file, project.place)
    texts = {node.text for node in ElementTree.fromstring(answer["svg"]).iter("{http://www.w3.org/2000/svg}text")}
    return answer["title"], answer["note"], texts


def test_the_preview_of_a_template_is_its_first_instance(tmp_path):
    text = """
        controllable `<b>&amp;`, unused;
        template T(n) {
          initial state `"\\N<i>`;
          state Busy;‸
          var mode: {Off, On};
          var x: 0..9;
          marked when x == 0;
          alphabet unused;
          `"\\N<i>` -> Busy on `<b>&amp;` when mode == Off and (x < n or Q.Up) do mode := On, x := 2 * (x + 1);
        }
        plant P[i in 1..3] = T(i + 4);
        plant Q { initial state Up; }
    """
    label = "<b>&amp; when mode == Off and (x < 5 or Q.Up) do mode := On, x := 2 * (x + 1)"
    note = "the first of 3; marked when x == 0; blocks unused"
    assert drawn(tmp_path, text) == ("P[1]", note, {'"\\N<i>', "Busy", label})


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("const ‸N = 1;\nplant P {}", "put the cursor in"),
        ("plant P { ‸on typo; }", "has errors"),
        ("template ‸T {}", "no instance"),
        ("controllable a[1..600]; plant ‸P { on a[1..600]; }", "too large"),
    ],
)
def test_the_preview_says_why_there_is_none(tmp_path, text, reason):
    with pytest.raises(NscError, match=reason):
        drawn(tmp_path, text)


def test_damaged_text_breaks_no_feature(tmp_path):
    sample = Path(__file__).with_name("every_keyword.nsc").read_text(encoding="utf-8")
    pieces = re.findall(r"\w+|\s+|.", sample)
    chance = random.Random(7)
    for _ in range(40):
        start = chance.randrange(len(pieces))
        damaged = pieces[start * chance.randrange(2) : start + chance.randrange(200)]
        for _ in range(chance.randrange(6)):
            at = chance.randrange(len(damaged) + 1)
            damaged[at : at + chance.randrange(3)] = [chance.choice([*pieces, "/*", '"', "`", "😀", "→", "{", "}"])]
        damaged.insert(chance.randrange(len(damaged) + 1), "‸")
        project = Project(tmp_path, main="".join(damaged))
        workspace, buffer = project.workspace, project.buffer
        for feature in (completion.complete, navigation.definitions, navigation.highlights):
            project.ask(feature)
        project.ask(hover, True)
        try:
            assert project.ask(rename.rename, "x", False).changes
        except rename.Refusal as refusal:
            assert str(refusal)
        formatting(workspace.documents, buffer)
        diagnostics.quick_fixes(workspace, buffer, types.Range(types.Position(0, 0), types.Position(999, 0)))
        assert buffer.uri in diagnostics.by_uri(workspace.documents, [workspace.view_of(buffer)])
        assert min(colours.semantic_tokens(workspace, buffer).data, default=0) >= 0
        for entry in outline(workspace.documents, buffer):
            for part in (entry, *(entry.children or ())):  # VS Code drops an outline that breaks this rule.
                assert part.name.strip()
                assert part.range.start <= part.selection_range.start <= part.selection_range.end <= part.range.end
