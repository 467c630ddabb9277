"""`nsc explain`: why no supervisor exists or why a command is withheld, and which changes would help."""

import argparse
import time
from collections.abc import Callable, Collection
from dataclasses import replace

import nsclang
from nsclang.cli import arguments, console, trace_options
from nsclang.cli.destinations import Destinations
from nsclang.diagnostics.wording import closest, counted, listing
from nsclang.errors import LimitError, NoSupervisorError, UsageError, VerificationError
from nsclang.explain.budget import BRIEF, THOROUGH, cause_of
from nsclang.explain.prose import Prose, filled
from nsclang.explain.remedies import trials
from nsclang.explain.story import Narrator, why_no_supervisor
from nsclang.explain.withheld import Inquiry
from nsclang.model.flat import TICK, Model
from nsclang.options import Options
from nsclang.results import Synthesis
from nsclang.traces.replay import replay
from nsclang.traces.text import Step, parse

_BRIEF_SECONDS = 20.0
"""A backstop for `compile`. The budget of work normally ends the search long before."""
_MOST_SHUT_OUT = 3
"""How many shut-out events get a story without being asked for by name."""


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    trace_options.register(parser, "ask what is withheld after this run", "the losing run")
    parser.add_argument(
        "--command",
        metavar="EVENT",
        dest="commands",
        action="append",
        default=[],
        help="ask about this event or tick only; without a trace, where it is first withheld; may be repeated",
    )
    parser.add_argument("--no-remedies", dest="remedies", action="store_false", help="do not try changes to the model")
    arguments.add_options(parser)


def story(model: Model, options: Options) -> str:
    """What `compile` says when there is no supervisor. Quick, whatever the model's size."""
    seconds = min(_BRIEF_SECONDS, _BRIEF_SECONDS if options.max_seconds is None else options.max_seconds)
    try:
        prose = _story(model, replace(options, max_seconds=seconds), BRIEF)
    except LimitError as error:
        return filled(
            f"No losing run can be shown: {cause_of(error)}. `nsc explain` searches longer, and tries remedies."
        )
    return f"{prose}\n\n`nsc explain` tries remedies, and can draw the run."


def run(args: argparse.Namespace) -> int:
    destinations = Destinations(args, trace_options.FORMATS)
    model, options = arguments.load_model(args), arguments.options_from(args)
    destinations.check(*model.files, args.trace_file)
    steps, tell = trace_options.steps_from(args), destinations.tell
    names = [_move(model, text) for text in args.commands]
    needed: Collection[str] = ()
    started = time.monotonic()

    def in_time_left() -> Options:
        limit = options.max_seconds
        return options if limit is None else replace(options, max_seconds=limit - (time.monotonic() - started))

    try:
        synthesis = nsclang.synthesise(model, options)
    except (NoSupervisorError, VerificationError) as error:
        status = error.exit_status
        tell(f"{trace_options.title_of(model)}: {str(error).rstrip('.')}.\n")
        if steps is not None or names:
            console.note("note: without a supervisor, no one command can be asked about\n")
        try:
            prose = _story(model, in_time_left(), THOROUGH)
        except LimitError as limit:
            prose = Prose()
            prose.paragraph(f"No losing run can be shown: {cause_of(limit)}.")
    else:
        status, prose = 0, _inquire(replace(synthesis, options=in_time_left()), steps, names)
        asked = [name.removesuffix("!") for name in names]
        needed = [e for e in synthesis.verdict.unused_events if steps is None and (e in asked or not asked)]
    tell(str(prose))
    if prose.runs:
        trace_options.write_run(destinations, prose.runs[0])
    elif destinations.formats:
        console.note("nothing is written, since there is no losing run")
    if args.remedies and (status or needed):
        _remedies(model, in_time_left(), needed, tell)
    return status


def _story(model: Model, options: Options, work: int) -> Prose:
    prose = why_no_supervisor(model, options, work)
    if prose is None:
        prose = Prose()
        if model.network and model.network.unobservable_commands:
            prose.paragraph("A supervisor would exist if it saw all its own commands, by `--method exact`.")
        elif options.method == "paper":
            prose.paragraph("A supervisor does exist, and the paper's method misses it. Use `--method exact`.")
        else:
            prose.paragraph(
                "Yet the search for a story finds a supervisor. This is a fault in nsclang: please report it."
            )
    return prose


def _inquire(synthesis: Synthesis, steps: list[Step] | None, names: list[str]) -> Prose:
    narrator = Narrator(synthesis.model, synthesis.options, THOROUGH)
    inquiry = Inquiry(narrator, synthesis.supervisor)
    if steps is not None:
        inquiry.after(replay(narrator.walker, steps), names)
        return inquiry.prose
    if not names:
        unused = synthesis.verdict.unused_events
        text = f"A supervisor exists, with {counted(synthesis.supervisor.states, 'state')}"
        if unused:
            inquiry.prose.paragraph(f"{text}, but {listing(unused, most=30)} can never occur under it.")
        else:
            inquiry.prose.paragraph(f"{text}, and shuts out no event. Ask about a command with --command or --trace.")
        names = [_move(synthesis.model, str(Step(event))) for event in unused[:_MOST_SHUT_OUT]]
    for name in names:
        inquiry.first_withheld(name)
    return inquiry.prose


def _move(model: Model, text: str) -> str:
    """What the supervisor can withhold: `tick`, a command, or without channels a controllable event."""
    events = [event.name for event in model.events if event.controllable] + [TICK] * model.timed
    name = text.removesuffix("!")
    if name not in events and text.startswith("`"):
        name = "".join(step.name for step in parse(text, "--command")).removesuffix("!")
    if name not in events:
        guess = closest(name, events)
        hint = f"did you mean {guess}?" if guess else f"it has {listing(events) or 'none'}"
        raise UsageError(f"{model.name} has no controllable event {name}; {hint}")
    return f"{name}!" if model.network and name != TICK else name


def _remedies(model: Model, options: Options, needed: Collection[str], tell: Callable[[str], None]) -> None:
    aim = f"let {listing(list(needed), 'or')} occur" if needed else "give a supervisor"
    others: dict[str, list[str]] = {"fails": [], "undecided": []}
    heading = f"\n{filled(f'Each of these changes, on its own, is confirmed by synthesis to {aim}:')}\n"
    for trial in trials(model, options, needed):
        if trial.outcome != "helps":
            others[trial.outcome].append(trial.title)
            continue
        shut_out = f", but shuts out {listing(trial.shut_out)}" if trial.shut_out else ""
        tell(f"{heading}  - {trial.title}: {counted(trial.states, 'state')}{shut_out}")
        heading = ""
    if heading:
        tell(f"\n{filled(f'No single change that was tried is confirmed to {aim}.')}")
    for outcome, title in (("fails", "Tried in vain"), ("undecided", "Too large to decide within the limits")):
        if others[outcome]:
            tell(f"\n{filled(f'{title}: ' + '; '.join(others[outcome]) + '.')}")
