"""The command as a process: locales, pipes, terminals and interruption."""

import argparse
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from nsclang import api
from nsclang.cli import arguments, console
from nsclang.cli.main import VERBS

ROOT = Path(__file__).parents[2]
UMLAUTS = "controllable öffnen;\nplant 弁 { initial state Zu; marked state Auf; Zu -> Auf on öffnen; }\n"


def nsc(*words, stdout=subprocess.PIPE, python=(), **environment):
    command = [sys.executable, *python, "-m", "nsclang", *map(str, words)]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, stdout=stdout, stderr=subprocess.PIPE)


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_has_help(run_nsc, verb):
    status, out, _ = run_nsc(verb, "--help")
    assert status == 0
    assert out.startswith(f"usage: nsc {verb}")


@pytest.mark.parametrize("words", [[], ["frobnicate"], ["compile"], ["compile", "m.nsc", "--sta", "plant"]])
def test_wrong_usage(run_nsc, words):
    status, out, err = run_nsc(*words)
    assert (status, out) == (2, "")
    assert "usage: nsc" in err


@pytest.mark.parametrize(
    ("words", "field", "value"),
    [
        ("--max-memory=2G", "max_memory", 2 << 30),
        ("--max-memory=1.5gib", "max_memory", 3 << 29),
        ("--max-memory=500MB", "max_memory", 500 << 20),
        ("--max-states=2M", "max_states", 2_000_000),
        ("--max-states=1_000", "max_states", 1000),
        ("--max-time=0.5", "max_seconds", 0.5),
        ("--max-time=5m", "max_seconds", 300),
        ("--method=paper", "method", "paper"),
    ],
)
def test_flags_become_options(words, field, value):
    parser = argparse.ArgumentParser()
    arguments.add_options(parser)
    assert getattr(arguments.options_from(parser.parse_args([words])), field) == value


def test_results_are_utf8_and_messages_survive_in_an_ascii_locale(tmp_path):
    (tmp_path / "m.nsc").write_text(f"const größe = 1;\n{UMLAUTS}", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    done = nsc("compile", tmp_path / "m.nsc", "--emit", "json", **ascii_only)
    assert json.loads(done.stdout.decode("utf-8"))["transitions"] == [[0, "öffnen", 1]]
    assert rb"gr\xf6\xdfe=1" in done.stderr
    done = nsc("compile", tmp_path / "m.nsc", **ascii_only)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_same_input_gives_the_same_bytes(cases, tmp_path):
    for seed in "12":
        paths = [f"-o{tmp_path / seed}.{extension}" for extension in ("json", "dot")]
        assert nsc("compile", cases / "example2.nsc", "--stage", "closed-loop", *paths, PYTHONHASHSEED=seed).stdout
    for extension in ("json", "dot"):
        assert (tmp_path / f"1.{extension}").read_bytes() == (tmp_path / f"2.{extension}").read_bytes()


def test_a_small_model_loads_no_heavy_library(cases, tmp_path):
    done = nsc("compile", cases / "pedestrian.nsc", "--emit", "json", python=["-v"], NSCLANG_CACHE=str(tmp_path))
    imported = {line.split("'")[1] for line in done.stderr.decode().splitlines() if line.startswith("import '")}
    assert "nsclang.api" in imported
    assert imported.isdisjoint({"numba", "llvmlite", "wasmtime", "graphviz", "jinja2", "pygls"})


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes")
@pytest.mark.parametrize("emit", [[], ["--emit", "json"]])
def test_a_closed_pipe_ends_the_run_quietly(cases, emit):
    reading, writing = os.pipe()
    os.close(reading)
    done = nsc("compile", cases / "pedestrian.nsc", *emit, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error(cases):
    with Path("/dev/full").open("wb") as full:
        done = nsc("compile", cases / "pedestrian.nsc", "--emit", "json", stdout=full, LC_ALL="C")
    assert (done.returncode, done.stderr) == (1, b"error: cannot write to standard output: No space left on device\n")


@pytest.mark.parametrize(
    ("failure", "status", "message"), [(KeyboardInterrupt, 130, "interrupted"), (MemoryError, 4, "out of memory")]
)
def test_interruption_and_lack_of_memory(run_nsc, cases, monkeypatch, failure, status, message):
    def fail(*_):
        raise failure

    monkeypatch.setattr(api, "synthesise", fail)
    outcome = run_nsc("compile", cases / "pedestrian.nsc")
    assert outcome.status == status
    assert message in outcome.err


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_for_terminals_and_is_wiped_before_anything_else(monkeypatch, terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Stream())
    monkeypatch.setattr(console, "_QUIET_SECONDS", 0)
    console.show_progress("estimates", 12345)
    console.note("done")
    *before, last = sys.stderr.getvalue().split("\r")
    assert last == "done\n"
    if terminal:
        assert before[1].startswith("estimates: 12,345")
        assert before[2].isspace() and len(before[2]) >= len(before[1])
    else:
        assert before == []
