"""Each kind of loss gets its own story."""

import re
from pathlib import Path

import pytest

import nsclang
from nsclang.cli.explain import story as brief_story
from nsclang.explanations.budget import Budget
from nsclang.explanations.knowledge import unknowns
from nsclang.explanations.story import why_no_supervisor
from nsclang.traces.replay import replay
from nsclang.traces.text import parse
from nsclang.traces.walker import Walker
from tests.explain.claims import check_claims

TESTS = Path(__file__).parents[1]


def story(name, *edits, options=None, **constants):
    """On one line, after its traces have been checked."""
    text = next(TESTS.glob(f"**/{name}.nsc")).read_text()
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    model = nsclang.loads(text, constants, f"{name}.nsc")
    told = str(why_no_supervisor(model, options or nsclang.Options()))
    assert check_claims(model, told) > 0
    return " ".join(told.split())


def assert_says(told, *sentences):
    assert [sentence for sentence in sentences if sentence not in told] == [], told


def test_a_command_that_cannot_come_in_time():
    assert_says(
        story("pedestrian", NC=2),
        "trace: jump! tick tick pass",
        "This breaks the requirement JumpFirst (pedestrian.nsc:17), which does not allow pass in JumpFirst.Danger.",
        "tick 1 is the last at which the plant can be saved, by making jump happen. But jump! takes 2 ticks",
        "jump! arrives in the same tick as the uncontrollable pass, which may come first.",
        "just waits at tick 0, this run breaks JumpFirst trace: tick tick pass",
    )


def test_an_observation_that_comes_too_late_and_the_run_that_looks_the_same():
    assert_says(
        story("crossing"),
        "trace: tick approach tick tick approach? lower! tick tick enter",
        "which forbids Train.Inside with Gate.Up",
        "it has to be sent by tick 2",
        "What it cannot know at tick 2: that approach has happened at tick 1, since approach? arrives only at tick 3.",
        "Why not send lower! at tick 2? Because up to then the supervisor sees exactly the same in this run, "
        "which lacks approach at tick 1",
        "trace: tick tick lower! tick tick lower This breaks the requirement NoIdleWait",
    )


def test_what_the_timing_gives_away_is_not_called_unknown():
    told = story("sorter")
    assert "cannot know" not in told
    assert_says(told, "sees exactly the same in this run, which has crack at tick 0", "crack (unobservable)")


def test_the_plant_wins_as_soon_as_it_can():
    model = nsclang.load(TESTS.parent / "models" / "level_crossing.nsc", {"NC": 4, "NO": 3})
    main = why_no_supervisor(model, nsclang.Options()).runs[0]
    assert [name for name in main.names if name != "tick"] == ["approach", "approach?", "lower!", "enter"]


def test_a_block_after_an_overtaking():
    assert_says(
        story("example7_any_order"),
        "trace: a! b! tick b This is a block",
        "G.a4 (example7_any_order.nsc:4) is not marked",
        "It overtakes a!, as the control channel has `order any`.",
    )


def test_why_holding_back_is_a_block_too():
    text = """controllable go; uncontrollable arrive, crash;
    plant P { initial state Home; state Road, Ditch; marked state There;
              Home -> Road on go; Road -> There on arrive; Road -> Ditch on crash; }"""
    told = " ".join(str(why_no_supervisor(nsclang.loads(text), nsclang.Options())).split())
    assert_says(told, "trace: go crash", "It cannot just hold back, since that is a block. At the start, P.Home")


def test_a_livelock_is_told_from_a_deadlock():
    text = "uncontrollable slip, spin; plant P { initial marked state A; state B; A -> B on slip; B -> B on spin; }"
    assert "spin can go on for ever" in " ".join(nsclang.explain(nsclang.loads(text), remedies=False).story.split())
    assert "for ever" not in nsclang.explain(nsclang.loads(text.replace("B -> B", "A -> B")), remedies=False).story


def test_a_goal_that_no_run_reaches():
    assert_says(
        story("cell_deadline6"), "All is lost at the very start", "only by breaking Deadline (cell_deadline6.nsc:65)"
    )


def test_a_time_lock():
    assert_says(story("example2", NC=2), "This is a time-lock", "G.a1 (example2.nsc:4) has no transition on tick")
    assert_says(
        story("retry", "open;\n\nplant", "open after 0;\n\nplant"), "open (retry.nsc:2) has reached its upper bound"
    )


def test_a_stall():
    assert_says(story("stall"), "only by forcing ping again and again until recover happens. That is a stall")


@pytest.mark.parametrize(
    ("old", "new", "sentence"),
    [
        ("capacity 1;", "capacity 1; loss any;", "The network drops jump!; it may drop them all."),
        ("capacity 1;", "capacity 1; loss any;", "Repeating jump! gets it no further"),
        ("capacity 1;", "capacity 1; nonforcible all;", "It is declared nonforcible"),
        ("capacity 1;", "capacity 1; preempts nothing;", "with `preempts nothing` the tick may come first"),
        ("delay NC;", "delay 1..2;", "jump! takes 1 to 2 ticks"),
        ("delay NC;", "delay 3; preempts all;", "tick 2 is the last at which the plant can be saved"),
        ("forcible jump", "controllable jump", "no supervisor exists even without one"),
        ("forcible jump", "controllable jump", "jump would still save the plant. But it is not forcible"),
    ],
)
def test_each_kind_of_network(old, new, sentence):
    assert_says(story("pedestrian", old, new), sentence)


