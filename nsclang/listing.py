"""The explicit engine, which lists states. Each function here is a prefix of `synthesise`."""

from nsclang import native
from nsclang.automata.alphabet import Alphabet
from nsclang.automata.automaton import Automaton
from nsclang.automata.graph import UNBOUNDED, Rows
from nsclang.automata.minimise import minimal
from nsclang.automata.product import Product
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.report import capped
from nsclang.diagnostics.types import Diagnostic
from nsclang.diagnostics.wording import shown
from nsclang.errors import InputError, NoSupervisorError, VerificationError
from nsclang.model.advice import dropped_starts, idle_events
from nsclang.model.flat import Model
from nsclang.native.session import current
from nsclang.network.closed_loop import explore, supervisor_rows
from nsclang.network.survey import QUICK, THOROUGH, survey
from nsclang.network.system import System
from nsclang.options import Options
from nsclang.outcomes import withheld
from nsclang.results import Synthesis, Verdict
from nsclang.synthesis import conventional, exact, paper, partial
from nsclang.verify.verdict import judge


def check(model: Model, options: Options) -> tuple[Diagnostic, ...]:
    """The warnings that take exploring to find, for a plant that is small enough to explore at once."""
    with native.forced(compiled=False):
        return native.run(lambda: survey(model, QUICK, want_capacities=False).warnings, options)


def plant(model: Model, options: Options) -> Automaton:
    """The timed plant, without requirements."""

    def job() -> Automaton:
        with native.stage("plant"):
            alphabet = Alphabet(model)
            product = Product(model, alphabet, ())
            native.call(product.explore, UNBOUNDED)
            return alphabet.automaton("plant", product.rows, product.describe)

    return native.run(job, options, "plant")


def networked(model: Model, options: Options) -> Automaton:
    """Π of the plant with its requirements; by the paper's method, its Definition 10. Without channels, G ‖ R⊥."""

    def job() -> Automaton:
        system = System(survey(model, effort=0).model)
        if system.networked and options.method == "paper":
            graph = paper.networked_plant(system)
            return system.alphabet.automaton("networked", graph.rows, lambda x: paper.describe(system, graph, x))
        with native.stage("networked plant"):
            native.call(system.graph.explore, UNBOUNDED)
            return system.alphabet.automaton("networked", system.graph.rows, system.describe)

    return native.run(job, options, "networked")


def synthesise(model: Model, options: Options) -> Synthesis:
    """The most permissive supervisor, minimised and verified. Raises `NoSupervisorError` if there is none."""
    _refuse_unsupported(model, options)

    def job() -> Synthesis | None:
        if model.network and options.method != "paper":
            native.foresee(lambda: exact.rehearsal(model))
        surveyed = survey(model, THOROUGH)
        system = System(surveyed.model)
        supervisor = _minimal_supervisor(system, options)
        if supervisor is None:
            return None
        verdict = judge(system, supervisor, options)
        if not verdict.ok:
            raise VerificationError(withheld(verdict, options))
        automaton = system.alphabet.automaton("supervisor", supervisor)
        warnings = capped(surveyed.warnings + _dropped(system, supervisor) + idle_events(model, verdict.unused_events))
        return Synthesis(surveyed.model, options, automaton, verdict, warnings, tuple(current().statistics))

    synthesis = native.run(job, options, "synthesis")
    if synthesis is None:
        by_paper = options.method == "paper" and model.network is not None
        raise NoSupervisorError("the paper's method finds no supervisor" if by_paper else "no supervisor exists")
    return synthesis


def closed_loop(model: Model, supervisor: Automaton, options: Options) -> Automaton:
    """The plant, the channels and a supervisor together."""
    return explore(model, supervisor, options).automaton


def verify_supervisor(model: Model, supervisor: Automaton, options: Options) -> Verdict:
    """Check any supervisor on its closed loop. Events are matched by name, and one that it lacks is never allowed."""
    _refuse_hidden_events(model)

    def job() -> Verdict:
        system = System(survey(model, THOROUGH).model)
        return judge(system, supervisor_rows(system, supervisor), options)

    return native.run(job, options, "verification")


def _minimal_supervisor(system: System, options: Options) -> Rows | None:
    method = paper if options.method == "paper" else exact
    if system.networked is None:
        method = partial if system.alphabet.hidden else conventional
    supervisor = method.synthesise(system, options)
    if supervisor is None:
        return None
    with native.stage("minimisation") as counts:
        supervisor = minimal(supervisor, len(system.alphabet))
        counts["states"] = supervisor.states()
        return supervisor


def _refuse_unsupported(model: Model, options: Options) -> None:
    _refuse_hidden_events(model)
    if model.network and model.network.unobservable_commands and options.method != "paper":
        message = "with unobservable commands there is no unique best supervisor, so the exact method cannot be used"
        raise InputError(
            Diagnostic(Code.UNSUPPORTED_BY_METHOD, message, model.network.control.span, "use `--method paper`")
        )


def _refuse_hidden_events(model: Model) -> None:
    hidden = next((event for event in model.events if event.controllable and not event.observable), None)
    if hidden is not None and model.network is None:
        message = f"{shown(hidden.name)} is controllable and unobservable, which needs channels"
        hint = "drop `unobservable`; or, if it is commanded and never reported, add `channel observation { delay 0; }`"
        raise InputError(Diagnostic(Code.UNSUPPORTED_BY_METHOD, message, hidden.span, hint))


def _dropped(system: System, supervisor: Rows) -> tuple[Diagnostic, ...]:
    kept = {frozenset(start.values.items()) for start in supervisor.starts}
    starts = system.plant.rows.starts
    dropped = [start.values for start in starts if frozenset(start.values.items()) not in kept]
    return dropped_starts(system.model, dropped, len(dropped), len(starts))
