"""The product agrees with the plain implementation, with its kernels off and on."""

import pytest
from hypothesis import Phase, given, note, settings
from hypothesis import strategies as st

import nsclang
from tests import plain
from tests.agreement.compare import compare, small_system
from tests.agreement.random_models import VARIANTS, random_model

SEEDS = st.integers(0, 2**32)
UNSHRUNK = [Phase.generate]  # A smaller seed is no simpler; `python -m tests.agreement` shrinks the text.


def compare_up_to_a_solved_one(variant, first, limit):
    """So that no example passes on unsolvable or trivial models alone."""
    for seed in range(first * 100, first * 100 + 100):
        text, goals = random_model(seed, variant)
        note(f"// seed {seed}, {goals}\n{text}")
        if compare(text, goals, limit=limit) == "solved":
            return
    pytest.fail("a hundred models in a row were of no interest")


@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=1, phases=UNSHRUNK)
@given(seed=SEEDS)
def test_every_stage_and_verdict_agree(variant, seed):
    compare_up_to_a_solved_one(variant, seed, limit=600)


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=2, phases=UNSHRUNK)
@given(seed=SEEDS)
def test_they_agree_on_more_models(variant, seed):
    compare_up_to_a_solved_one(variant, seed + 2**32, limit=1500)


@settings(max_examples=20, phases=UNSHRUNK)
@given(seed=SEEDS, variant=st.sampled_from(["everything", "ranges", "control loss", "event delays"]))
def test_the_plain_game_bound_changes_no_result(seed, variant):
    text, goals = random_model(seed, variant)
    model = nsclang.loads(text)
    try:
        small_system(model, 1000)
        unbounded = plain.synthesise(model, **goals, pruning="pointless", max_pairs=1000)
    except (plain.TooLargeError, plain.UnboundedCapacityError):
        return
    assert plain.synthesise(model, **goals, pruning="lost").supervisor == unbounded.supervisor