def test_a_goal_that_is_switched_off_is_never_blamed():
    model = nsclang.load(TESTS / "cases" / "stall.nsc")
    assert why_no_supervisor(model, nsclang.Options(nonblocking=False)) is None


@pytest.mark.parametrize(
    ("requirement", "how"),
    [
        ("R { var n: 0..1 = 0; on u do n := n + 1; }", "keeps n within 0..1, and u takes it to 2"),
        ("R: never P.A;", "forbids P.A"),
        ("R: u needs P.A;", "does not allow u in P.B"),
        ("R: c within 1 after u;", "does not allow another tick in R.Waiting, R.ticks=1"),
    ],
)
def test_how_a_requirement_is_broken(requirement, how):
    plant = "uncontrollable u; controllable c; plant P { initial state A; state B; A, B -> B on u, c; }"
    told = str(why_no_supervisor(nsclang.loads(f"{plant}\nrequirement {requirement}"), nsclang.Options()))
    assert_says(" ".join(told.split()), f"requirement R (model.nsc:2), which {how}.")


def test_a_story_that_is_too_long_is_told_without_the_network_if_that_loses_too():
    text = (TESTS / "cases" / "line3.nsc").read_text() + "requirement Haste: finish1 within 2 after start1;"
    model = nsclang.loads(text + "requirement Work { initial state A; marked state B; A, B -> B on finish1; }")
    told = str(why_no_supervisor(model, nsclang.Options(), work=40_000))
    assert "--no-network" in told
    assert check_claims(model, told) > 0


def test_compile_tells_the_story_and_keeps_its_status_at_a_limit(run_nsc, monkeypatch):
    model = TESTS / "explain" / "models" / "crossing.nsc"
    outcome = run_nsc("compile", model)
    assert (outcome.status, outcome.out) == (3, "")
    assert re.search(r"no supervisor exists.*BREAKS Safe.*nsc explain", outcome.err, re.DOTALL)
    monkeypatch.setattr("nsclang.explanations.explanation.BRIEF", 500)
    outcome = run_nsc("compile", model)
    assert outcome.status == 3
    assert "No losing run can be shown: the search for a story was given up" in outcome.err


def test_a_supervisor_that_the_papers_method_misses(run_nsc, cases):
    outcome = run_nsc("compile", cases / "retry.nsc", "--method", "paper")
    assert outcome.status == 3
    assert "A supervisor does exist" in outcome.err


def test_a_limit_inside_the_engine_is_told_in_short(cases):
    model = nsclang.load(cases / "pedestrian.nsc", {"NC": 2})
    told = " ".join(brief_story(model, nsclang.Options(max_states=3)).split())
    assert told.startswith("No losing run can be shown: the limit of 3 states was reached. `nsc explain`")


def test_a_plant_that_can_circle_within_a_tick_catches_up_with_the_story():
    model = nsclang.loads(
        """uncontrollable flip after 0.., left after 1, right after 1, late after 1;
        plant P { on flip; } plant L { on left; } plant R { on right; }
        plant Trap { initial marked state Open; state Shut; Open -> Shut on late; }
        channel control { delay 1; order any; } channel observation { delay 2; order fifo; }"""
    )
    explanation = nsclang.explain(model, nsclang.Options(engine="symbolic", max_seconds=20), remedies=False)
    run = replay(Walker(model, sized=False), parse(explanation.traces[0]))
    assert "This is a block" in explanation.story and "late?" in run.names


@pytest.mark.parametrize(("bounds", "is_unknown"), [("1", False), ("1..2", True)])
def test_what_is_unknown_is_decided_beside_a_sensor_that_flips_freely(bounds, is_unknown):
    model = nsclang.loads(
        f"""uncontrollable flip after 0.., done after {bounds}; plant Sensor {{ on flip; }} plant P {{ on done; }}
        channel control {{ delay 1; order any; }} channel observation {{ delay 1; order fifo; }}"""
    )
    budget = Budget(100_000, nsclang.Options())
    run = replay(Walker(model, spend=budget.spend, sized=False), parse("flip tick flip? done tick"))
    assert bool(unknowns(run, len(run), len(run), "done")) == is_unknown


def test_a_block_names_its_obstacle_though_commands_have_no_capacity():
    model = nsclang.loads(
        """forcible a after 1..; plant P { initial marked state A; state B; marked state C; A -> B on a; B -> C on a; }
        requirement Stay: never P.C;
        channel control { delay 1; order any; } channel observation { delay 1; order fifo; }"""
    )
    story = nsclang.explain(model, nsclang.Options(engine="symbolic"), remedies=False).story
    assert "The plant could do more only by breaking Stay" in " ".join(story.split())
