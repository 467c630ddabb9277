"""How `nsc check` grows with the length of a model: `python benchmarks/check_growth.py`.

Each shape of model is checked at 1,000 and at 10,000 lines, so linear growth is a ratio of about 10 or less.
The figures are processor time, the least of three runs.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from nsclang.model.analysis import analyse

SIZES = (1_000, 10_000)
REPEATS = 3


def automata(lines):
    """Many small plants, each with a requirement that reads it."""
    return "".join(
        f"""forcible start{i};
uncontrollable finish{i} after 2..3;
plant M{i} {{
  initial marked state Idle;
  state Busy;
  var jobs: 0..3 = 0;
  Idle -> Busy on start{i} when jobs < 3 do jobs := jobs + 1;
  Busy -> Idle on finish{i};
}}
requirement R{i}: start{i} needs M{max(i - 1, 0)}.Idle;
"""
        for i in range(lines // 10)
    )


def ring(lines):
    """One plant with many states."""
    count = lines // 2 - 2
    body = "".join(f"  state S{i + 1};\n  S{i} -> S{i + 1} on step;\n" for i in range(count))
    return f"controllable step;\nplant Ring {{\n  initial state S0;\n{body}  S{count} -> S0 on step; }}\n"


def constants(lines):
    """A chain of constants, each defined by the next."""
    chain = "".join(f"const C{i} = C{i + 1} + 1;\n" for i in range(lines - 2))
    return f"{chain}const C{lines - 2} = 0;\nplant P {{}}\n"


def processor_seconds():
    """Of this process and of the children that have ended, so that other work on the machine matters little."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def fastest(action, *arguments):
    times = []
    for _ in range(REPEATS):
        start = processor_seconds()
        action(*arguments)
        times.append(processor_seconds() - start)
    return min(times)


def read(path):
    assert analyse(path).model


def check(path):
    subprocess.run([sys.executable, "-m", "nsclang", "check", path], check=True, capture_output=True)


def main():
    print(f"{'shape':<10} {'measure':<14} {SIZES[0]:>7,} {SIZES[1]:>7,}  ratio")
    with tempfile.TemporaryDirectory() as folder:
        for shape in (automata, ring, constants):
            paths = [Path(folder, f"{lines}.nsc") for lines in SIZES]
            for path, lines in zip(paths, SIZES, strict=True):
                path.write_text(shape(lines), encoding="utf-8")
            for name, action in (("front end", read), ("whole process", check)):
                short, long = (fastest(action, path) for path in paths)
                print(f"{shape.__name__:<10} {name:<14} {short:>6.2f}s {long:>6.2f}s {long / short:>6.1f}")


if __name__ == "__main__":
    main()
