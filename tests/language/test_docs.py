"""The examples in the docs are run."""

import doctest
import json
import re
import shlex
import sys
from pathlib import Path

import pytest

import nsclang
from nsclang.cli import main
from tests.language.support import ROOT, examples


def blocks(page):
    """Each fenced block with its language, and the prose before it."""
    return re.findall(r"(.*?)^```([\w-]+)\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("text", examples("language.md"), ids=range(len(examples("language.md"))))
def test_the_examples_of_the_reference_are_clean_models(text):
    model = nsclang.loads(text)
    assert model.warnings == ()
    assert nsclang.plant(model).stage == "plant"


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for prose, language, text in blocks("tutorial.md"):
        if language == "nsc":
            file = Path(re.findall(r"`(\w+\.nsc)`", prose)[-1])
            file.write_text(text)
        elif language == "nsc-edit":
            file.write_text(text + file.read_text().split("\n", 2)[2])
        elif language == "nsc-add":
            file.write_text(file.read_text() + text)
        elif language == "console":
            for command, *shown in (run.splitlines() for run in text.split("$ nsc ")[1:]):
                assert main(shlex.split(command)) == 0
                printed = "".join(capsys.readouterr())
                assert [line for line in shown if line not in printed.splitlines()] == [], printed
                assert ("warning" in printed) == any("warning" in line for line in shown), printed
        else:
            assert language == "pycon"
            session = doctest.DocTestParser().get_doctest(text, {}, "tutorial", None, 0)
            failed, attempted = doctest.DocTestRunner(verbose=False).run(session, out=sys.stderr.write)
            del sys.modules["filler"]
            assert attempted > failed == 0


def test_the_example_of_a_diagnostic(tmp_path, monkeypatch, capsys):
    model, text, document = (block for _, _, block in blocks("diagnostics.md"))
    monkeypatch.chdir(tmp_path)
    Path("model.nsc").write_text(model)
    assert main(["check", "model.nsc"]) == main(["check", "model.nsc", "--format", "json"]) == 1
    output = capsys.readouterr()
    assert output.err.startswith(text)
    assert json.loads(output.out) == json.loads(document)
