"""Writing files so that nothing is lost."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from nsclang.diagnostics.codes import Code
from nsclang.diagnostics.types import Diagnostic
from nsclang.errors import InputError


def write_atomically(path: str | Path, content: str | bytes | Iterable[str], inputs: Iterable[str | Path] = ()) -> None:
    """Write all of `content` or leave the file as it was. Text becomes UTF-8. Refuses to replace one of `inputs`."""
    path = Path(path)
    chunks = [content] if isinstance(content, str | bytes) else content
    encoded = (chunk.encode() if isinstance(chunk, str) else chunk for chunk in chunks)
    try:
        if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
            message = f"{path} is an input, and will not be overwritten"
            raise InputError(Diagnostic(Code.UNWRITABLE_FILE, message, hint="choose another name for the output"))
        if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
            with path.open("wb") as stream:
                stream.writelines(encoded)
        else:
            _replace(Path(os.path.realpath(path)), encoded)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(Diagnostic(Code.UNWRITABLE_FILE, f"cannot write {path}: {error.strerror}")) from error


def _replace(path: Path, chunks: Iterable[bytes]) -> None:
    draft = path.with_name(f".nsc-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
