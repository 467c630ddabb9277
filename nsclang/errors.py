"""The exceptions of the public API. Each kind has its own exit status."""

from nsclang.diagnostics.types import Diagnostic


class NscError(Exception):
    """The base of every error that nsclang raises on purpose."""

    exit_status = 1


class InputError(NscError):
    """A model or another file is invalid, or cannot be read or written."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(f"{d.span.file}:{d.span.line}: {d.message}" if d.span else d.message for d in self.diagnostics)


class UsageError(NscError):
    """Arguments that make no sense, alone or together."""

    exit_status = 2


class NoSupervisorError(NscError):
    """No supervisor exists, or the chosen method finds none."""

    exit_status = 3


class VerificationError(NscError):
    """A result failed verification and was withheld."""

    exit_status = 3


class LimitError(NscError):
    """A limit on states, memory or time was reached."""

    exit_status = 4
