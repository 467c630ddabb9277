"""Which reader a file needs."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from nsclang.interop.description import Description, Role
from nsclang.interop.readers import ads, fsm, gen, xml_tree
from nsclang.interop.readers.cif import reader as cif
from nsclang.interop.readers.supremica import automata, module
from nsclang.interop.reporting import Report, Source, unsupported
from nsclang.source import read_bytes
from nsclang.syntax.limits import MAX_FILE_BYTES

_BY_EXTENSION = {".gen": "gen", ".wmod": "xml", ".cif": "cif", ".fsm": "fsm", ".ads": "ads"}
_BY_CONTENT = {
    "gen": r"<[a-z]?Generator\b",
    "xml": r"\A\s*<",
    "ads": r"(?im)^[ \t]*State size",
    "cif": r"(?m)^[ \t]*(location|import|requirement)\b",
    "fsm": r"\A\s*[0-9]+[ \t]*\n",
}
_PLAIN = {"gen": gen.read, "fsm": fsm.read, "ads": ads.read}


def read_all(files: Mapping[Path, Role], report: Report) -> Iterator[tuple[str, Description]]:
    """Each file's format and description. The CIF files make one description between them."""
    formats = {path: _format(path) for path in files}
    report.files += files
    if cif_files := {path: role for path, role in files.items() if formats[path] == "cif"}:
        yield "cif", cif.read(cif_files, report)
    for path, role in files.items():
        if formats[path] in _PLAIN:
            yield formats[path], _PLAIN[formats[path]](Source(path), role, report)
        elif formats[path] == "xml":
            root = xml_tree.parse(path)
            if root.tag not in ("Module", "Automata", "SupremicaProject"):
                hint = "Supremica's files start with `<Module>` or `<Automata>`"
                raise unsupported(f"XML that starts with `<{root.tag}>` is not supported", root.span, hint)
            yield "xml", (module.read if root.tag == "Module" else automata.read)(root, role, report)


def _format(path: Path) -> str:
    if known := _BY_EXTENSION.get(path.suffix.lower()):
        return known
    # The marks are ASCII, so the encoding can be left to the reader.
    text = read_bytes(path, MAX_FILE_BYTES).translate(None, b"\0").decode("ascii", "ignore").replace("\r", "\n")
    for name, pattern in _BY_CONTENT.items():
        if re.search(pattern, text):
            return name
    hint = "`nsc import` reads .cif, .wmod, Supremica .xml, .gen, .fsm and .ads"
    raise unsupported(f"cannot tell the format of {path}", None, hint)
