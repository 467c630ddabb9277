"""The examples in the pages on explanations, simulation and sweeps show what the commands print."""

import json
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = [
    example
    for page in ("explain", "simulation", "sweep")
    for example in re.findall(r"```console\n\$ nsc (.*)\n((?s:.*?))```", (ROOT / "docs" / f"{page}.md").read_text())
]


@pytest.fixture(autouse=True)
def in_models(monkeypatch):
    monkeypatch.chdir(ROOT / "models")


@pytest.mark.parametrize(("command", "shown"), EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_an_example(run_nsc, command, shown):
    assert run_nsc(*shlex.split(command)).out == shown


def test_the_diagram(run_nsc):
    drawn = run_nsc("explain", "level_crossing.nsc", "-D", "NC=2", "-D", "NO=2", "--no-remedies", "--emit", "svg").out
    assert drawn == (ROOT / "docs" / "sequence.svg").read_text()


def test_the_json_of_a_sweep(run_nsc):
    shown = re.search(r"```json\n(.*?)```", (ROOT / "docs" / "sweep.md").read_text(), re.DOTALL)[1]
    assert json.loads(run_nsc("sweep", "pedestrian.nsc", "-D", "NC=1..2", "--emit", "json").out) == json.loads(shown)
