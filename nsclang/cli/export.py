"""`nsc export`: write one stage of a model for libFAUDES, CIF, Supremica or DESUMA."""

import argparse

import nsclang
from nsclang.automata.automaton import Automaton, Stage
from nsclang.cli import arguments, console, outputs, summary
from nsclang.emit.formats import FORMATS
from nsclang.emit.output import emit, in_the_form_for
from nsclang.errors import UsageError
from nsclang.files import write_atomically
from nsclang.model.flat import Model
from nsclang.options import Options

_WRITERS = [name for name, format in FORMATS.items() if format.foreign]


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    arguments.add_stage(parser)
    parser.add_argument("--emit", choices=_WRITERS, help="the format; without -o, it goes to standard output")
    arguments.add_repeated(parser, "-o", "outputs", "FILE", "write this .gen, .cif, .wmod or .fsm file")
    arguments.add_options(parser)


def run(args: argparse.Namespace) -> int:
    known = [path for path in args.outputs if args.emit or path.lower().rpartition(".")[2] in _WRITERS]
    if known != args.outputs or not (args.outputs or args.emit):
        raise UsageError("give -o a file that ends in .gen, .cif, .wmod or .fsm, or name the format with --emit")
    wanted = outputs.requested(args.outputs, args.emit, template=False)
    model = arguments.load_model(args)
    outputs.check_writable([output.path for output in wanted], model.files)
    automaton = _build(model, args.stage, arguments.options_from(args))
    rows = [(args.stage, summary.size(automaton.states, automaton.transitions))]
    for output in wanted:
        console.report(output.format.warnings(automaton, output.path or output.format.name))
        if output.path is None:
            console.write_result(emit(automaton, output.format.name))
        else:
            write_atomically(output.path, emit(automaton, output.format.name), model.files)
            rows.append(("wrote", output.path))
    (console.note if any(output.path is None for output in wanted) else console.say)(summary.aligned(rows))
    return 0


def _build(model: Model, stage: Stage, options: Options) -> Automaton:
    if stage in ("plant", "networked"):
        return (nsclang.plant if stage == "plant" else nsclang.networked)(model, options)
    synthesis = in_the_form_for(nsclang.synthesise(model, options), [FORMATS[name] for name in _WRITERS])
    console.report(synthesis.warnings)
    if stage == "supervisor":
        return synthesis.supervisor
    return nsclang.closed_loop(synthesis.model, synthesis.supervisor, options)
