"""File detection, settings and indentation, in real headless editors."""

import re
from pathlib import Path

import pytest

from nsclang.syntax.formatter import format_source
from tests.editors.highlighters import ROOT, vim

pytestmark = pytest.mark.parametrize("program", ["vim", "nvim"])

CONTINUED = """
controllable a,
b;  // {
plant `{` {
var mode: {
Off,
On
} = Off;
var side: {Left, Right}
= Left;
// A comment; with }
on a  /* { */
when true;
}
enum Last { X }
const N = 1;
"""


def test_a_file_is_recognised(program, tmp_path):
    result = tmp_path / "result"
    vim(program, tmp_path / "new.nsc", f"call writefile([&filetype, b:current_syntax, &commentstring], '{result}')")
    assert result.read_text().splitlines() == ["nsc", "nsc", "// %s"]


def test_indentation_is_that_of_the_formatter(program, tmp_path):
    paths = [Path(__file__).with_name("every_keyword.nsc"), *sorted((ROOT / "models").rglob("*.nsc"))]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    expected = format_source("\n".join([CONTINUED, *texts]))
    file = tmp_path / "model.nsc"
    # The inside of a block comment is the author's own.
    file.write_text(re.sub(r"(/\*[\s\S]*?\*/)|^ +", lambda m: m[1] or "", expected, flags=re.M), encoding="utf-8")
    vim(program, file, "silent normal! gg=G", "write")
    assert file.read_text(encoding="utf-8") == expected


def test_indentation_while_typing(program, tmp_path):
    file = tmp_path / "model.nsc"
    vim(program, file, r'execute "normal! iplant P {\ron a\rwhen true;\ron b;\r}\rconst N = 1;"', "write")
    assert file.read_text() == "plant P {\n  on a\n      when true;\n  on b;\n}\nconst N = 1;\n"
