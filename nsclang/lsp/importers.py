"""Which files import which. An imported file may use its importer's names, so it is understood only through them."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from pathlib import Path

from nsclang.lsp.documents import Documents
from nsclang.model.searches import reachable
from nsclang.source import identity
from nsclang.syntax.table import table

_QUICK_FOLDERS = 2_000
"""An editor may be started in a home folder, and must not wait for a search of all that."""
_SKIPPED = ("node_modules", "__pycache__", "site-packages")


class Importers:
    def __init__(self, documents: Documents) -> None:
        self.folders: list[str] = []
        """The editor's workspace folders."""
        self.outdated = True
        """Whether files may have come or gone since the last search."""
        self._documents = documents
        self._paths: dict[str, str] = {}
        """Every known file, by its identity."""
        self._imports: dict[str, tuple[object, frozenset[str]]] = {}
        """Each file's stamp, and the files that it imported then."""
        self._importers: defaultdict[str, list[str]] = defaultdict(list)

    def search(self, thorough: bool = False) -> None:
        """Look at the disk: all of the workspace, and the folder of each open file."""
        self.outdated = False
        found: list[str] = []
        for folder in self.folders:
            for files in islice(_models_under(folder), None if thorough else _QUICK_FOLDERS):
                found += files
        for folder in {str(Path(b.path).parent) for b in self._documents.buffers.values() if b.uri.startswith("file:")}:
            found += next(_models_under(folder), [])
        self.refresh([*found, *self._paths.values()])

    def refresh(self, paths: Iterable[str] = ()) -> None:
        """Read the imports of these files and of the open ones again, if they have changed."""
        waiting = [*paths, *(buffer.path for buffer in self._documents.buffers.values())]
        seen: set[str] = set()
        changed = False
        while waiting:
            path = waiting.pop()
            file = identity(path)
            if file in seen:
                continue
            seen.add(file)
            stamp, known = self._documents.stamp(path), self._imports.get(file)
            if known is None or known[0] != stamp:
                imported = list(_imports_in(path, self._documents.text(path)))
                self._paths[file] = path
                self._imports[file] = stamp, frozenset(map(identity, imported))
                changed |= known is None or known[1] != self._imports[file][1]
                waiting += imported
        if changed:
            self._importers.clear()
            for file, (_, targets) in sorted(self._imports.items()):
                for target in targets:
                    self._importers[target].append(file)

    def including(self, path: str) -> list[str]:
        """The file itself, and every file that imports it, directly or not."""
        return [path, *(self._paths[file] for file in self._above(identity(path))[1:])]

    def models(self, path: str) -> list[str]:
        """Of those, the ones that nothing imports. In a cycle there may be none, and the file stands for itself."""
        above = zip(self._above(identity(path)), self.including(path), strict=True)
        return [model for file, model in above if not self._importers.get(file)] or [path]

    def _above(self, file: str) -> list[str]:
        return reachable([file], lambda imported: self._importers.get(imported, ()))


def _models_under(folder: str) -> Iterator[list[str]]:
    """The `.nsc` files, folder by folder. Hidden folders are left out."""
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _SKIPPED)
        yield [str(Path(parent, name)) for name in files if name.lower().endswith(".nsc")]


@cache
def _scanner() -> re.Pattern[str]:
    """Finds imports without parsing. It takes in comments, names and strings, which may look like one."""
    comment, name, string, space = (table().patterns[terminal] for terminal in ("COMMENT", "NAME", "STRING", "SPACE"))
    return re.compile(rf"import(?:{space}|{comment})*+(?P<path>{string})|{comment}|/\*[\s\S]*|{name}|{string}")


def _imports_in(path: str, text: str) -> Iterator[str]:
    for match in _scanner().finditer(text) if "import" in text else ():
        if match["path"]:
            yield str(Path(path).parent / match["path"][1:-1].replace("\\", "/"))
