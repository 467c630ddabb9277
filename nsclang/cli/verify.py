"""`nsc verify`: check a supervisor from anywhere on its closed loop with a model."""

import argparse

import nsclang
from nsclang.cli import arguments, console, summary
from nsclang.errors import VerificationError
from nsclang.results import Failure
from nsclang.symbolic.supervisor import SymbolicSupervisor
from nsclang.traces.text import spell


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    parser.add_argument("supervisor", metavar="SUPERVISOR", help="in JSON, or any file that `nsc import` reads")
    foreign = parser.add_argument_group("a supervisor from another tool")
    arguments.add_repeated(
        foreign,
        "--automaton",
        "automata",
        "NAME",
        "an automaton of the file that is part of it (default: the file's supervisors)",
    )
    foreign.add_argument("--clock", metavar="EVENT", help="its name for tick")
    arguments.add_goals(parser)
    arguments.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    model, options = arguments.load_model(args), arguments.options_from(args)
    supervisor = nsclang.read_supervisor(args.supervisor, model, options, only=args.automata, clock=args.clock)
    verdict = nsclang.verify_supervisor(model, supervisor, options)
    failed = {failure.property for failure in verdict.failures}
    rows = summary.model_rows(model)
    if isinstance(supervisor, SymbolicSupervisor):
        rows += summary.symbolic_rows(model, supervisor)
    else:
        rows += summary.listed_rows(supervisor, verdict)
    if held := [name for name in verdict.checked if name not in failed]:
        rows.append(("verified" if verdict.ok else "holds", ", ".join(held)))
    console.say(summary.aligned(rows))
    for failure in verdict.failures:
        console.say(f"\n{_told(failure)}")
    return 0 if verdict.ok else VerificationError.exit_status


def _told(failure: Failure) -> str:
    trace = spell(failure.trace) if failure.trace else "(empty: this is at the start)"
    return summary.aligned([("FAILED", failure.property), ("trace", trace), ("then", failure.message)])
