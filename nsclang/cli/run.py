"""`nsc run`: one end of a real network."""

import argparse
import gc
import os
from functools import partial

import nsclang
from nsclang.cli import arguments, code_options, console, run_report, scenario_options, summary
from nsclang.cli.destinations import Destinations, add_destinations
from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.errors import NscError, UsageError, VerificationError
from nsclang.limits.watch import stop_the_clock
from nsclang.live import LivePlant
from nsclang.live.starting import chosen_fields
from nsclang.model.flat import Model
from nsclang.model.starts import Starts
from nsclang.runtime.end import ControllerEnd, PlantEnd
from nsclang.runtime.frame import Status
from nsclang.runtime.running import drive
from nsclang.runtime.security import Security
from nsclang.runtime.session import ControllerSession, Limits, PlantSession, Session
from nsclang.runtime.simulated import SimulatedPlant
from nsclang.runtime.terms import DEFAULT_TICK_MS, refuse_forcing, terms_of
from nsclang.runtime.transports import FORMS, address_of, is_exposed
from nsclang.runtime.waits import Waits
from nsclang.source import read_text
from nsclang.traces import text

_FORMATS = {".trace": "trace"}
_OWN_FLAGS = {"plant": scenario_options.PLANT_FLAGS, "controller": scenario_options.CONTROLLER_FLAGS}


def register(parser: argparse.ArgumentParser) -> None:
    arguments.add_model(parser)
    add, duration = parser.add_argument, code_options.milliseconds
    add("--end", choices=("controller", "plant"), required=True, help="the plant is simulated from the model")
    add("--via", metavar="URL", required=True, help=f"the same at both ends: {FORMS}")
    add("--tick", metavar="TIME", type=duration, default=DEFAULT_TICK_MS, help="the same at both ends (default: 100ms)")
    add("--ticks", metavar="N", type=int, help="stop after N ticks (default: when the other end stops)")
    add("--wait", metavar="TIME", type=duration, help="give up if the other end has not answered by then")
    add("--patience", metavar="TIME", type=duration, default=0, help="wait so long for a late end, before the alarm")
    add("--seed", metavar="N", type=int, default=0, help="of the simulated plant (default: 0)")
    add("--report", metavar="FILE.json", help="write how often each event occurred, its longest wait, and the latency")
    add_destinations(parser, _FORMATS, "write the run as a .trace")
    for end, flags in _OWN_FLAGS.items():
        scenario_options.register(parser, f"with --end {end}", flags)
    add = parser.add_argument_group("keeping others out").add_argument
    add("--key-file", metavar="FILE", help="a shared key that authenticates each message (default: $NSCLANG_KEY)")
    add("--cert", metavar="FILE", help="this end's certificate, for TLS or OPC UA's encryption")
    add("--cert-key", metavar="FILE", help="its private key")
    add("--trust", metavar="FILE", help="the authority behind the other side's certificate; for OPC UA, that itself")
    add("--user", metavar="NAME", help="for MQTT and OPC UA")
    add("--password-file", metavar="FILE", help="that user's password (default: $NSCLANG_PASSWORD)")
    arguments.add_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.ticks is not None and args.ticks < 0:
        raise UsageError("--ticks cannot be negative")
    other = "plant" if args.end == "controller" else "controller"
    for flag in scenario_options.given(args, _OWN_FLAGS[other]):
        raise UsageError(f"{flag} is for --end {other}")
    security = _security(args)
    if is_exposed(address_of(args.via, security), security):
        hint = "give both ends a key, with --key-file or NSCLANG_KEY; or use TLS or a password"
        console.report(
            [Diagnostic(Code.OPEN_LINK, f"anyone who can reach {args.via} can command the plant", hint=hint)]
        )
    destinations = Destinations(args, _FORMATS)
    model = arguments.load_model(args)
    inputs = [path for path in (*model.files, args.cert, args.cert_key, args.trust) if path]
    destinations.check(*inputs)
    scenario_options.check_report(args, inputs)
    session = _session(args, model, security.key, bool(destinations.formats))
    waits = Waits(model, session.end)
    if args.report:
        session.record.follower = waits.follow
    stop_the_clock()
    gc.freeze()  # Or a collection of what the synthesis has left could outlast a tick.
    try:
        drive(session, args.via, security, run_report.Watch(session, args.via))
    finally:
        gc.unfreeze()
        if session.met:
            destinations.tell(summary.aligned(run_report.rows(model, session)))
            destinations.write(lambda _: run_report.trace(model, session))
            scenario_options.write_report(args, run_report.report(session, waits), inputs, destinations)
    end = session.end
    if end.status == Status.REFUSED or end.peer_status is None:
        raise NscError(end.cause)
    if end.status != Status.STOPPED:
        raise VerificationError(f"alarm: {end.cause}")
    return 0


def _security(args: argparse.Namespace) -> Security:
    def secret(path: str | None, variable: str) -> str | None:
        value = os.environ.get(variable) if path is None else read_text(path, 1 << 16)
        return None if value is None else value.strip("\r\n")

    key = secret(args.key_file, "NSCLANG_KEY")
    return Security(
        key=None if key is None else key.strip().encode(errors="surrogateescape"),
        certificate=args.cert,
        private_key=args.cert_key,
        trusted=args.trust,
        user=args.user,
        password=secret(args.password_file, "NSCLANG_PASSWORD") if args.user or args.password_file else None,
    )


def _session(args: argparse.Namespace, model: Model, key: bytes | None, traced: bool) -> Session:
    terms, scenario = terms_of(model, args.tick), scenario_options.scenario_from(args, model, 0)
    wait, patience = args.wait and args.wait / 1000, args.patience / 1000
    limits = Limits(ticks=args.ticks, wait=wait, patience=patience, steps=text.MAX_STEPS * traced)
    if args.end == "plant":
        plant = LivePlant(model)
        start = plant.start({**chosen_fields(plant, next(iter(Starts(model)))), **scenario.start})
        if not plant.is_start(start):
            raise UsageError(f"the model does not start with {plant.describe(start)}")
        simulated = SimulatedPlant(plant, start, scenario.seed, scenario.script, scenario.silent)
        return PlantSession(PlantEnd(terms, plant.named_start(start), key=key), simulated, limits)
    from nsclang.emit.code.targets import loaded

    synthesis = nsclang.synthesise(model, arguments.options_from(args))
    derived = nsclang.derive_controller(synthesis)
    console.report(synthesis.warnings + derived.warnings)
    refuse_forcing(derived)
    controller = loaded(derived).Controller()
    steer = partial(scenario.steer, controller)
    return ControllerSession(ControllerEnd(terms_of(synthesis, args.tick), key=key), controller, limits, steer)
