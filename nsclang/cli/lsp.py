"""`nsc lsp`: the language server, over standard input and output."""

import argparse
import logging
import sys

from nsclang.cli import console


def register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="has no effect; some editors always pass it")


def run(args: argparse.Namespace) -> int:
    from nsclang.lsp.server import serve

    if sys.stdin.isatty():
        console.note("nsc lsp is for an editor to start, and now waits for one. Ctrl-D ends it.")
    log = logging.StreamHandler()
    log.setLevel(logging.ERROR)
    log.addFilter(_is_fault)
    logging.getLogger().addHandler(log)
    return serve()


def _is_fault(record: logging.LogRecord) -> bool:
    """A refusal, as of an unsafe rename, is told to the editor. It needs no traceback in the log."""
    from nsclang.lsp.server import RequestFailed

    return not (record.exc_info and isinstance(record.exc_info[1], RequestFailed))
