"""The extension: its grammar's scopes, its code, and what it contributes."""

import json
import re

import nsclang
from nsclang.lsp.colours import LEGEND
from nsclang.syntax.formatter import format_source
from tests.editors.highlighters import ROOT, VSCODE, node

MANIFEST = json.loads((VSCODE / "package.json").read_text())


def test_the_scopes_of_the_textmate_grammar():
    output = node("node_modules/vscode-tmgrammar-test/dist/unit.js", "test/scopes.test.nsc")
    assert "run successfuly" in output  # The tool's own spelling.


def test_the_code_of_the_extension():
    output = node("--test", "--test-reporter=tap", "test/extension.test.js")
    assert re.search(r"^# pass [1-9]\d*\n# fail 0$", output, re.MULTILINE)


def test_the_picture_in_the_docs_is_what_the_grammar_gives():
    assert nsclang.check(nsclang.load(VSCODE / "tools" / "picture.nsc")) == ()
    assert node("tools/picture.js", "tools/picture.nsc") == (ROOT / "docs" / "highlighting.svg").read_text()


def test_the_manifest_agrees_with_the_compiler():
    assert MANIFEST["version"] == nsclang.__version__
    declared = {modifier["id"] for modifier in MANIFEST["contributes"]["semanticTokenModifiers"]}
    assert declared == set(LEGEND.token_modifiers) - {"declaration", "readonly"}


def test_the_snippets_make_a_model_in_the_standard_layout():
    text = "controllable start;\nuncontrollable finish;\n"
    for snippet in json.loads((VSCODE / "snippets.json").read_text()).values():
        body = snippet["body"] if isinstance(snippet["body"], str) else "\n".join(snippet["body"])
        defaults = {"0": "", **dict(re.findall(r"\$\{(\d):(.*?)\}", body))}
        for number, default in defaults.items():
            body = body.replace(f"${{{number}:{default}}}", default).replace(f"${number}", default)
        text += body.replace("\t", "  ") + "\n"
    assert nsclang.loads(text).warnings == ()
    assert format_source(text) == text
