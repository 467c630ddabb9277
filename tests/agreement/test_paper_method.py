"""Whatever the paper's method hands out is right, and allows no more than the exact method does."""

from dataclasses import replace

import pytest

import nsclang
from nsclang.automata.operations import minimise, project
from tests import plain
from tests.agreement.compare import graph_of, small_system
from tests.agreement.random_models import random_model


def allows_no_more(smaller, larger):
    pairs = [(smaller.initial, larger.initial)]
    for small, large in pairs:
        moves = dict(larger.moves(large))
        for label, target in smaller.moves(small):
            if label not in moves:
                return False
            if (target, moves[label]) not in pairs:
                pairs.append((target, moves[label]))
    return True


def behaviour(model, supervisor):
    names = {"tick", *(event.name for event in model.events)}
    return minimise(project(nsclang.closed_loop(model, supervisor), names))


@pytest.mark.parametrize("hidden_commands", [False, True])
@pytest.mark.parametrize("variant", ["fifo, any, preempts tick", "any, fifo, preempts all"])
def test_its_supervisors_pass_the_plain_checks(variant, hidden_commands):
    solved = 0
    for seed in range(100):
        model = nsclang.loads(random_model(seed, variant)[0])
        hidden = frozenset(event.name for event in model.events if event.controllable and hidden_commands)
        blind = replace(model, network=replace(model.network, unobservable_commands=hidden))
        try:
            small_system(model, 300)
            synthesis = nsclang.synthesise(blind, nsclang.Options(method="paper"))
        except (plain.TooLargeError, nsclang.NoSupervisorError, nsclang.VerificationError):
            continue
        assert not any(plain.violations(model, plain.minimise(graph_of(synthesis.supervisor))).values())
        exact = nsclang.synthesise(model).supervisor
        assert allows_no_more(behaviour(model, synthesis.supervisor), behaviour(model, exact))
        solved += 1
    assert solved >= 5
