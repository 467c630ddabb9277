"""`nsc verify` catches supervisors that are wrong in known ways."""

import json

import pytest

import nsclang
from tests import plain
from tests.agreement.compare import assert_same_verdict, graph_of

# The paper's figure for its Example 4, with y0 to y9 as 0 to 9.
DRAWN = plain.Dfa(
    (
        {"tick": 1, "j!": 2},
        {"j!": 3},
        {"tick": 3},
        {"tick": 4},
        {"tick": 5, "j?": 7},
        {"p?": 6, "j?": 8},
        {"j?": 9},
        {"tick": 8},
        {"p?": 9},
        {"tick": 9},
    ),
    frozenset({5, 6, 8, 9}),
)


@pytest.fixture
def verify_damaged(run_nsc, cases, tmp_path):
    """Changes the transitions of a model's supervisor, and gives the trace for each property that then fails."""

    def verify(name, remove=None, add=None):
        model, path = cases / f"{name}.nsc", tmp_path / "supervisor.json"
        data = json.loads(nsclang.render(nsclang.synthesise(nsclang.load(model)), "json"))

        def after(trace):
            state = data["initial"]
            for event in trace.split():
                (state,) = (t for s, e, t in data["transitions"] if (s, e) == (state, event))
            return state

        if add:
            data["transitions"].append([after(add[0]), add[1], after(add[2])])
        if remove:
            data["transitions"].remove([after(remove[0]), remove[1], after(" ".join(remove))])
        path.write_text(json.dumps(data))
        status, out, _ = run_nsc("verify", model, path)
        rows = [line.split(maxsplit=1)[1] for line in out.splitlines() if line.startswith(("FAILED", "trace"))]
        failures = dict(zip(rows[::2], rows[1::2], strict=True))
        assert status == (3 if failures else 0)
        return failures

    return verify


def test_an_undamaged_supervisor_passes(verify_damaged):
    assert verify_damaged("line2") == {}


def test_an_unsafe_command_is_caught(verify_damaged):
    failures = verify_damaged("line2", add=("", "start2!", "start1!"))
    assert failures["safe"] == "start2! tick start2"


def test_a_missing_observation_is_caught(verify_damaged):
    failures = verify_damaged("pedestrian", remove=("jump! tick tick", "jump?"))
    assert failures["accepts observations"] == "jump! tick jump tick"


def test_a_missing_tick_is_caught(verify_damaged):
    failures = verify_damaged("pedestrian", remove=("jump! tick tick jump? tick pass?", "tick"))
    assert set(failures) == {"controllable", "time-lock free"}
    assert failures["controllable"].endswith("tick pass?")


def test_waiting_too_long_is_caught(verify_damaged):
    failures = verify_damaged("pedestrian", add=("", "tick", ""))
    assert failures["safe"] == "tick tick pass"


def test_a_disabled_uncontrollable_event_is_caught_without_channels(verify_damaged):
    assert (
        verify_damaged("cell", remove=("tick a11 tick tick tick", "b11"))["controllable"] == "tick a11 tick tick tick"
    )


def test_the_papers_drawn_supervisor_runs_the_pedestrian_over_under_preempts_tick(cases):
    model = nsclang.load(cases / "example4.nsc")
    assert "nonblocking" in assert_same_verdict(model, DRAWN, {}, kernels=[False])
    loop = plain.determinise(plain.closed_loop(model, DRAWN))
    state = loop.initial
    for event in ["tick", "j!", "tick", "p"]:
        state = dict(loop.moves[state])[event]
    assert state <= plain.violations(model, DRAWN)["nonblocking"]


def test_the_papers_drawn_supervisor_has_our_closed_loop_under_preempts_all(cases):
    model = nsclang.load(cases / "example4_preempts_all.nsc")
    assert assert_same_verdict(model, DRAWN, {}, kernels=[False]) == set()
    ours = graph_of(nsclang.closed_loop(model, nsclang.synthesise(model).supervisor))
    drawn = plain.closed_loop(model, DRAWN)
    # The figure marks fewer states than hold a marked one, so only the languages are equal.
    assert plain.minimise(ours._replace(marked=frozenset())) == plain.minimise(drawn._replace(marked=frozenset()))
