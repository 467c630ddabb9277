"""`nsc explain`: remedies, and withheld commands."""

import re
from pathlib import Path
from random import Random

import pytest

import nsclang
from nsclang.explanations.conflict import irreducible, smallest
from nsclang.explanations.remedies import _Slice, trials
from nsclang.limits import first_run
from tests import plain
from tests.explain.claims import check_claims

MODELS = Path(__file__).parent / "models"


def remedies(text, **constants):
    """The titles of the changes that help. The plain implementation must confirm each, and its size."""
    found = []
    findings = trials(nsclang.loads(text, constants), nsclang.Options(engine="explicit"))
    assert not findings.undecided
    for remedy in findings.remedies:
        goals = remedy.options.nonblocking, remedy.options.time_lock_free
        assert plain.synthesise(remedy.model, *goals).supervisor.size[0] == remedy.states
        found.append(remedy.title.partition(" (")[0])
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
    findings = trials(model, nsclang.Options(max_states=4, engine="explicit"))
    assert "a shorter control delay" in findings.undecided
    assert (findings.remedies, findings.conflict) == ((), None)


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


def test_an_event_is_explained_where_its_chance_is_best_and_its_followers_with_it(run_nsc):
    said = explained(run_nsc, MODELS / "button.nsc")
    assert "After seeing `tick tick press?`, the supervisor withholds start!" in said
    assert "letgo can come while start! travels" in said
    assert "stop could occur only after start" in said and "withholds stop!" not in said
    assert re.search(r"- `start! needs Button.Down` in place of `needs` \(.*\): \d+ states -", said)


def test_events_that_wait_for_one_switch_share_a_story():
    model = nsclang.loads(
        """template Switch { uncontrollable up, down; initial marked state Off; marked state On;
          Off -> On on up; On -> Off on down; }
        plant Main = Switch; plant Own[1..2] = Switch;
        plant M[1..2] { forcible start after 1..; on start; }
        requirement R[i in 1..2]: M[i].start needs Main.On and Own[i].On;
        channel control { delay 1; order any; } channel observation { delay 1; order fifo; }"""
    )
    story = nsclang.explain(model, nsclang.Options(engine="symbolic"), remedies=False).story
    assert story.count("the supervisor withholds") == 1
    assert "The same holds for M[2].start." in story


def test_a_command_that_a_send_condition_forbids(run_nsc, tmp_path):
    model = tmp_path / "button.nsc"
    model.write_text((MODELS / "button.nsc").read_text().replace("start needs", "start! needs"))
    said = explained(run_nsc, model, "--trace", "tick press", "--command", "start")
    assert "does not allow it while the reports say Button.Up" in said


@pytest.mark.parametrize("engine", ["explicit", "symbolic"])
def test_a_dropped_start_is_explained(engine):
    model = nsclang.loads(
        """uncontrollable leak; plant V { initial state Shut, Open; state Empty; Open -> Empty on leak; }
        requirement Full: never V.Empty;"""
    )
    explanation = nsclang.explain(model, nsclang.Options(engine=engine))
    assert (explanation.has_supervisor, explanation.traces) == (True, ("@V=Open leak",))
    assert "No supervisor exists from the start V=Open." in explanation.story


def test_the_fewest_requirements_that_conflict():
    model = nsclang.loads(
        """forcible a, b; uncontrollable u after 1..; plant P { on a, b, u; }
        requirement Idle: b needs true; requirement Soon: a within 1 after u;
        requirement Other: b within 2 after u; requirement Never: a needs false;"""
    )
    explanation = nsclang.explain(model)
    assert explanation.conflict == ("Soon", "Never")
    assert "cannot be met together, and no smaller set conflicts: Soon (model.nsc:2) and Never" in " ".join(
        str(explanation).split()
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_conflict_is_irreducible_and_then_the_smallest(seed):
    random, names = Random(seed), list("abcdefghij")
    cores = [set(random.sample(names, random.randint(1, 5))) for _ in range(4)]

    def conflicts(chosen):
        return any(core <= chosen for core in cores)

    found = set(irreducible(names, conflicts))
    assert conflicts(found) and not any(conflicts(found - {name}) for name in found)
    least = set(smallest(names, sorted(found), conflicts))
    assert conflicts(least) and len(least) == min(map(len, cores))


def test_a_smaller_conflict_is_preferred_to_the_one_that_is_blamed():
    model = nsclang.loads(
        """forcible a; uncontrollable u after 1.., v after 5..; plant P { on a, u, v; }
        requirement Soon: a within 1 after u; requirement Never: a needs false; requirement Calm: v needs false;"""
    )
    findings = trials(model, nsclang.Options(), suspects=["Soon", "Never"])
    assert (findings.conflict, findings.is_least) == (("Calm",), True)


def test_the_error_of_the_api_tells_its_story(cases):
    with pytest.raises(nsclang.NoSupervisorError) as refusal:
        nsclang.synthesise(nsclang.load(cases / "pedestrian.nsc", {"NC": 2}))
    assert "trace: jump! tick tick pass" in refusal.value.story


def test_workers_find_what_this_process_does(cases, monkeypatch):
    model, options = nsclang.load(cases / "pedestrian.nsc", {"NC": 2}), nsclang.Options(engine="explicit")
    here = trials(model, options)
    monkeypatch.setattr("nsclang.explanations.remedies._IN_PROCESS", 0)
    assert trials(model, options) == here


def test_a_line_of_machines_with_a_deadline_that_its_delays_cannot_meet(cases):
    text = (cases / "bus_line.nsc").read_text() + "requirement Deadline: M[2].start within 1 after M[1].finish;"
    model = nsclang.loads(text, {"N": 3})
    explanation = nsclang.explain(model, nsclang.Options(engine="symbolic"))
    assert check_claims(model, explanation.story, roomy=True) == len(explanation.traces) > 2
    assert "Since M[2].start! takes 3 ticks, it has to be sent by tick 3." in " ".join(explanation.story.split())
    assert explanation.conflict == ("Deadline",)
    for remedy in explanation.remedies[:2]:
        assert nsclang.synthesise(remedy.model, remedy.options).verdict.unused_events == remedy.shut_out == ()


@pytest.mark.slow
def test_a_conveyor_gets_a_story_and_remedies():
    model = nsclang.load(MODELS / "conveyor.nsc")
    explanation = nsclang.explain(model)
    assert check_claims(model, explanation.story, roomy=True) > 0
    assert "no network" in [remedy.title for remedy in explanation.remedies]


@pytest.mark.slow
def test_a_deadline_from_one_end_of_a_line_to_the_other(cases):
    """Each machine but the first costs a tick of waiting, for its part may be late: 10 * 3 + 9 in all."""
    text = (cases / "bus_line.nsc").read_text() + "requirement Deadline: M[N].finish within 35 after M[1].start;"
    model = nsclang.loads(text)
    explanation = nsclang.explain(model, remedies=False)
    assert check_claims(model, explanation.story, roomy=True) == len(explanation.traces) > 2
    said = " ".join(explanation.story.split())
    assert "tick 26 is the last at which the plant can be saved, by making M[7].start happen" in said
    assert "Why not send M[7].start! at tick 23?" in said


def test_compiling_is_not_charged_to_a_trial(monkeypatch):
    now = [100.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setattr(first_run, "_finished", [])
    progress = _Slice(1.0)
    progress("estimates", 0)
    with first_run.compiling():
        now[0] += 10
    now[0] += 0.9
    progress("estimates", 0)
    now[0] += 0.2
    with pytest.raises(nsclang.LimitError, match="--max-time"):
        progress("estimates", 0)
