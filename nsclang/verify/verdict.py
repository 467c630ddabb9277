"""From a supervisor to its verdict."""

from nsclang.automata.graph import UNBOUNDED, Rows, Table
from nsclang.automata.subsets import Subsets
from nsclang.native import call, stage, vector
from nsclang.network.closed_loop import Loop, close_loop
from nsclang.network.system import System
from nsclang.options import Options
from nsclang.results import Failure, Property, Verdict
from nsclang.verify.properties import Inspector, Reversed, Tracer


def judge(system: System, supervisor: Rows, options: Options) -> Verdict:
    alphabet, timed = system.alphabet, system.model.timed
    with stage("verification") as counts:
        loop = close_loop(system, supervisor)
        counts["states"] = loop.rows.states()
        inspector = _inspect(system, loop)
        outcomes: dict[Property, Failure | None] = {}

        message = "a requirement is broken"
        outcomes["safe"] = _failure(system, loop, "safe", inspector.unsafe, message)
        refused = alphabet.labels[inspector.refused].name
        if system.networked:
            message = f"{refused} can arrive, and the supervisor does not accept it"
            outcomes["accepts observations"] = _failure(
                system, loop, "accepts observations", inspector.refusing, message
            )
            outcomes["controllable"] = _response_failure(system, loop, inspector)
        else:
            message = f"the supervisor disables {refused}, which is uncontrollable"
            failures = [
                _failure(system, loop, "controllable", inspector.refusing, message),
                _stall(system, loop, inspector),
            ]
            outcomes["controllable"] = min(filter(None, failures), key=lambda failure: len(failure.trace), default=None)

        if options.nonblocking or (options.time_lock_free and timed):
            backwards = Reversed(loop.rows, vector("int8", [1] * len(alphabet)))
            call(backwards.build)
            if options.nonblocking:
                message = "no marked state can be reached"
                outcomes["nonblocking"] = _failure(system, loop, "nonblocking", call(backwards.first_blocking), message)
            if options.time_lock_free and timed:
                state, message = call(backwards.first_time_lock), "no tick can ever follow"
                outcomes["time-lock free"] = _failure(system, loop, "time-lock free", state, message)

        in_plant = {name for plant in system.model.plants for name in plant.alphabet}
        unused = alphabet.names(label for label in alphabet.controllable if not inspector.occurs[label])
        return Verdict(
            checked=tuple(outcomes),
            failures=tuple(filter(None, outcomes.values())),
            states=loop.rows.states(),
            transitions=len(loop.rows.target),
            unused_events=tuple(name for name in unused if name in in_plant),
        )


def _inspect(system: System, loop: Loop) -> Inspector:
    alphabet = system.alphabet
    inspector = Inspector(loop, alphabet, alphabet.observations if system.networked else alphabet.uncontrollable)
    call(inspector.inspect)
    return inspector


def _stall(system: System, loop: Loop, inspector: Inspector) -> Failure | None:
    """A withheld tick that no finite run of forcible commands makes good, judged for each state of the supervisor."""
    alphabet = system.alphabet
    urgent = alphabet.forcible.intersection(alphabet.commands)
    commands = Reversed(loop.right.rows, vector("int8", [label in urgent for label in range(len(alphabet))]))
    call(commands.build)
    state = call(commands.first_without_response, inspector.restless)
    remedy = "no run of commands brings it to rest" if system.networked else "leaves no forcible event enabled"
    return _failure(system, loop, "controllable", state, f"the supervisor withholds tick, and {remedy}")


def _response_failure(system: System, loop: Loop, inspector: Inspector) -> Failure | None:
    """The condition is about estimates, and one state of a supervisor may stand for several.

    Judging them together is stricter and cheaper, so only a failure is judged again, on the closed loop's own observer.
    """
    if _stall(system, loop, inspector) is None:
        return None
    observer = Subsets("estimates", Table(loop.rows), len(system.alphabet), system.alphabet.plant_events)
    observer.begin()
    call(observer.explore, UNBOUNDED)
    refined = close_loop(system, observer.rows)
    return _stall(system, refined, _inspect(system, refined))


def _failure(system: System, loop: Loop, broken: Property, state: int, message: str) -> Failure | None:
    if state < 0:
        return None
    tracer = Tracer(loop.rows)
    call(tracer.find_parents, state)
    labels = []
    while state:
        labels.append(tracer.label[state])
        state = tracer.parent[state]
    return Failure(broken, system.alphabet.names(reversed(labels)), message)
