"""What the docs promise of jitter, loss and the other variants, on models with known answers."""

from itertools import product

import pytest

import nsclang
from tests import plain
from tests.agreement.compare import assert_same_synthesis


def variant(cases, name, *changes):
    text = (cases / f"{name}.nsc").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return nsclang.loads(text)


@pytest.mark.parametrize("name", ["retry", "line2"])
@pytest.mark.parametrize("jittery", [["NC"], ["NO"], ["NC", "NO"]], ids=" and ".join)
def test_a_supervisor_for_a_range_is_safe_and_hears_everything_at_each_fixed_delay(cases, name, jittery):
    def with_delays(delays):
        return variant(cases, name, *((f"delay {c}", f"delay {d}") for c, d in zip(jittery, delays, strict=True)))

    synthesis = nsclang.synthesise(with_delays(["0..2"] * len(jittery)))
    assert synthesis.verdict.unused_events == ()
    for delays in product(range(3), repeat=len(jittery)):
        verdict = nsclang.verify_supervisor(with_delays(delays), synthesis.supervisor)
        assert {"safe", "accepts observations"} <= set(verdict.checked) - {f.property for f in verdict.failures}


def test_a_supervisor_for_one_delay_need_not_bear_a_range(cases):
    supervisor = nsclang.synthesise(variant(cases, "line2")).supervisor
    verdict = nsclang.verify_supervisor(variant(cases, "line2", ("delay NO", "delay 0..2")), supervisor)
    assert "accepts observations" in {failure.property for failure in verdict.failures}


@pytest.mark.parametrize(
    ("name", "line", "solvable"),
    [
        ("retry", "loss any;", True),
        ("retry", "loss 2;", True),
        ("pedestrian", "loss any;", False),
        ("pedestrian", "nonforcible all;", False),
        ("pedestrian", "nonforcible jump;", False),
        ("retry", "nonforcible all;", True),
    ],
)
def test_loss_and_slow_commands_on_the_control_channel(cases, name, line, solvable):
    model = variant(cases, name, ("delay NC;", f"delay NC; {line}"))
    assert (assert_same_synthesis(model, {}, kernels=[False]) is not None) == solvable


def test_sending_twice_beats_one_loss_in_a_row(cases):
    model = variant(cases, "pedestrian", ("delay NC; capacity 1;", "delay NC; capacity 2; loss 1;"))
    supervisor = assert_same_synthesis(model, {}, kernels=[False])
    assert list(supervisor.rows[0]) == ["jump!"]
    assert list(supervisor.rows[supervisor.rows[0]["jump!"]]) == ["jump!"]


def test_each_goal_can_be_switched_off(cases):
    """Example 3 blocks if its command comes late, so only a supervisor that need not finish may send it."""
    model = nsclang.load(cases / "example3.nsc", {"NC": 2})
    for goals, commands in [({}, False), ({"time_lock_free": False}, False), ({"nonblocking": False}, True)]:
        supervisor = assert_same_synthesis(model, goals, kernels=[False])
        assert any("a!" in row for row in supervisor.rows) == commands
        assert plain.violations(model, supervisor, **goals) == {}
