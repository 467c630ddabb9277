"""The kernel cache, limits and Ctrl-C, as whole processes meet them."""

import os
import signal
import subprocess
import sys

import pytest

import nsclang
from nsclang import native
from nsclang.automata.interning import Words
from nsclang.native import ahead, blocks, dispatch, loader
from nsclang.native.shapes import Frame
from nsclang.synthesis import exact

TINY_KERNEL = """
import sys
from nsclang import native
from nsclang.automata.interning import Words
with native.forced(True):
    print(native.run(lambda: native.call(Words().intern, 7)), "numba" in sys.modules)
"""


def start(arguments, **environment):
    env = {name: value for name, value in os.environ.items() if name != "NSCLANG_KERNELS"} | environment
    return subprocess.Popen(
        [sys.executable, *arguments], env=env, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )


def tiny_kernel(cache):
    return start(["-c", TINY_KERNEL], NSCLANG_CACHE=str(cache))


def test_two_first_runs_at_once_fill_the_cache_and_a_damaged_one_is_rebuilt(tmp_path):
    assert [process.communicate() for process in [tiny_kernel(tmp_path), tiny_kernel(tmp_path)]] == [
        ("0 True\n", "")
    ] * 2
    assert tiny_kernel(tmp_path).communicate() == ("0 False\n", "")
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes()[:-9])
    assert tiny_kernel(tmp_path).communicate() == ("0 True\n", "")


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    assert tiny_kernel(tmp_path / "file" / "cache").communicate() == ("0 True\n", "")


@pytest.mark.parametrize(("name", "states"), [("pedestrian", 7), ("cell_networked", 231)])
def test_a_small_model_does_not_load_numba_on_a_first_run(cases, tmp_path, name, states):
    script = (
        "import sys, nsclang; s = nsclang.synthesise(nsclang.load(sys.argv[1])); nsclang.render(s, 'python');"
        "print(s.supervisor.states, 'numba' in sys.modules)"
    )
    process = start(["-c", script, cases / f"{name}.nsc"], NSCLANG_CACHE=str(tmp_path))
    assert process.communicate() == (f"{states} False\n", "")


@pytest.mark.parametrize("more", ["", "requirement Asked: jump! needs Bus.Approaching;"])
def test_the_kernel_that_is_compiled_ahead_is_the_one_that_is_called(cases, monkeypatch, more):
    model, called = nsclang.loads((cases / "pedestrian.nsc").read_text() + more), []
    with native.plain():
        foreseen = dispatch._encoded(Frame(rehearsal=True), *exact.rehearsal(model))[:2]
    real = loader.entry_point
    monkeypatch.setattr(loader, "entry_point", lambda *kernel: called.append(kernel) or real(*kernel))
    with native.forced(True):
        nsclang.synthesise(model, nsclang.Options(engine="explicit"))
    assert foreseen in called


@pytest.mark.parametrize("fails", [False, True])
def test_another_process_fills_the_cache_or_only_costs_time(monkeypatch, tmp_path, fails):
    monkeypatch.setenv("NSCLANG_CACHE", str(tmp_path))
    with native.plain():
        kernel = dispatch._encoded(Frame(rehearsal=True), Words().intern, 7)[:2]
        ahead.begin(name := loader._name(*kernel), ("nonsense",) if fails else kernel)
        ahead.wait_for(name)
    assert [file.name for file in tmp_path.iterdir()] == [name] * (not fails)


def test_machine_code_is_never_given_a_plain_vector():
    with native.plain():
        values = native.vector("int32", [1])
    with native.forced(True), pytest.raises(TypeError, match="cannot take"):
        native.run(lambda: native.call(Words().intern, values))


@pytest.fixture
def warm(cases):
    with native.forced(True):
        nsclang.synthesise(nsclang.load(cases / "line2.nsc"))


@pytest.mark.usefixtures("warm")
@pytest.mark.parametrize(("flag", "value"), [("--max-memory", "200M"), ("--max-states", "50000")])
def test_a_model_that_is_too_big_ends_with_status_4(cases, tmp_path, flag, value):
    process = start(["-m", "nsclang", "compile", cases / "line5.nsc", flag, value, "-o", tmp_path / "out.json"])
    _, errors = process.communicate()
    assert process.returncode == 4
    assert "in the stage 'estimates'" in errors
    assert "shorter delays" in errors
    assert flag in errors
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("warm")
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_a_cap_set_by_the_system_ends_with_status_4(cases):
    script = (
        "import resource, sys, psutil, llvmlite.binding, nsclang.listing, nsclang.cli;"
        "cap = psutil.Process().memory_info().vms + (150 << 20); resource.setrlimit(resource.RLIMIT_AS, (cap, cap));"
        "sys.exit(nsclang.cli.main(['compile', sys.argv[1]]))"
    )
    process = start(["-c", script, cases / "line5.nsc"])
    _, errors = process.communicate()
    assert (process.returncode, "the system refused more memory" in errors) == (4, True)


@pytest.mark.usefixtures("warm")
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_running_kernel(cases):
    script = """
import signal, sys, nsclang
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    options = nsclang.Options(progress=lambda stage, n: print(stage, n, flush=True))
    nsclang.synthesise(nsclang.load(sys.argv[1]), options)
except KeyboardInterrupt:
    sys.exit(130)
"""
    process = start(["-c", script, cases / "line5.nsc"], NSCLANG_KERNELS="on")
    assert any(line.startswith("estimates ") for line in process.stdout)
    process.send_signal(signal.SIGINT)
    later, errors = process.communicate()
    assert (process.returncode, errors, "fixpoint" in later) == (130, "", False)


def test_a_block_that_is_interrupted_as_it_moves_is_not_freed_twice(monkeypatch):
    block, freed = blocks.Block(), []
    block.grow(64)

    def interrupted(address, size):
        blocks._free(address)
        raise KeyboardInterrupt

    monkeypatch.setattr(blocks, "_realloc", interrupted)
    with pytest.raises(KeyboardInterrupt):
        block.grow(128)
    block.__del__(freed.append)
    assert freed == [0]


def test_the_bytes_do_not_depend_on_kernels_or_threads(cases, monkeypatch):
    model = nsclang.load(cases / "line2.nsc", {"NC": 2, "NO": 2})
    results = set()
    for compiled, threads in ((False, "1"), (True, "1"), (True, "2")):
        monkeypatch.setenv("NSCLANG_THREADS", threads)
        with native.forced(compiled):
            results.add(nsclang.render(nsclang.synthesise(model).supervisor, "json"))
    assert len(results) == 1
