"""`nsc explain`: why no supervisor exists or why a command is withheld, and which changes would help."""

import argparse

from nsclang.cli import arguments, console, trace_options
from nsclang.cli.destinations import Destinations
from nsclang.explanations.budget import Clock
from nsclang.explanations.explanation import Case, brief_story
from nsclang.model.flat import Model
from nsclang.options import Options


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    trace_options.register(parser, "ask what is withheld after this run", "the losing run")
    arguments.add_repeated(
        parser,
        "--command",
        "commands",
        "EVENT",
        "ask about this event or tick only; without a trace, where it has the best chance",
    )
    parser.add_argument("--no-remedies", dest="remedies", action="store_false", help="do not try changes to the model")
    arguments.add_options(parser)


def story(model: Model, options: Options, engine: str = "explicit") -> str:
    """What `compile` says when there is no supervisor."""
    told = brief_story(model, options, engine)
    more = (
        "searches longer, and tries remedies"
        if told.startswith("No losing run")
        else "tries remedies, and can draw the run"
    )
    return f"{told}\n\n`nsc explain` {more}."


def run(args: argparse.Namespace) -> int:
    destinations = Destinations(args, trace_options.FORMATS)
    clock = Clock(arguments.options_from(args))
    model = arguments.load_model(args)
    destinations.check(*model.files, args.trace_file)
    steps, tell = trace_options.steps_from(args), destinations.tell
    case = Case(model, clock, steps, args.commands)
    if case.refusal:
        tell(f"{trace_options.title_of(model)}: {str(case.refusal).rstrip('.')}.\n")
        if steps is not None or args.commands:
            console.note("note: without a supervisor, no one command can be asked about\n")
    prose = case.story(args.remedies)
    tell(str(prose))
    if prose.runs:
        trace_options.write_run(destinations, prose.runs[0])
    elif destinations.formats:
        console.note("nothing is written, since there is no losing run")
    if args.remedies and case.wants_remedies:
        tell(f"\n{case.advice(case.findings(prose))}")
    return case.refusal.exit_status if case.refusal else 0
