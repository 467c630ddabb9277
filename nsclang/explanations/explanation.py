"""The whole of an explanation: the story, and what would help."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.wording import closest, counted, listing
from nsclang.engines import synthesise
from nsclang.errors import LimitError, NoSupervisorError, UsageError, VerificationError
from nsclang.explanations.budget import BRIEF, THOROUGH, USUAL_SECONDS, Clock, cause_of
from nsclang.explanations.prose import Prose, filled
from nsclang.explanations.remedies import DEFAULT_SECONDS, Findings, Remedy, trials
from nsclang.explanations.story import source_for, why_no_supervisor
from nsclang.explanations.withheld import Inquiry
from nsclang.limits import first_run
from nsclang.model.flat import TICK, Model
from nsclang.model.prospects import foremost
from nsclang.options import Options
from nsclang.results import Synthesis
from nsclang.traces.states import breach_in, place
from nsclang.traces.text import Step, parse

_DEFAULTS = Options()
_BRIEF_SECONDS = 20.0
"""A backstop for `compile`. The budget of work normally ends the search long before."""
_STORY_SHARE = 0.5
"""Of the time, where remedies are to follow."""
_MARGIN = 0.6
"""Seconds that are left at the end of a time limit, for stopping the workers."""
_FIRST_RUN = "Much of the time went on compiling kernels, which is done once on a machine. Another run gets further."


@dataclass(frozen=True, repr=False)
class Explanation:
    """`str` gives it all as `nsc explain` prints it."""

    has_supervisor: bool
    story: str
    traces: tuple[str, ...]
    """Of the runs in the story, the main one first."""
    remedies: tuple[Remedy, ...] = ()
    conflict: tuple[str, ...] | None = None
    """Requirements that cannot be met together, as few as could be shown. None if that is not known."""
    advice: str = ""
    """The remedies and the conflict, as text."""

    def __str__(self) -> str:
        return "\n\n".join(filter(None, (self.story, self.advice)))

    def __repr__(self) -> str:
        verdict = "a supervisor exists" if self.has_supervisor else "no supervisor"
        remedies = counted(len(self.remedies), "remedy", "remedies")
        return f"<Explanation: {verdict}, {counted(len(self.traces), 'run')}, {remedies}>"


def explain(
    model: Model,
    options: Options = _DEFAULTS,
    *,
    trace: str | None = None,
    commands: Iterable[str] = (),
    remedies: bool = True,
) -> Explanation:
    """Why there is no supervisor; or why it withholds `commands`, after a `trace` or where their chance is best."""
    steps = None if trace is None else parse(trace)
    case = Case(model, Clock(options), steps, [commands] if isinstance(commands, str) else list(commands))
    prose = case.story(remedies)
    if case.refusal:
        prose.blocks.insert(0, f"{model.name}: {str(case.refusal).rstrip('.')}.")
    found = Explanation(case.refusal is None, str(prose), tuple(map(str, prose.runs)))
    if not (remedies and case.wants_remedies):
        return found
    findings = case.findings(prose)
    return replace(found, remedies=findings.remedies, conflict=findings.conflict, advice=case.advice(findings))


def brief_story(model: Model, options: Options, engine: str = "explicit") -> str:
    """Why there is no supervisor, given the engine that found none. Quick, whatever the model's size."""
    seconds = min(_BRIEF_SECONDS, _BRIEF_SECONDS if options.max_seconds is None else options.max_seconds)
    return str(_no_supervisor(model, replace(options, max_seconds=seconds), BRIEF, engine))


