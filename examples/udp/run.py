"""Runs a plant and its generated controller as two processes, over UDP on loopback, with injected jitter."""

import argparse
import multiprocessing
import socket
import sys
import tempfile
import time
from pathlib import Path

import ends
from link import BrokenLinkError, Link


def run_end(name, own, peer, args, extra, ready, start):
    link = Link(own, peer, args.period, args.jitter, args.seed + len(name))
    if ready.wait(60) == 0:
        start.value = time.time() + 0.2
    ready.wait(60)
    link.begin(start.value)
    try:
        report = getattr(ends, name)(link, args.ticks, extra)
    except BrokenLinkError as error:
        sys.exit(f"{name}: stopped, since the network broke the model: {error}")
    print(f"{name}: {report}; dropped {link.repeats} repeated messages")


def main() -> int:
    import nsclang

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ticks", type=int, default=60)
    parser.add_argument("--period", type=float, default=0.1, help="the length of a tick, in seconds")
    parser.add_argument("--jitter", type=float, default=1.2, help="the longest lag, in ticks; the model bears 2")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    sockets = [socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2)]
    for own in sockets:
        own.bind(("127.0.0.1", 0))
    with tempfile.TemporaryDirectory() as folder:
        code = str(Path(folder) / "line_controller.py")
        nsclang.write(nsclang.synthesise(nsclang.load(Path(__file__).with_name("line.nsc"))), code)
        spawn = multiprocessing.get_context("spawn")
        shared = spawn.Barrier(2), spawn.Value("d")
        processes = [
            spawn.Process(target=run_end, args=(name, own, peer.getsockname(), args, extra, *shared))
            for name, own, peer, extra in (("plant", *sockets, args.seed), ("control", *reversed(sockets), code))
        ]
        for process in processes:
            process.start()
        for process in processes:
            process.join()
    return int(any(process.exitcode for process in processes))


if __name__ == "__main__":
    sys.exit(main())
