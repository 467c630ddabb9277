"""The flags that say what happens in a run, and `--report`. `simulate --controller` and `run` share them."""

import argparse
import json
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from nsclang.cli.destinations import Destinations
from nsclang.cli.event_lists import names_in, requests_in
from nsclang.cli.outputs import check_writable
from nsclang.errors import UsageError
from nsclang.files import write_atomically
from nsclang.model.flat import Model

if TYPE_CHECKING:
    from nsclang.simulation.scenario import Scenario

CONTROLLER_FLAGS = ("--requests", "--finish-at")
PLANT_FLAGS = ("--at", "--never", "--start")

_FLAGS = {
    "--requests": ("[TICK:]EVENTS", "request these events (a,b,c, or all, or none), from that tick on (default: all)"),
    "--at": ("TICK:EVENTS", "make the plant do these uncontrollable events then, and never at random"),
    "--never": ("EVENTS", "uncontrollable events that never come"),
    "--start": ("NAME=VALUE", "start an automaton or a variable there"),
}


def register(parser: argparse.ArgumentParser, title: str, flags: Sequence[str]) -> None:
    group = parser.add_argument_group(title)
    for flag, (metavar, purpose) in _FLAGS.items():
        if flag in flags:
            group.add_argument(flag, metavar=metavar, action="append", help=f"{purpose}; may be repeated")
    if "--finish-at" in flags:
        group.add_argument("--finish-at", metavar="TICK", type=int, help="set `finishing` from that tick on")
    if "--report" in flags:
        group.add_argument("--report", metavar="FILE.json", help="write how often each event occurred, and the waits")


def given(args: argparse.Namespace, flags: Sequence[str]) -> list[str]:
    values = {flag: getattr(args, flag[2:].replace("-", "_")) for flag in flags}
    return [flag for flag, value in values.items() if value is not None and value is not False]


def scenario_from(args: argparse.Namespace, model: Model, ticks: int) -> "Scenario":
    from nsclang.simulation.scenario import Scenario

    return Scenario.checked(
        model,
        ticks,
        args.seed,
        {
            tick: [x for text in texts for x in requests_in(text, model)]
            for tick, texts in _timetable(args.requests).items()
        },
        args.finish_at,
        {tick: [x for text in texts for x in names_in(text)] for tick, texts in _timetable(args.at, "--at").items()},
        [name for text in args.never or () for name in names_in(text)],
        dict(_setting(word) for text in args.start or () for word in names_in(text)),
    )


def check_report(args: argparse.Namespace, inputs: Sequence[str]) -> None:
    if args.report is not None:
        if os.path.realpath(args.report) in map(os.path.realpath, args.outputs):
            raise UsageError("--report needs a file of its own")
        check_writable([args.report], inputs)


def write_report(args: argparse.Namespace, report: dict[str, Any], inputs: Sequence[str], to: Destinations) -> None:
    if args.report is not None:
        write_atomically(args.report, json.dumps(report, indent=2, ensure_ascii=False) + "\n", inputs)
        to.tell(f"wrote {args.report}")


def _timetable(texts: list[str] | None, timed_flag: str | None = None) -> dict[int, list[str]]:
    table = defaultdict(list)
    for text in texts or ():
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*:(.*)", text, re.DOTALL)
        if timed_flag and not match:
            raise UsageError(f"write {timed_flag} as TICK:EVENTS, such as {timed_flag} 10:Switch.rise")
        table[int(match[1]) if match else 0].append(match[2] if match else text)
    return table


def _setting(word: str) -> tuple[str, str]:
    name, _, value = word.rpartition("=")
    if not name:
        raise UsageError("write --start as NAME=VALUE, such as --start Valve=Open")
    return name.strip(), value.strip()
