"""The `nsc` command: a thin front over the public API."""

from nsclang.cli.main import main

__all__ = ["main"]
