"""Runs each highlighter for real, and says for each character whether it is shown as a keyword, a comment and so on."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from pygments.lexers import get_lexer_by_name
from pygments.token import Comment, Keyword, Name, Number, String

ROOT = Path(__file__).parents[2]
VSCODE, VIM = ROOT / "editors" / "vscode", ROOT / "editors" / "vim"

_PYGMENTS = {Keyword: "keyword", Name.Builtin: "keyword", Comment: "comment", Number: "number", String: "string"}
_TEXTMATE = {
    "keyword.operator": "",
    **dict.fromkeys(("keyword", "storage", "constant.language", "support"), "keyword"),
    "comment": "comment",
    "constant.numeric": "number",
    "string": "string",
}
_VIM = {
    **dict.fromkeys(("Keyword", "Infix", "Never", "Declaration", "Modifier", "Function", "Type"), "keyword"),
    **dict.fromkeys(("Constant", "Setting", "Choice"), "keyword"),
    **dict.fromkeys(("Comment", "CommentBetween", "Todo"), "comment"),
    "Number": "number",
    "String": "string",
}


def run(*command, **options):
    result = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=120, **options
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def node(*arguments):
    if not shutil.which("node") or not (VSCODE / "node_modules").is_dir():
        pytest.skip("needs Node.js, and `npm install` in editors/vscode")
    return run("node", *arguments, cwd=VSCODE)


def vim(program, file, *commands):
    """Open a file in a Vim that has no configuration but this plugin, and run the commands."""
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    setup = f"set encoding=utf-8 | let &runtimepath = '{VIM},' . $VIMRUNTIME | filetype plugin indent on | syntax on"
    steps = [word for command in (*commands, "qall!") for word in ("-c", command)]
    return run(program, "-u", "NONE", "-i", "NONE", "-N", "-n", "-es", "-V1", "--cmd", setup, file, *steps)


def by_pygments(path):
    tokens = get_lexer_by_name("nsc").get_tokens_unprocessed(path.read_text(encoding="utf-8"))
    kinds = [(text, next((k for t, k in _PYGMENTS.items() if token in t), "")) for _, token, text in tokens]
    return [kind for text, kind in kinds for _ in text]


def by_textmate(path):
    kinds = []
    for line in json.loads(node("tools/scopes.js", path)):
        for text, scope in line:
            kinds += [next((kind for start, kind in _TEXTMATE.items() if scope.startswith(start)), "")] * len(text)
        kinds.append("")
    return kinds


def by_vim(path, program="vim"):
    result = path.with_suffix(".json")
    group = "synIDattr(synID(line, byteidxcomp(getline(line), at) + 1, 1), 'name')"
    groups = f"map(range(1, line('$')), {{_, line -> map(range(strchars(getline(line))), {{at -> {group}}})}})"
    vim(program, path, f"call writefile([json_encode({groups})], '{result}')")
    return [_VIM.get(name.removeprefix("nsc"), "") for line in json.loads(result.read_text()) for name in [*line, ""]]


def by_neovim(path):
    return by_vim(path, "nvim")
