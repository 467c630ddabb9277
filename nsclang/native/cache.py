"""Machine code on disk.

Each file is named by a digest of all that its code depends on, is written atomically and carries a checksum. So any
number of versions and first runs can share the folder, and one that cannot be written only costs time.
"""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from nsclang.errors import InputError
from nsclang.files import write_atomically

_PACKAGE = Path(__file__).parent.parent
_ENGINE = ("native", "automata", "network", "synthesis", "verify")


def folder() -> Path:
    if chosen := os.environ.get("NSCLANG_CACHE"):
        return Path(chosen)
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (`Path.home` raises for a user with no home)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home) / "nsclang"
    if sys.platform == "darwin":
        return home / "Library" / "Caches" / "nsclang"
    return Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache") / "nsclang"


def key(description: str, sources: frozenset[Path]) -> str:
    """A file name that changes with the description, with any source of the engine, and with the given sources."""
    digest = hashlib.sha256(_engine_digest() + description.encode())
    for path in sorted(sources):
        digest.update(_file_digest(path))
    return digest.hexdigest()[:40]


def load(name: str) -> bytes | None:
    try:
        stored = (folder() / name).read_bytes()
    except OSError:
        return None
    return stored[32:] if hashlib.sha256(stored[32:]).digest() == stored[:32] else None


def store(name: str, content: bytes) -> None:
    with suppress(OSError, InputError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(folder() / name, hashlib.sha256(content).digest() + content)


@cache
def _engine_digest() -> bytes:
    files = sorted(path for part in _ENGINE for path in (_PACKAGE / part).glob("*.py"))
    return hashlib.sha256(b"".join(map(_file_digest, files))).digest()


@cache
def _file_digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
