"""How `simulate` and `explain` take a trace in, and write a run out."""

import argparse
import sys

from nsclang.cli.destinations import Destinations, add_destinations
from nsclang.cli.summary import model_rows
from nsclang.model.flat import Model
from nsclang.source import decode, read_text
from nsclang.traces import text
from nsclang.traces.diagram import diagram
from nsclang.traces.run import Run

FORMATS = {".trace": "trace", ".svg": "svg"}


def register(parser: argparse.ArgumentParser, purpose: str, result: str) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--trace", metavar="STEPS", help=f"{purpose}, such as 'start! tick start'")
    source.add_argument("--trace-file", metavar="FILE", help="the same, from a file; - is standard input")
    add_destinations(parser, FORMATS, f"write {result} as a .trace, or as a sequence diagram in .svg")


def steps_from(args: argparse.Namespace) -> list[text.Step] | None:
    if args.trace_file == "-":
        return text.parse(decode(sys.stdin.buffer.read(), "standard input"), "standard input")
    if args.trace_file is not None:
        return text.parse(read_text(args.trace_file, text.MAX_BYTES), args.trace_file)
    return None if args.trace is None else text.parse(args.trace, "--trace")


def write_run(destinations: Destinations, run: Run) -> None:
    title = title_of(run.walker.model)
    destinations.write(lambda format: diagram(run, title) if format == "svg" else text.document(run.steps, title))


def title_of(model: Model) -> str:
    return model_rows(model)[0][1]
