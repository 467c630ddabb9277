"""The pages on the command line, JSON and the API: their examples run, and they leave nothing out."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import nsclang
from nsclang.cli.main import VERBS
from nsclang.emit.formats import FORMATS

ROOT = Path(__file__).parents[2]
CLI, JSON, API = ((ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("cli", "json", "api"))


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert found
    return found


@pytest.fixture(autouse=True)
def beside_the_models(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)


def test_the_commands_print_what_is_shown(run_nsc):
    """The README has the summary of `compile`. Of `verify`, the page shows the first failure."""
    (compiling,), (verifying,) = blocks(CLI, "sh"), blocks(CLI, "console")
    assert run_nsc(*shlex.split(compiling)[1:]).status == 0
    command, shown = verifying.removeprefix("$ nsc ").split("\n", 1)
    assert run_nsc(*shlex.split(command)).out.split("\n\n")[1] + "\n" == shown


def test_the_json_is_what_compile_writes(run_nsc):
    Path("once.nsc").write_text(blocks(JSON, "nsc")[0], encoding="utf-8")
    runs = [["models/pedestrian.nsc"], ["once.nsc", "--engine", "symbolic"]]
    assert blocks(JSON, "json") == [run_nsc("compile", *words, "--emit", "json").out for words in runs]


def test_the_python_examples_run():
    for block in blocks(API, "python"):
        exec(block, {})
    assert "class Controller" in Path("controller.py").read_text(encoding="utf-8")


def test_every_verb_format_and_flag_is_described(run_nsc):
    usages = [run_nsc(verb, "--help").out.partition("\n\n")[0] for verb in ("compile", "verify")]
    flags = re.findall(r"\[(--[a-z-]+)", "".join(usages))
    formats = [word for name, format in FORMATS.items() for word in (name, *format.extensions) if format.extensions]
    assert [word for word in (*VERBS, *flags, *formats) if not re.search(rf"`{re.escape(word)}[` ]", CLI)] == []


def test_every_public_name_is_described():
    assert [name for name in nsclang.__all__ if not re.search(rf"`{name}[`(]", API)] == []
