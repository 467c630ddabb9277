"""Models that are large in one way each. Sizes are counted here; time is for the benchmarks."""

import pytest

import nsclang
from tests import plain


def counts(synthesis):
    return {name: count for stage in synthesis.statistics for name, count in stage.counts}


@pytest.mark.parametrize("name", ["line2_failing", "line4"])
def test_little_more_is_explored_than_is_kept(cases, name):
    found = counts(nsclang.synthesise(nsclang.load(cases / f"{name}.nsc")))
    assert found["estimates"] <= 1.5 * found["estimates kept"]


def test_more_commands_than_fit_in_a_word():
    model = nsclang.loads("""
        forcible step[1..70] after 1..;
        plant Ring { var n: 0..69 = 0; marked when n == 0; on step[k in 1..70] when n == k - 1 do n := k % 70; }
        channel control { delay 1; }
        channel observation { delay 1; }""")
    supervisor = nsclang.synthesise(model).supervisor
    assert (supervisor.states, supervisor.transitions) == plain.synthesise(model).supervisor.size


def test_a_long_wait_is_a_long_chain():
    model = nsclang.loads("""
        forcible start;
        uncontrollable finish after 50000;
        plant M { initial marked state Idle; state Busy; Idle -> Busy on start; Busy -> Idle on finish; }""")
    assert nsclang.synthesise(model).supervisor.states == 1 + 50_001


@pytest.mark.slow
def test_five_networked_machines(cases):
    """No other implementation reaches this model, so the size guards against change; verification vouches for it."""
    synthesis = nsclang.synthesise(nsclang.load(cases / "line5.nsc"), nsclang.Options(max_memory=8 << 30))
    assert (synthesis.supervisor.states, synthesis.supervisor.transitions) == (377_075, 1_515_783)
    assert synthesis.verdict.unused_events == ()
