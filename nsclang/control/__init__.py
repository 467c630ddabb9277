"""A supervisor to a deterministic controller, the one input of every code template."""

from nsclang.control.controller import Controller
from nsclang.control.derivation import derive

__all__ = ["Controller", "derive"]
