"""The game with shorter delays bounds the real one. NSCLANG_SEEDS=500 runs many more models than the suite does."""

import os
import re
from random import Random

import pytest

import nsclang
from nsclang import limits
from nsclang.symbolic.game import Game
from nsclang.symbolic.order import bit_order
from nsclang.symbolic.solver import Solver
from tests.explain.claims import check_claims
from tests.symbolic.reference import random_network

SEEDS = range(2 * int(os.environ.get("NSCLANG_SEEDS", "12")))


def slow_network(seed):
    text, goals = random_network(seed)
    lag = Random(seed).choice([1, 2])
    text = re.sub(r"channel observation \{ delay \d", f"channel observation {{ delay {lag}", text)
    return nsclang.loads(text), nsclang.Options(engine="symbolic", **goals)


def always_hurry(patch):
    patch.setattr("nsclang.symbolic.trial.STEPS", 150)
    patch.setattr(Solver, "_is_tangled", lambda solver: solver._may_hurry)


def solved(model, options):
    try:
        return nsclang.synthesise(model, options)
    except nsclang.NoSupervisorError:
        return None


def test_the_closed_loop_is_the_same(monkeypatch):
    hurried = 0
    monkeypatch.setattr("nsclang.symbolic.trial.STEPS", 150)
    for seed in SEEDS:
        model, options = slow_network(seed)
        expected = solved(model, options)
        with monkeypatch.context() as patch:
            always_hurry(patch)
            found = solved(model, options)
        sizes = [s and (s.verdict.states, s.verdict.transitions, s.verdict.unused_events) for s in (found, expected)]
        assert sizes[0] == sizes[1], seed
        hurried += found is not None and found.symbolic.reachable_only
    assert hurried > 0


def test_its_reasons_make_true_stories(monkeypatch):
    always_hurry(monkeypatch)
    told = 0
    for seed in SEEDS:
        model, options = slow_network(seed)
        story = nsclang.explain(model, options, commands=["a"] * (seed % 2), remedies=False).story
        assert not re.search("fault in nsclang|but only|be shown", " ".join(story.split())), seed
        told += check_claims(model, story, roomy=True)
    assert told > len(SEEDS) // 2


@pytest.mark.parametrize(("first", "last"), [(1, 10), (3, 8)])
def test_a_deadline_does_not_fold_the_line(cases, first, last):
    deadline = f"requirement Deadline: M[{last}].finish within 35 after M[{first}].start;"
    game = Game(nsclang.loads((cases / "bus_line.nsc").read_text() + deadline))
    order = limits.run(lambda: bit_order(game), nsclang.Options(), "ordering")
    names = list(dict.fromkeys(game.fields[field].name for field, _ in order))
    assert [name for name in names if re.fullmatch(r"M\[\d+\]", name)] == [f"M[{i}]" for i in range(1, 11)]
