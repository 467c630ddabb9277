"""File detection, settings and indentation, in real headless editors."""

import os
import re
import shutil
import sysconfig
from pathlib import Path

import pytest

from nsclang.syntax.formatter import format_source
from tests.editors.highlighters import ROOT, VIM, run, vim

in_both = pytest.mark.parametrize("program", ["vim", "nvim"])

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


@in_both
def test_a_file_is_recognised(program, tmp_path):
    result = tmp_path / "result"
    vim(program, tmp_path / "new.nsc", f"call writefile([&filetype, b:current_syntax, &commentstring], '{result}')")
    assert result.read_text().splitlines() == ["nsc", "nsc", "// %s"]


@in_both
def test_indentation_is_that_of_the_formatter(program, tmp_path):
    paths = [Path(__file__).with_name("every_keyword.nsc"), *sorted((ROOT / "models").rglob("*.nsc"))]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    expected = format_source("\n".join([CONTINUED, *texts]))
    file = tmp_path / "model.nsc"
    # The inside of a block comment is the author's own.
    file.write_text(re.sub(r"(/\*[\s\S]*?\*/)|^ +", lambda m: m[1] or "", expected, flags=re.M), encoding="utf-8")
    vim(program, file, "silent normal! gg=G", "write")
    assert file.read_text(encoding="utf-8") == expected


@in_both
def test_indentation_while_typing(program, tmp_path):
    file = tmp_path / "model.nsc"
    vim(program, file, r'execute "normal! iplant P {\ron a\rwhen true;\ron b;\r}\rconst N = 1;"', "write")
    assert file.read_text() == "plant P {\n  on a\n      when true;\n  on b;\n}\nconst N = 1;\n"


def test_the_documented_lines_start_the_language_server(tmp_path):
    if not shutil.which("nvim"):
        pytest.skip("needs nvim")
    current, older = re.findall(r"```lua\n(.*?)```", (ROOT / "docs" / "editors.md").read_text("utf-8"), re.DOTALL)
    (tmp_path / "model.nsc").write_text("controllable `ö😀`, go; plant P { on `ö😀`, og; }\n", encoding="utf-8")
    (tmp_path / "init.lua").write_text(f"""
        vim.opt.runtimepath:prepend([[{VIM}]])
        if vim.lsp.enable then {current} else {older} end
        function Report()
          vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
          for _, found in ipairs(vim.diagnostic.get(0)) do
            io.stdout:write(found.code, " ", vim.fn.getline(1):sub(found.col + 1, found.end_col))
          end
        end
    """)
    own_folders = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
    environment = {**os.environ, **own_folders, "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    command = ["nvim", "--headless", "-n", "-u", "init.lua", "model.nsc", "-c", "lua Report()", "-c", "qall!"]
    assert run(*command, cwd=tmp_path, env=environment) == "E201 og"
