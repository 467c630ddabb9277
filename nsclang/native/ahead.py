"""Compiling a large kernel in another process, while this one compiles those that it needs sooner.

The other process only fills the cache. If it fails in any way, this one compiles the kernel when it gets there.
"""

import atexit
import pickle
import subprocess
import sys
from contextlib import suppress

from nsclang.limits import poll

_PROGRAM = (
    "import pickle, sys; sys.path[:] = sys.argv[1:]; from nsclang.native.loader import store;"
    "store(*pickle.load(sys.stdin.buffer))"
)

_under_way: dict[str, "subprocess.Popen[bytes]"] = {}


def begin(name: str, request: object) -> None:
    """The `request` is the arguments of `loader.store`."""
    if name in _under_way:
        return
    with suppress(OSError):
        command, nowhere = [sys.executable, "-c", _PROGRAM, *sys.path], subprocess.DEVNULL
        _under_way[name] = process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere)
        assert process.stdin
        with process.stdin:
            pickle.dump(request, process.stdin)


def wait_for(name: str) -> None:
    while name in _under_way:
        poll()
        with suppress(subprocess.TimeoutExpired):
            _under_way[name].wait(0.05)
            del _under_way[name]


@atexit.register
def _stop() -> None:
    for process in _under_way.values():
        process.kill()
        process.wait()
