"""`nsc simulate --controller`, `nsclang.simulate`, and the shipped models at work."""

import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import nsclang

ROOT = Path(__file__).parents[2]
MODELS = ROOT / "models"
LINE = MODELS / "production_line.nsc"

METRONOME = """
forcible go after 2..; uncontrollable end after 3;
plant `<M&>` { initial marked state Idle; state Busy; Idle -> Busy on go; Busy -> Idle on end; }
"""


def test_the_report_counts_events_and_waits(run_nsc, tmp_path):
    (tmp_path / "m.nsc").write_text(METRONOME)
    report, picture = tmp_path / "report.json", tmp_path / "run.svg"
    status, out, _ = run_nsc(
        "simulate", tmp_path / "m.nsc", "--controller", "--ticks", 21, "--report", report, "-o", picture
    )
    assert status == 0 and "<M&>  ..BBB..BBB..BBB..BBB.  . Idle, B Busy\n" in out
    assert json.loads(report.read_text()) == {
        "ticks": 21,
        "events": {"go": 4, "end": 4},
        "longest_wait": {"go": 2},
        "commands": {"go": 4},
        "finished_at": None,
        "ending": None,
        "broken": False,
    }
    texts = [element.text for element in ElementTree.parse(picture).iter()]
    assert "<M&>" in texts and "Busy, ticks 2 to 4" in texts


def test_requests_change_and_finishing_begins_when_told(run_nsc, tmp_path):
    flags = ["--requests", "none", "--requests", "10:all", "--finish-at", 30, "--report", tmp_path / "r.json"]
    assert run_nsc("simulate", LINE, "--controller", *flags)[0] == 0
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["events"]["M[1].start"] == report["events"]["M[2].finish"] == 7 and 30 < report["finished_at"] < 40


def test_a_scripted_event_comes_just_when_told():
    run = nsclang.simulate(nsclang.load(MODELS / "canal_lock.nsc"), ticks=150, script={20: "arrive", 90: "arrive"})
    ticks = [run.words[:position].count("tick") for position, word in enumerate(run.words) if word == "arrive"]
    assert ticks == [20, 90] and run.events["sail_out"] == 2
    assert ElementTree.fromstring(run._repr_svg_()).tag.endswith("svg")


def test_a_controller_that_breaks_the_model_is_caught():
    lenient = nsclang.synthesise(nsclang.loads(METRONOME))
    strict = replace(lenient, model=nsclang.loads(METRONOME + "requirement R: never `<M&>`.Busy;"))
    run = nsclang.simulate(strict, controller=nsclang.derive_controller(lenient))
    assert run.broken and run.ending == "The step go breaks a requirement in tick 2."


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--report r.json", "--report needs --controller"),
        ("--controller -i", "cannot be used with --controller"),
        ("--controller --requests M[1].strat", "did you mean `M[1].start`"),
        ("--controller --never M[1].start", "is not an uncontrollable event"),
        ("--controller --at M[1].finish", "TICK:EVENTS"),
        ("--controller --start M[1]=Asleep", "it can be Idle or Busy"),
        ("--controller --start M[1]=Busy", "refuses this start"),
        pytest.param(f"--controller --start Buffer[1].parts={'9' * 5000}", "it can be from 0 to", id="a long number"),
        ("--controller --finish-at -1", "a tick is a whole number"),
    ],
)
def test_mistaken_flags_are_refused(run_nsc, flags, message):
    status, out, err = run_nsc("simulate", LINE, *flags.split())
    assert (status, out) == (2, "") and message in err


@pytest.mark.parametrize(
    ("name", "product", "fewest"),
    [
        ("canal_lock", "sail_out", 10),
        ("kiln", "fired", 35),
        ("level_crossing", "up", 15),
        ("production_line", "M[2].finish", 95),
        ("shared_zone", "V[2].leave", 45),
        ("tank", "rise", 50),
        ("traffic_junction", "Side.go", 18),
    ],
)
def test_a_shipped_model_does_useful_work(name, product, fewest):
    synthesis = nsclang.synthesise(nsclang.load(MODELS / f"{name}.nsc"))
    controller = nsclang.derive_controller(synthesis)
    run = nsclang.simulate(synthesis, controller=controller, ticks=300)
    assert not run.broken and run.events[product] >= fewest and controller.starvation == "none"


def test_the_examples_on_the_page(run_nsc, monkeypatch):
    monkeypatch.chdir(MODELS)
    page = (ROOT / "docs" / "simulation.md").read_text(encoding="utf-8")
    command, shown = re.search(r"```console\n\$ nsc (.*--controller.*)\n([^`]*)```", page).groups()
    assert run_nsc(*command.split())[1] == shown
    exec(re.search("```python\n(.*?)```", page, re.DOTALL)[1], {})
