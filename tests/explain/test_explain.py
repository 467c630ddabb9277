"""`nsc explain`: remedies, and withheld commands."""

import re
from pathlib import Path

import pytest

import nsclang
from nsclang.explain.remedies import trials
from tests import plain
from tests.explain.claims import check_claims

MODELS = Path(__file__).parent / "models"


def remedies(text, **constants):
    """The titles of the changes that help. The plain implementation must confirm each, and its size."""
    found = []
    for trial in trials(nsclang.loads(text, constants), nsclang.Options()):
        assert trial.outcome != "undecided"
        if trial.change:
            goals = trial.change.options.nonblocking, trial.change.options.time_lock_free
            assert plain.synthesise(trial.change.model, *goals).supervisor.size[0] == trial.states
            found.append(trial.title.partition(" (")[0])
    return found


def test_the_pedestrians_remedies(run_nsc, cases, tmp_path):
    expected = ["no network", "control delay 1", "`preempts all`", "dropping JumpFirst"]
    assert remedies((cases / "pedestrian.nsc").read_text(), NC=2) == expected
    outcome = run_nsc(
        "explain", cases / "pedestrian.nsc", "-D", "NC=2", "-o", tmp_path / "a.trace", "-o", tmp_path / "a.svg"
    )
    assert outcome.status == 3
    assert "  - control delay 1: 7 states\n" in outcome.out
    assert "Tried in vain: a shorter observation delay" in outcome.out
    assert (tmp_path / "a.trace").read_text().endswith("jump! tick\ntick\npass\n")
    assert "BREAKS JumpFirst" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("name", "old", "new", "remedy"),
    [
        ("example7", "NC; capacity 2", "NC; capacity 1", "control capacity 2"),
        ("example7_any_order", "", "", "`order fifo` on the control channel"),
        ("pedestrian", "forcible jump", "controllable jump", "jump made forcible"),
        ("pedestrian", "capacity 1;", "capacity 1; loss any;", "no loss on the control channel"),
        ("pedestrian", "capacity 1;", "capacity 1; nonforcible all;", "no nonforcible commands"),
        ("pedestrian", "delay NC;", "delay 0..1;", "every control delay held at its longest"),
        ("stall", "", "", "`--no-nonblocking`"),
        ("cell_deadline6", "", "", "dropping Deadline"),
    ],
)
def test_each_kind_of_remedy(cases, name, old, new, remedy):
    text = (cases / f"{name}.nsc").read_text().replace(old, new)
    with pytest.raises(nsclang.NoSupervisorError):
        nsclang.synthesise(nsclang.loads(text))
    assert remedy in remedies(text)


def test_a_remedy_that_shuts_events_out_says_so(run_nsc):
    out = run_nsc("explain", MODELS / "sorter.nsc").out
    assert re.search(r"- crack made observable \(.*sorter.nsc:2\): \d+ states\n", out)
    assert re.search(r"- dropping Quality \(.*\): \d+ states, but shuts out scrap\n", out)


def test_a_trial_at_a_limit_is_neither_confirmed_nor_ruled_out(cases):
    model = nsclang.load(cases / "pedestrian.nsc", {"NC": 2})
    outcomes = {trial.title: trial.outcome for trial in trials(model, nsclang.Options(max_states=4))}
    assert outcomes["a shorter control delay"] == "undecided"
    assert "helps" not in outcomes.values()


def explained(run_nsc, model, *arguments):
    outcome = run_nsc("explain", model, *arguments)
    assert outcome.status == 0
    check_claims(nsclang.load(model), outcome.out)
    return " ".join(outcome.out.split())


def test_a_command_is_withheld_because_of_a_run_that_looks_the_same(run_nsc, tmp_path):
    model = tmp_path / "crossing.nsc"
    model.write_text((MODELS / "crossing.nsc").read_text().replace("NC = 2", "NC = 1"))
    said = explained(run_nsc, model, "--trace", "tick approach tick", "--command", "lower!")
    assert "the supervisor withholds lower!. Up to that moment, at tick 2, it sees exactly the same" in said
    assert "trace: tick tick lower! tick lower This breaks the requirement NoIdleWait" in said


def test_a_command_is_withheld_because_of_an_event_not_yet_seen(run_nsc, cases):
    said = explained(run_nsc, cases / "example1.nsc", "--command", "a", "--no-remedies")
    assert "What it cannot know as it sends a!: that u has happened at tick 0, since u? arrives only at tick 1" in said


def test_a_command_is_withheld_because_of_what_may_follow(run_nsc, cases):
    said = explained(run_nsc, cases / "line2.nsc", "--trace", "start1! tick start1 tick start1?")
    assert "the supervisor allows start1! and tick." in said
    assert "withholds start2!. If it did not, this could follow" in said
    assert "whether finish1 comes before start2" in said


@pytest.mark.parametrize(
    ("trace", "command", "answer"),
    [
        ("", "jump", "At the start, the supervisor allows jump!."),
        ("", "tick", "At the start, the supervisor withholds tick. If it did not"),
        ("jump!", "jump", "the control channel is full (capacity 1)"),
        ("jump! tick tick jump?", "jump", "the plant cannot be ready for jump then"),
        ("tick jump!", "jump", "The supervisor never gets that far: it withholds step 1"),
    ],
)
def test_the_other_answers(run_nsc, cases, trace, command, answer):
    assert answer in explained(run_nsc, cases / "pedestrian.nsc", "--trace", trace, "--command", command)


def test_an_event_that_is_shut_out_is_explained_unasked(run_nsc, cases):
    out = run_nsc("explain", cases / "example3.nsc", "-D", "NC=2").out
    assert "but a can never occur under it" in out
    assert "trace: a! tick tick a\n" in out
    assert "to let a occur:\n  - no network: 3 states\n  - control delay 1: 5 states\n" in out


def test_without_channels_it_is_events_that_are_withheld(run_nsc, cases):
    model = nsclang.load(cases / "transfer_line.nsc")
    said = explained(run_nsc, cases / "transfer_line.nsc", "--command", model.events[0].name)
    assert f"the supervisor withholds {model.events[0].name}. If it did not" in said
    assert "which is uncontrollable" in said


def test_an_unknown_command(run_nsc, cases):
    outcome = run_nsc("explain", cases / "pedestrian.nsc", "--command", "jupm")
    assert (outcome.status, outcome.out) == (2, "")
    assert "did you mean jump?" in outcome.err
