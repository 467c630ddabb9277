"""`nsc compile`: build one stage of a model, summarise it, and write it in any number of formats."""

import argparse
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import nsclang
from nsclang.cli import arguments, code_options, console, outputs, summary
from nsclang.diagnostics.wording import counted
from nsclang.emit.formats import FORMATS, Format
from nsclang.emit.output import emit, in_the_form_for
from nsclang.errors import NoSupervisorError, NscError, UsageError
from nsclang.files import keep_copy, write_atomically
from nsclang.limits import StageStatistics
from nsclang.limits.memory import peak
from nsclang.model.flat import Model
from nsclang.options import Options
from nsclang.results import Synthesis

if TYPE_CHECKING:
    from nsclang.automata.automaton import Automaton


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    arguments.add_stage(parser)
    parser.add_argument(
        "--emit",
        choices=[name for name in FORMATS if name != outputs.TEMPLATE],
        help="the format; without -o, the result goes to standard output and all else to standard error",
    )
    arguments.add_repeated(parser, "-o", "outputs", "FILE", "write this file, in the format of its extension")
    parser.add_argument("--stats", action="store_true", help="show each stage's size, time and peak memory")
    arguments.add_options(parser)
    code_options.register(parser)


def run(args: argparse.Namespace) -> int:
    wanted = outputs.requested(args.outputs, args.emit, args.template is not None)
    for output in wanted:
        if output.format.needs != "automaton" and args.stage != "supervisor":
            raise UsageError(f"the format {output.format.name} is for the stage supervisor, not {args.stage}")
    format_names = [output.format.name for output in wanted]
    code_options.check(args, format_names)
    model = arguments.load_model(args)
    code_options.check_names(args, format_names, model)
    if "needs" in format_names:
        from nsclang.emit.needs import refuse_unfit

        refuse_unfit(model)
    compilation = _Compilation(args, model)
    outputs.check_writable([output.path for output in wanted], compilation.inputs)
    if args.end == "plant":
        return code_options.write_plant_end(args, model, wanted)
    try:
        compilation.build([output.format for output in wanted])
    except NoSupervisorError as error:
        console.fail(error)
        _tell_why(model, compilation.options, error.engine)
        return error.exit_status

    # One output that cannot be made, such as a picture too large to lay out, costs none of the others.
    failures: list[NscError] = []
    for output in wanted:
        try:
            compilation.write(output)
        except NscError as error:
            if error not in failures:
                failures.append(error)
    tell = console.note if any(output.path is None for output in wanted) else console.say
    tell(summary.aligned(compilation.rows))
    if args.stats:
        tell(f"\n{summary.statistics_table(compilation.statistics)}")
    statuses = [console.fail(error) for error in failures]
    return statuses[0] if statuses else 0


def _tell_why(model: Model, options: Options, engine: str) -> None:
    from nsclang.cli.explain import story

    try:
        console.note(f"\n{story(model, options, engine).rstrip()}")
    except NscError as error:  # The answer stands, even if a limit is reached in explaining it.
        console.note(f"It could not be explained: {error}")


class _Compilation:
    automaton: "Automaton | None" = None
    """The stage that was asked for, unless that is the supervisor."""
    synthesis: Synthesis

    def __init__(self, args: argparse.Namespace, model: Model) -> None:
        self.args = args
        self.model = model
        self.inputs = [*model.files, *code_options.inputs(args)]
        self.rows: list[summary.Row] = []
        self.statistics: list[StageStatistics] = []
        self._options = arguments.options_from(args)
        self._started = time.monotonic()

    @property
    def options(self) -> Options:
        """With what is left of the time."""
        limit = self._options.max_seconds
        if limit is None:
            return self._options
        return replace(self._options, max_seconds=max(0.0, round(limit - (time.monotonic() - self._started), 1)))

    def build(self, formats: list[Format]) -> None:
        stage = self.args.stage
        if stage in ("plant", "networked"):
            with self._measured(stage) as counts:
                self.automaton = (nsclang.plant if stage == "plant" else nsclang.networked)(self.model, self._options)
                counts["states"] = self.automaton.states
            self.rows = summary.model_rows(self.model, network=stage == "networked")
            self.rows.append((stage, summary.size(self.automaton.states, self.automaton.transitions)))
            return
        synthesis = nsclang.synthesise(self.model, self._options)
        self.synthesis = synthesis = in_the_form_for(synthesis, formats)
        console.report(synthesis.warnings)
        self.statistics += synthesis.statistics
        self.rows = [*summary.model_rows(synthesis.model), ("engine", synthesis.engine)]
        if synthesis.symbolic is None:
            self.rows += summary.listed_rows(synthesis.supervisor, synthesis.verdict)
        else:
            self.rows += summary.symbolic_rows(synthesis.model, synthesis.symbolic)
            if self.args.stats and self.model.network is None:
                with self._measured("closed loop"):
                    self.rows.append(("closed loop", counted(synthesis.verdict.states, "state")))
        self.rows.append(("verified", ", ".join(synthesis.verdict.checked)))
        if stage == "closed-loop" and (self.args.outputs or self.args.emit):
            with self._measured("closed loop") as counts:
                self.automaton = nsclang.closed_loop(synthesis.model, synthesis.supervisor, self.options)
                counts["states"] = self.automaton.states

    def write(self, output: outputs.Output) -> None:
        format = output.format
        subject: object = self.automaton or self.synthesis.with_options(self.options)
        if format.foreign and self.automaton is None:
            subject = self.synthesis.supervisor
        settings = {}
        if format.needs == "controller":
            subject, settings = self._controller, code_options.settings(self.args, format.name)
            if isinstance(subject, NscError):
                raise subject
        console.report(format.warnings(subject, output.path or format.name))
        with self._measured(f"writing {format.name}"):
            chunks = emit(subject, format.name, **settings)
            if output.path is None:
                console.write_result(chunks)
            else:
                copy = None
                if format.name == "needs":  # The file may be a model, or lines that were edited.
                    chunks = iter([text := "".join(chunks)])
                    copy = keep_copy(output.path, unless=text)
                write_atomically(output.path, chunks, self.inputs)
                self.rows.append(("wrote", output.path + (f"; what it held is now {copy}" if copy else "")))

    @cached_property
    def _controller(self) -> object:
        """The controller, or why there is none. It is derived once for all the targets."""
        try:
            with self._measured("controller"):
                controller = code_options.controller(self.args, self.synthesis.with_options(self.options))
        except NscError as error:
            return error
        written = [row for row in self.rows if row[0] == "wrote"]
        self.rows = [row for row in self.rows if row not in written] + controller.summary() + written
        return controller

    @contextmanager
    def _measured(self, stage: str) -> Iterator[dict[str, int]]:
        counts: dict[str, int] = {}
        started = time.perf_counter()
        console.show_progress(stage, 0)
        yield counts
        self.statistics.append(StageStatistics(stage, tuple(counts.items()), time.perf_counter() - started, peak()))
