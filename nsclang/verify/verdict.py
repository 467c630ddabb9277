"""From a supervisor to its verdict."""

from collections.abc import Callable
from functools import partial

from nsclang.automata.graph import Rows, Table
from nsclang.automata.subsets import determinised
from nsclang.native import call, side_by_side, stage, vector
from nsclang.network.closed_loop import Loop, close_loop
from nsclang.network.system import System
from nsclang.options import Options
from nsclang.results import Failure, Property, Verdict
from nsclang.verify.properties import Backwards, Inspector, Reversed, Tracer


def judge(system: System, supervisor: Rows, options: Options) -> Verdict:
    alphabet = system.alphabet
    with stage("verification") as counts:
        loop = close_loop(system, supervisor)
        counts["states"] = loop.rows.states()
        inspector = _inspector(system, loop)
        backwards = Reversed(loop.rows, vector("int8", [1] * len(alphabet)))
        side_by_side([partial(call, inspector.inspect), partial(call, backwards.build)])
        outcomes = _local_properties(system, loop, inspector) | _goals(system, loop, backwards, options)
        in_plant = {name for plant in system.model.plants for name in plant.alphabet}
        unused = alphabet.names(label for label in alphabet.controllable if not inspector.occurs[label])
        return Verdict(
            checked=tuple(outcomes),
            failures=tuple(filter(None, outcomes.values())),
            states=loop.rows.states(),
            transitions=len(loop.rows.target),
            unused_events=tuple(name for name in unused if name in in_plant),
            withholds_tick=inspector.withholds.to_numpy() != 0 if system.networked or not alphabet.hidden else None,
        )


def _local_properties(system: System, loop: Loop, inspector: Inspector) -> dict[Property, Failure | None]:
    unsafe = _failure(system, loop, "safe", inspector.unsafe, "a requirement is broken")
    refused = system.alphabet.labels[inspector.refused].name
    if system.networked:
        message = f"{refused} can arrive, and the supervisor does not accept it"
        return {
            "safe": unsafe,
            "accepts observations": _failure(system, loop, "accepts observations", inspector.refusing, message),
            "controllable": _response_failure(system, loop, inspector),
        }
    message = f"the supervisor disables {refused}, which is uncontrollable"
    failures = [_failure(system, loop, "controllable", inspector.refusing, message), _stall(system, loop, inspector)]
    return {"safe": unsafe, "controllable": min(filter(None, failures), key=lambda f: len(f.trace), default=None)}


def _goals(system: System, loop: Loop, backwards: Reversed, options: Options) -> dict[Property, Failure | None]:
    searches: dict[Property, tuple[Callable[[], int], str]] = {}
    if options.nonblocking:
        searches["nonblocking"] = Backwards(backwards).first_blocking, "no marked state can be reached"
    if options.time_lock_free and system.model.timed:
        searches["time-lock free"] = Backwards(backwards).first_time_lock, "no tick can ever follow"
    states = side_by_side([partial(call, search) for search, _ in searches.values()])
    return {
        goal: _failure(system, loop, goal, state, message)
        for (goal, (_, message)), state in zip(searches.items(), states, strict=True)
    }


def _inspector(system: System, loop: Loop) -> Inspector:
    alphabet = system.alphabet
    return Inspector(loop, alphabet, set(alphabet.observations if system.networked else alphabet.uncontrollable))


def _stall(system: System, loop: Loop, inspector: Inspector) -> Failure | None:
    """A withheld tick that no finite run of forcible commands makes good, judged for each state of the supervisor."""
    alphabet = system.alphabet
    urgent = alphabet.forcible.intersection(alphabet.commands)
    commands = Reversed(loop.right.rows, vector("int8", [label in urgent for label in range(len(alphabet))]))
    call(commands.build)
    state = call(Backwards(commands).first_without_response, inspector.restless)
    remedy = "no run of commands brings it to rest" if system.networked else "leaves no forcible event enabled"
    return _failure(system, loop, "controllable", state, f"the supervisor withholds tick, and {remedy}")


def _response_failure(system: System, loop: Loop, inspector: Inspector) -> Failure | None:
    """The condition is about estimates, and one state of a supervisor may stand for several.

    Judging them together is stricter and cheaper, so only a failure is judged again, on the closed loop's own observer.
    """
    if _stall(system, loop, inspector) is None:
        return None
    observer = determinised("estimates", Table(loop.rows), len(system.alphabet), system.alphabet.plant_events)
    refined = close_loop(system, observer.rows)
    inspector = _inspector(system, refined)
    call(inspector.inspect)
    return _stall(system, refined, inspector)


def _failure(system: System, loop: Loop, broken: Property, state: int, message: str) -> Failure | None:
    if state < 0:
        return None
    tracer = Tracer(loop.rows)
    call(tracer.find_parents, state)
    labels = []
    while tracer.parent[state] >= 0:
        labels.append(tracer.label[state])
        state = tracer.parent[state]
    start = next(start for start in loop.rows.starts if start.state == state)
    return Failure(broken, system.alphabet.trace(start, reversed(labels)), message)
