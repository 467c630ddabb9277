"""`nsc verify`: check a supervisor from anywhere on its closed loop with a model."""

import argparse

import nsclang
from nsclang.cli import arguments, console, summary
from nsclang.emit.json_reader import read_supervisor
from nsclang.errors import VerificationError
from nsclang.results import Failure
from nsclang.traces.text import spell


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    parser.add_argument("supervisor", metavar="SUPERVISOR.json", help="as `nsc compile -o` writes it")
    arguments.add_goals(parser)
    arguments.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    model = arguments.load_model(args)
    supervisor = read_supervisor(args.supervisor, model)
    verdict = nsclang.verify_supervisor(model, supervisor, arguments.options_from(args))
    failed = {failure.property for failure in verdict.failures}
    rows = summary.model_rows(model)
    rows.append(("supervisor", summary.size(supervisor.states, supervisor.transitions)))
    rows.append(("closed loop", summary.size(verdict.states, verdict.transitions)))
    if held := [name for name in verdict.checked if name not in failed]:
        rows.append(("verified" if verdict.ok else "holds", ", ".join(held)))
    console.say(summary.aligned(rows))
    for failure in verdict.failures:
        console.say(f"\n{_told(failure)}")
    return 0 if verdict.ok else VerificationError.exit_status


def _told(failure: Failure) -> str:
    trace = spell(failure.trace) if failure.trace else "(empty: this is at the start)"
    return summary.aligned([("FAILED", failure.property), ("trace", trace), ("then", failure.message)])
