"""Every row of cases/expected.json, for the product and for the plain implementation."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import nsclang
from nsclang.automata.operations import minimise, project
from tests import plain
from tests.agreement.compare import graph_of

CASES = Path(__file__).parent.parent / "cases"
ROWS = json.loads((CASES / "expected.json").read_text())


def rows(slow_from, most=10**9):
    """The rows with supervisors of at most so many states."""
    return [
        pytest.param(
            row,
            id=" ".join([row["model"], *(f"{name}={value}" for name, value in row["constants"].items())]),
            marks=[pytest.mark.slow] * (states >= slow_from),
        )
        for row in ROWS
        if (states := (row["supervisor"] or [0])[0]) <= most
    ]


def size(automaton):
    return [automaton.states, automaton.transitions]


@pytest.mark.parametrize("row", rows(slow_from=20_000))
def test_the_product_gives_the_expected_sizes(row):
    model = nsclang.load(CASES / row["model"], row["constants"])
    assert size(nsclang.plant(model)) == row["plant"]
    if row["supervisor"] is None:
        with pytest.raises(nsclang.NoSupervisorError):
            nsclang.synthesise(model)
        return
    supervisor = nsclang.synthesise(model).supervisor
    assert size(supervisor) == row["supervisor"]
    if "behaviour" in row:
        loop = nsclang.closed_loop(model, supervisor)
        loop = replace(loop, marked=np.ones_like(loop.marked))
        behaviour = minimise(project(loop, ["tick", *(event.name for event in model.events)]))
        assert size(behaviour) == row["behaviour"]


@pytest.mark.parametrize("row", rows(slow_from=1_000, most=3_000))
def test_the_plain_implementation_gives_the_expected_sizes_and_the_same_language(row):
    model = nsclang.load(CASES / row["model"], row["constants"])
    assert list(plain.Plant(model, requirements=False).graph().size) == row["plant"]
    supervisor = plain.synthesise(model).supervisor
    assert (supervisor and list(supervisor.size)) == row["supervisor"]
    if supervisor:
        assert plain.violations(model, supervisor) == {}
        assert plain.minimise(graph_of(nsclang.synthesise(model).supervisor)) == supervisor
    if "behaviour" in row:
        assert list(plain.behaviour(plain.closed_loop(model, supervisor)).size) == row["behaviour"]


@pytest.mark.slow
def test_the_untimed_factory_has_the_size_that_libfaudes_gives():
    verdict = nsclang.synthesise(nsclang.load(CASES / "factory7.nsc")).verdict
    assert (verdict.states, verdict.transitions) == (1_062_882, 6_088_608)


@pytest.mark.parametrize("name", ["pedestrian", "retry", "example3", "example7"])
def test_leaving_out_pointless_commands_keeps_the_behaviour(name):
    model = nsclang.load(CASES / f"{name}.nsc")
    every, pruned = (plain.synthesise(model, pruning=pruning).supervisor for pruning in ("none", "pointless"))
    assert every != pruned
    assert plain.behaviour(plain.closed_loop(model, every)) == plain.behaviour(plain.closed_loop(model, pruned))
