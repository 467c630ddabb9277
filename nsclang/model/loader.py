"""A `.nsc` file to a flat model."""

from collections.abc import Mapping
from pathlib import Path

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic, Span
from nsclang.errors import InputError
from nsclang.model.analysis import Analysis, analyse
from nsclang.model.flat import Model


def load(path: str | Path, constants: Mapping[str, int] | None = None) -> Model:
    """Read a model. `constants` override the values in the file.

    Raises InputError with every mistake in the model, and UsageError for a constant that it does not have.
    """
    return model_of(analyse(path, constants=constants))


def loads(text: str, constants: Mapping[str, int] | None = None, name: str = "model.nsc") -> Model:
    """Like `load`, for text. Messages call it `name`, and its imports are relative to that path."""
    return model_of(analyse(name, text, constants=constants))


def model_of(analysis: Analysis) -> Model:
    if analysis.model is None:
        raise InputError(*analysis.diagnostics)
    if not analysis.model.plants:
        file = analysis.files[0]
        hint = "a model needs at least one, such as `plant Valve { ... }`"
        raise InputError(Diagnostic(Code.NO_PLANT, f"{file} has no plant", Span(file, 1, 1, 1, 1), hint))
    return analysis.model
