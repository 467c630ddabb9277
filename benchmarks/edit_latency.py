"""The time from an edit to its diagnostics, through a real `nsc lsp` process.

    python benchmarks/edit_latency.py [--lines 1000] [--edits 30]

Each edit is timed from before it is sent until the diagnostics for that version have arrived. The front end alone is
timed on the same text in the same run, so that the ratio shows what the server adds, whatever the machine.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from nsclang.model.analysis import analyse

CELL = """\
// Machine {i} and the buffer after it.
forcible start{i};
uncontrollable finish{i} after 2..3;
plant Machine{i} {{
  initial marked state Idle;
  state Busy;
  Idle -> Busy on start{i};
  Busy -> Idle on finish{i};
}}
requirement Buffer{i} {{
  var parts: 0..SIZE = 0;
  marked when parts == 0;
  on finish{i} when parts < SIZE do parts := parts + 1;
  on start{following} when parts > 0 and not Machine{i}.Busy do parts := parts - 1;
}}
"""
EDITS = {
    "a valid edit": ("on start0;", "on start0; // typed", 0),
    "a misspelt name": ("on start0;", "on strat0;", 1),
    "a syntax error": ("on start0;", "on", 1),
}


def model(lines: int) -> str:
    cells = max(2, -(-lines // CELL.count("\n")))
    return "const SIZE = 2;\n" + "".join(CELL.format(i=i, following=(i + 1) % cells) for i in range(cells))


class Client:
    def __init__(self) -> None:
        command = [sys.executable, "-m", "nsclang", "lsp"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, method: str, params: object, **request: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **request}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> dict:
        headers = dict(line.strip().split(b": ") for line in iter(self.process.stdout.readline, b"\r\n"))
        return json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))

    def errors(self, version: int) -> int:
        while (params := self.receive().get("params", {})).get("version") != version:
            pass
        return sum(diagnostic["severity"] == 1 for diagnostic in params["diagnostics"])


def measure(path: Path, text: str, edits: int) -> None:
    started, client, uri, version = time.perf_counter(), Client(), path.as_uri(), 0
    client.send("initialize", {"capabilities": {}, "rootUri": path.parent.as_uri()}, id=1)
    client.receive()
    client.send("initialized", {})
    client.send("textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "nsc", "version": 0, "text": text}})
    assert client.errors(version) == 0
    print(f"{len(text.splitlines()):,} lines; {time.perf_counter() - started:.2f} s from starting to first diagnostics")
    print(f"{'edit':16} {'median':>8} {'slowest':>8} {'front end':>10} {'ratio':>6}")
    for name, (old, new, errors) in EDITS.items():
        through_server, alone = [], []
        for _ in range(edits):
            version += 1
            edited = f"{text.replace(old, new)}// {version}\n"
            started = time.perf_counter()
            change = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [{"text": edited}]}
            client.send("textDocument/didChange", change)
            assert client.errors(version) == errors
            answered = time.perf_counter()
            analyse(path, edited)
            through_server.append(answered - started)
            alone.append(time.perf_counter() - answered)
        median, base = statistics.median(through_server), statistics.median(alone)
        print(f"{name:16} {median:6.3f} s {max(through_server):6.3f} s {base:8.3f} s {median / base:6.1f}")
    client.process.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--lines", type=int, default=1000)
    parser.add_argument("--edits", type=int, default=30, help="of each kind")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "line.nsc")
        path.write_text(text := model(args.lines))
        measure(path, text, args.edits)


if __name__ == "__main__":
    main()
