"""`--method paper` against the paper's own figures."""

from dataclasses import replace

import pytest

import nsclang
from nsclang.automata.operations import minimise, project

PAPER = nsclang.Options(method="paper")

# The pedestrian's networked plant as the paper draws it: source, event, target.
DRAWN = """
0 tick 1, 0 j! 8, 1 tick 2, 1 j! 9, 2 p 3, 2 j! 10, 3 tick 4, 3 j! 11, 4 p? 5, 4 j! 12, 5 tick 6, 5 j! 13, 6 j! 7,
7 tick 14, 8 tick 15, 9 tick 17, 10 p 11, 11 tick 20, 12 p? 13, 13 tick 14, 14 j 21, 15 tick 16, 15 j 23, 16 p 24,
17 p 18, 17 j 25, 18 tick 19, 18 j 26, 19 p? 27, 20 p? 21, 20 j 28, 21 tick 29, 21 j 22, 22 tick 30, 23 tick 31,
24 tick 19, 25 p 33, 26 tick 20, 27 tick 29, 28 p? 22, 29 tick 29, 30 j? 36, 31 p 32, 31 j? 37, 32 j? 38, 33 tick 34,
34 p? 35, 34 j? 39, 35 j? 40, 36 tick 36, 37 p 38, 38 tick 39, 39 p? 40, 40 tick 40
"""
DRAWN_MARKED = [32, 33, 34, 35, 38, 39, 40]
SLIPS_MENDED = {(6, "tick"): 6, (14, "tick"): 29, (14, "j"): 22, (26, "tick"): 41, (41, "p?"): 30, (41, "j?"): 19}
"""The tick at x26 leads to a state that the drawing lacks, in which both observations are due."""


def size(automaton):
    return automaton.states, automaton.transitions


def table(automaton):
    moves = [[(label.name, target) for label, target in automaton.moves(s)] for s in range(automaton.states)]
    return moves, automaton.marked.tolist()


def test_definition_10_gives_the_drawn_networked_plant_once_its_slips_are_mended(cases):
    ours = minimise(nsclang.networked(nsclang.load(cases / "example4_preempts_nothing.nsc"), PAPER))
    drawn = {(int(source), event): int(target) for source, event, target in map(str.split, DRAWN.split(","))}
    names = [label.name for label in ours.events]
    rows = [(source, names.index(event), target) for (source, event), target in (drawn | SLIPS_MENDED).items()]
    assert size(ours) == (37, 51)
    assert table(ours) == table(
        minimise(nsclang.Automaton.from_transitions("networked", ours.events, 42, rows, DRAWN_MARKED))
    )


def test_the_mended_rule_4_keeps_the_word_that_the_printed_one_loses(cases):
    networked = nsclang.networked(nsclang.load(cases / "example4_preempts_nothing.nsc"), PAPER)
    behaviour, state = project(networked, {"tick", "j", "p"}), 0
    for event in ("tick", "tick", "j"):
        moves = {label.name: target for label, target in behaviour.moves(state)}
        assert event in moves
        state = moves[event]


def test_example_7_has_its_figure_with_both_capacities_at_2_only(cases):
    model = nsclang.load(cases / "example7.nsc")
    assert size(nsclang.networked(model, PAPER)) == (15, 17)
    control, observation = (replace(c, capacity=1) for c in (model.network.control, model.network.observation))
    narrow = replace(model, network=replace(model.network, control=control, observation=observation))
    assert size(nsclang.networked(narrow, PAPER)) != (15, 17)


@pytest.mark.parametrize(
    ("name", "expected"), [("example4", (7, 7)), ("example4_preempts_all", (12, 14)), ("example7", (8, 9))]
)
def test_algorithm_1_finds_these(cases, name, expected):
    assert size(nsclang.synthesise(nsclang.load(cases / f"{name}.nsc"), PAPER).supervisor) == expected


@pytest.mark.parametrize("name", ["example4_preempts_nothing", "example7_any_order", "retry"])
def test_algorithm_1_finds_none_for_these(cases, name):
    with pytest.raises(nsclang.NoSupervisorError, match="the paper's method finds no supervisor"):
        nsclang.synthesise(nsclang.load(cases / f"{name}.nsc"), PAPER)


def test_a_result_that_stalls_the_clock_is_never_handed_out(cases):
    with pytest.raises((nsclang.NoSupervisorError, nsclang.VerificationError)) as refusal:
        nsclang.synthesise(nsclang.load(cases / "stall.nsc"), PAPER)
    assert refusal.value.exit_status == 3


def test_assumption_1_is_named_when_it_fails():
    model = nsclang.loads("""
        controllable a;
        plant G { initial state s; marked state t; s -> t on a; t -> t on tick; }
        channel control { delay 1; }""")
    with pytest.raises(nsclang.NoSupervisorError, match="Assumption 1"):
        nsclang.synthesise(model, PAPER)


def test_a_range_of_control_delays_is_refused(cases):
    model = nsclang.loads((cases / "retry.nsc").read_text().replace("delay NC", "delay 0..2"))
    with pytest.raises(nsclang.InputError, match="one fixed control delay"):
        nsclang.synthesise(model, PAPER)


def with_control_line(cases, name, line):
    return nsclang.loads((cases / name).read_text().replace("delay NC;", f"delay NC; {line}"))


@pytest.mark.parametrize("method", ["exact", "paper"])
def test_the_pedestrian_needs_forcible_commands(cases, method):
    with pytest.raises(nsclang.NoSupervisorError):
        nsclang.synthesise(with_control_line(cases, "example4.nsc", "nonforcible all;"), nsclang.Options(method=method))


def test_unobservable_commands_belong_to_the_paper_alone(cases):
    with pytest.raises(nsclang.InputError, match="no unique best supervisor"):
        nsclang.synthesise(with_control_line(cases, "example7.nsc", "unobservable all;"))


def test_a_command_that_is_not_seen_makes_the_supervisor_stricter(cases):
    """In Example 7, b! is safe only after a!, so a supervisor that does not see its a! can never send it."""
    with pytest.raises(nsclang.NoSupervisorError):
        nsclang.synthesise(with_control_line(cases, "example7.nsc", "unobservable a;"), PAPER)
    harmless = """
        forcible a after 1..;
        plant G { initial marked state s; marked state t; s -> t on a; }
        channel control { delay 1; unobservable a; }"""
    assert nsclang.synthesise(nsclang.loads(harmless), PAPER).verdict.unused_events == ()
