"""A model whose names are legal in nsclang and on no target."""

from functools import cache

import nsclang
from nsclang.control import derive
from nsclang.syntax.names import quote

AWKWARD = [
    *(
        "Step",
        "step",
        "TIME",
        "a__b_",
        "a_b",
        "class",
        "größe",
        "groesse",
        "NULL",
        "EOF",
        "M[1].start",
        "2nd",
        "启动",
        "停止",
    ),
    *("end *) (* x", 'say "hi"', "it's", "a < b && c > d", "*/ /* ??/ \\", "]]> --> {{ x }} $N", '"""', "%s"),
    *("a_very_long_name_1_that_differs_in_the_middle", "a_very_long_name_2_that_differs_in_the_middle"),
]


def awkward_source():
    """A ring of all the names, every second one controllable."""
    events = [f"{'uncontrollable' if i % 2 else 'forcible'} {quote(name)} after 1;" for i, name in enumerate(AWKWARD)]
    moves = [f"s{i} -> s{(i + 1) % len(AWKWARD)} on {quote(name)};" for i, name in enumerate(AWKWARD)]
    states = ", ".join(f"s{i}" for i in range(1, len(AWKWARD)))
    return f"{' '.join(events)} plant P {{ initial marked state s0; state {states}; {' '.join(moves)} }}"


@cache
def awkward_controller():
    return derive(nsclang.synthesise(nsclang.loads(awkward_source(), name='3 "*) */ <ö>.nsc')))
