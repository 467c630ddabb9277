"""Checks what an explanation says against the plain implementation."""

import re

from nsclang.traces.replay import replay
from nsclang.traces.text import parse
from nsclang.traces.walker import Walker, without_network
from tests import plain
from tests.plain.graphs import reachable
from tests.plain.plant import ILLEGAL

_EXAMPLE = re.compile(r"this\s+run\s+(breaks|ends\s+in\s+a\s+block|ends\s+in\s+a\s+time-lock)(?s:.*?)\n +trace: (.*)")
_WHOLE_RUN = re.compile(r"\n\n  trace: (.*)\n\nThis (breaks|is a block|is a time-lock)")


def check_claims(model, text):
    """Every trace in the text replays, and on the plain implementation it can end as the text says."""
    model = without_network(model) if "--no-network" in text else model
    claims = [(trace, claim) for claim, trace in _EXAMPLE.findall(text)] + _WHOLE_RUN.findall(text)
    assert len(claims) == text.count("trace: ")
    world = plain.NetworkedPlant(model) if model.network else plain.Plant(model)

    def moves(state):
        return world.moves(state) if model.network else world.moves(state).items()

    def ends_as_claimed(state, claim):
        if claim == "breaks":
            return (state[0] if model.network else state) == ILLEGAL
        future = reachable([state], lambda s: [target for _, target in moves(s)])
        if claim.endswith("block"):
            return not any(map(world.is_marked, future))
        return not any(event == "tick" for s in future for event, _ in moves(s))

    for trace, claim in claims:
        names = [step.name for step in parse(trace)]
        assert list(replay(Walker(model), parse(trace)).names) == names
        states = {world.initial}
        for name in names:
            states = {target for state in states for event, target in moves(state) if event == name}
        assert any(ends_as_claimed(state, claim) for state in states), (trace, claim)
    return len(claims)
