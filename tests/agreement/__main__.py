"""`python -m tests.agreement` compares many more random models than the tests do, and shrinks any that disagrees."""

import argparse
import sys
import traceback
from collections import Counter

from tests.agreement.compare import compare
from tests.agreement.random_models import VARIANTS, random_model

KERNELS = {"off": (False,), "on": (True,), "both": (False, True)}


def outcome(text, goals, kernels):
    """The kind of case, or the exception's type and the lines that it came through."""
    try:
        return compare(text, goals, kernels)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # pytest's own failures are no Exceptions.
        frames = traceback.extract_tb(error.__traceback__)
        return type(error).__name__, *(frame.line for frame in frames if frame.filename.endswith("compare.py"))


def shrunk(text, goals, kernels, failure):
    lines = text.splitlines()
    for index in reversed(range(len(lines))):
        fewer = lines[:index] + lines[index + 1 :]
        if outcome("\n".join(fewer), goals, kernels) == failure:
            lines = fewer
    return "\n".join(lines)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.agreement", description=__doc__)
    parser.add_argument("variants", nargs="*", metavar="WORD", help="only the variants with one of these in the name")
    parser.add_argument("--count", type=int, default=100, help="models for each variant")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--kernels", choices=KERNELS, default="on")
    args = parser.parse_args()
    kernels, total, reported = KERNELS[args.kernels], Counter(), set()
    for name in (name for name in VARIANTS if any(word in name for word in args.variants or [""])):
        tally = Counter()
        for seed in range(args.first, args.first + args.count):
            text, goals = random_model(seed, name)
            found = outcome(text, goals, kernels)
            tally[found if isinstance(found, str) else "DISAGREE"] += 1
            if not isinstance(found, str) and found not in reported:
                reported.add(found)
                print(f"// {name}, seed {seed}, {goals}: {found}\n{shrunk(text, goals, kernels, found)}")
        print(f"{name}: {dict(sorted(tally.items()))}", flush=True)
        total += tally
    print(f"in all: {dict(sorted(total.items()))}")
    return bool(reported)


sys.exit(main())