class Case:
    """One question about one model. Making it runs the synthesis, and the limit on time is for all that follows too."""

    def __init__(self, model: Model, clock: Clock, steps: Sequence[Step] | None, commands: Sequence[str]) -> None:
        self.model, self.steps = model, steps
        self.names = [_move(model, text) for text in commands]
        self.needed: list[str] = []
        """The events that were asked about and never occur."""
        self.refusal: NoSupervisorError | VerificationError | None = None
        self._clock = clock
        self._synthesis: Synthesis | None = None
        started = time.monotonic()
        try:
            self._synthesis = synthesis = synthesise(model, clock.options)
        except (NoSupervisorError, VerificationError) as error:
            self.refusal, self._engine = error, getattr(error, "engine", "explicit")
        else:
            self._engine, asked = synthesis.engine, [name.removesuffix("!") for name in self.names]
            if steps is None and (unused := synthesis.verdict.unused_events):
                self.needed = [event for event in unused if event in asked] if asked else foremost(model, unused)
        self._pace = time.monotonic() - started
        self.wants_remedies = bool(self.refusal or self.needed)

    def story(self, remedies_follow: bool) -> Prose:
        usual = min(USUAL_SECONDS, (self._clock.left() or 0) - 2 * _MARGIN)
        options = self._clock.share(_STORY_SHARE if remedies_follow and self.wants_remedies else 0.95, usual)
        synthesis = self._synthesis
        if synthesis is None:
            return _no_supervisor(self.model, options, THOROUGH, self._engine)
        inquiry = Inquiry(source_for(synthesis.model, options, THOROUGH, self._engine, synthesis))
        if self.steps is not None:
            inquiry.after(inquiry.source.replay(self.steps), self.names)
        elif not self.names:
            _survey(inquiry, synthesis)
        for name in self.names if self.steps is None else ():
            inquiry.most_favourable(name)
        return inquiry.prose

    def findings(self, story: Prose) -> Findings:
        left = self._clock.left()
        options = replace(self._clock.options, max_seconds=None if left is None else max(left - _MARGIN, 0))
        suspects = [broken.requirement.name for run in story.runs if (broken := breach_in(run))]
        return trials(self.model, options, self.needed, self._engine, suspects, self._pace)

    def advice(self, findings: Findings) -> str:
        aim = f"let {listing(self.needed, 'or')} occur" if self.needed else "give a supervisor"
        blocks = [] if findings.conflict is None else [filled(self._conflict(findings.conflict, findings.is_least))]
        if findings.remedies:
            heading = filled(f"Each of these changes, on its own, is confirmed by synthesis to {aim}:")
            blocks.append("\n".join([heading, *(f"  - {remedy}" for remedy in findings.remedies)]))
        else:
            blocks.append(filled(f"No single change that was tried is confirmed to {aim}."))
        others = {"Tried in vain": findings.in_vain, "Not decided within the limits": findings.undecided}
        blocks += [filled(f"{title}: {'; '.join(kinds)}.") for title, kinds in others.items() if kinds]
        if findings.undecided and first_run.is_to_blame(self._clock.options.max_seconds or DEFAULT_SECONDS):
            blocks.append(filled(_FIRST_RUN))
        return "\n\n".join(blocks)

    def _conflict(self, names: Sequence[str], is_least: bool) -> str:
        spans = {r.name: r.span for r in self.model.requirements} | {s.name: s.span for s in self.model.send_conditions}
        named = listing([f"{name}{place(spans[name])}" for name in names], most=30)
        if not names:
            return "No requirement is to blame: it is the same with none at all."
        while_working = f" while {listing(self.needed, 'or')} can occur" if self.needed else ""
        if len(names) == 1:
            return f"The requirement {named} cannot be met{while_working}, even on its own."
        fewer = ", and no smaller set conflicts" if is_least else " (whether fewer would do was not decided)"
        return f"These requirements cannot be met together{while_working}{fewer}: {named}."


def _survey(inquiry: Inquiry, synthesis: Synthesis) -> None:
    """All that the supervisor leaves out."""
    unused = synthesis.verdict.unused_events
    text = "A supervisor exists" + (
        "" if synthesis.symbolic else f", with {counted(synthesis.supervisor.states, 'state')}"
    )
    if unused:
        inquiry.prose.paragraph(f"{text}, but {listing(unused, most=30)} can never occur under it.")
        inquiry.shut_out(unused)
    else:
        inquiry.prose.paragraph(f"{text}, and shuts out no event. Ask about a command with --command or --trace.")
    drops = any(warning.code is Code.DROPPED_START for warning in synthesis.warnings)
    if drops and (start := inquiry.source.lost_start()) is not None:
        inquiry.dropped(start)


def _no_supervisor(model: Model, options: Options, work: int, engine: str) -> Prose:
    prose = Prose()
    try:
        if story := why_no_supervisor(model, options, work, engine):
            return story
    except LimitError as limit:
        prose.paragraph(f"No losing run can be shown: {cause_of(limit)}.")
        return prose
    if model.network and model.network.unobservable_commands:
        prose.paragraph("A supervisor would exist if it saw all its own commands, by `--method exact`.")
    elif options.method == "paper":
        prose.paragraph("A supervisor does exist, and the paper's method misses it. Use `--method exact`.")
    else:
        prose.paragraph("Yet the search for a story finds a supervisor. This is a fault in nsclang: please report it.")
    return prose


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
