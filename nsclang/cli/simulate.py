"""`nsc simulate`: run the closed loop at random, from a trace, or by hand."""

import argparse
from dataclasses import replace
from random import Random

import nsclang
from nsclang.automata.automaton import Automaton
from nsclang.cli import arguments, console, simulate_controller, trace_options
from nsclang.cli.destinations import Destinations
from nsclang.cli.stepping import step_by_hand
from nsclang.errors import NoSupervisorError, UsageError
from nsclang.limits.watch import stop_the_clock
from nsclang.model.flat import Model
from nsclang.symbolic.supervisor import SymbolicSupervisor
from nsclang.traces.replay import replay
from nsclang.traces.simulation import Loop
from nsclang.traces.table import table
from nsclang.traces.text import MAX_STEPS, Step
from nsclang.traces.tracking import Tracker, first_start, named_start, with_plant_events
from nsclang.traces.walker import Walker, without_network

_TICKS = 20


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    trace_options.register(parser, "replay this run", "the run")
    parser.add_argument(
        "--ticks",
        metavar="N",
        type=int,
        help=f"run at random for N ticks, or N events if untimed (default: {_TICKS}, or 0 after a trace or with -i)",
    )
    parser.add_argument(
        "--seed", metavar="N", type=int, default=0, help="the same seed gives the same run (default: 0)"
    )
    parser.add_argument("-i", "--interactive", action="store_true", help="choose each step by hand")
    control = parser.add_mutually_exclusive_group()
    control.add_argument(
        "--controller",
        action="store_true",
        help=f"run the generated controller, by default for {simulate_controller.TICKS} ticks; a .svg is its timeline",
    )
    control.add_argument("--supervisor", metavar="FILE.json", help="use this supervisor instead of synthesising one")
    control.add_argument("--unsupervised", action="store_true", help="use no supervisor: any command may be sent")
    parser.add_argument("--no-network", action="store_true", help="leave the model's channels out")
    simulate_controller.register(parser)
    arguments.add_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.ticks is not None and not 0 <= args.ticks <= MAX_STEPS:
        raise UsageError(f"--ticks must be from 0 to {MAX_STEPS:,}")
    if args.interactive and args.trace_file == "-":
        raise UsageError("--interactive needs standard input, so the trace cannot come from there")
    simulate_controller.check(args)
    destinations = Destinations(args, trace_options.FORMATS)
    model = arguments.load_model(args)
    destinations.check(*model.files, args.trace_file, args.supervisor)
    model = without_network(model) if args.no_network else model
    if args.controller:
        return simulate_controller.run(args, model, destinations)
    steps = trace_options.steps_from(args)
    guided = steps is not None or args.interactive
    loop, steps = _loop(args, model, _supervisor(args, model, guided), steps or [])
    played, random = replay(loop.walker, steps, prefer=loop.starts), Random(args.seed)
    played = loop.wander(played, random, _TICKS * (not guided) if args.ticks is None else args.ticks)
    if args.interactive:
        stop_the_clock()
        played = step_by_hand(loop, played, random, destinations.tell)
    else:
        destinations.tell(table(played))
    destinations.tell("\n".join(["", f"trace: {played}", *loop.remarks(played)]))
    trace_options.write_run(destinations, played)
    return 0


def _loop(
    args: argparse.Namespace, model: Model, supervisor: Automaton | SymbolicSupervisor | None, steps: list[Step]
) -> tuple[Loop, list[Step]]:
    options = arguments.options_from(args)
    # The time that a person takes to choose is not the program's.
    untimed = replace(options, max_seconds=None, progress=None) if args.interactive else options
    if not isinstance(supervisor, SymbolicSupervisor):
        return Loop(Walker(model, untimed, sized=args.engine != "symbolic"), supervisor), steps
    tracker, start = Tracker(model, supervisor), named_start(model, first_start(model, supervisor, options), steps)
    return Loop(Walker(model, untimed, starts=[start], sized=False), tracker), with_plant_events(model, start, steps)


def _supervisor(args: argparse.Namespace, model: Model, guided: bool) -> Automaton | SymbolicSupervisor | None:
    if args.unsupervised:
        return None
    if args.supervisor:
        return nsclang.read_supervisor(args.supervisor, model, arguments.options_from(args))
    try:
        synthesis = nsclang.synthesise(model, arguments.options_from(args))
    except NoSupervisorError as error:
        if not guided:
            raise NoSupervisorError(f"{error}; `nsc explain` says why, and --unsupervised runs without one") from None
        console.note(f"note: {error}, so this runs without one")
        return None
    return synthesis.symbolic or synthesis.supervisor
