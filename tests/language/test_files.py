"""Encodings and imports."""

import codecs
import os

import pytest

from nsclang.errors import InputError
from nsclang.model.loader import load, loads
from nsclang.source import read_text

TEXT = "// Größe €\ncontrollable öffnen, `a b`;\nplant P {\n  on öffnen, `a b`; // fin\n}\n"
SAVED = {
    "UTF-8 with a mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "UTF-32": TEXT.encode("utf-32"),
    "Windows-1252": TEXT.encode("cp1252"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "tabs": TEXT.replace("  ", "\t").encode(),
    "no final newline": TEXT.rstrip().encode(),
    "non-breaking spaces": TEXT.replace(" ", "\u00a0").encode(),
    "zero-width spaces": TEXT.replace(";", "\u200b;").encode(),
    "a DOS end mark": TEXT.encode() + b"\x1a",
}


def refusal(path):
    with pytest.raises(InputError) as caught:
        load(path)
    (diagnostic,) = caught.value.diagnostics
    return diagnostic


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them(way, tmp_path):
    (tmp_path / "model.nsc").write_bytes(SAVED[way])
    assert load(tmp_path / "model.nsc") == loads(TEXT)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"// one\n// \x81\n", "is not valid UTF-8 or Windows-1252"),
        (codecs.BOM_UTF8 + b"// one\n// \xe9\n", "is not valid UTF-8"),
        ("// one\n// two".encode("utf-16")[:-1], "is not valid UTF-16-LE"),
        (b"PK\x03\x04 and so on\n\x00\x00", "is not a text file: it holds a NUL byte"),
    ],
)
def test_undecodable_files(data, message, tmp_path):
    (tmp_path / "model.nsc").write_bytes(data)
    diagnostic = refusal(tmp_path / "model.nsc")
    assert (diagnostic.code.value, diagnostic.span.line) == ("E003", 2)
    assert diagnostic.message.endswith(message)


def test_unreadable_files(tmp_path):
    (tmp_path / "valve.nsc").write_text("plant P {}")
    assert refusal(tmp_path).message.endswith("it is a folder")
    assert refusal(tmp_path / "valve").hint == f"did you mean {tmp_path / 'valve.nsc'}?"
    with pytest.raises(InputError, match="larger than the limit of 5 bytes"):
        read_text(tmp_path / "valve.nsc", limit=5)


def test_imports_are_relative_and_taken_once(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "main.nsc").write_text('import "lib\\parts.nsc"; import "sizes.nsc"; plant M[1..N] = T;')
    (tmp_path / "lib" / "parts.nsc").write_text('import "../sizes.nsc"; template T { on tick; }', encoding="utf-16")
    (tmp_path / "sizes.nsc").write_text("const N = 1;")
    model = load(tmp_path / "main.nsc", {"N": 2})
    assert [plant.name for plant in model.plants] == ["M[1]", "M[2]"]
    assert (model.name, len(model.files)) == ("main", 3)


def test_a_mistake_in_an_imported_template_shows_both_files(tmp_path):
    (tmp_path / "main.nsc").write_text('import "parts.nsc";\nplant M = T(-1);')
    (tmp_path / "parts.nsc").write_text("template T(n) { var x: 0..n; }")
    diagnostic = refusal(tmp_path / "main.nsc")
    assert diagnostic.span.file == str(tmp_path / "parts.nsc")
    assert [(note.span.file, note.span.line) for note in diagnostic.notes] == [(str(tmp_path / "main.nsc"), 2)]


def test_an_import_cycle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.nsc").write_text('import "b.nsc"; plant P {}')
    (tmp_path / "b.nsc").write_text('import "./a.nsc";')
    assert refusal("a.nsc").message == "the imports form a cycle: a.nsc -> b.nsc -> a.nsc"


def test_imports_that_go_too_deep(tmp_path):
    for i in range(66):
        (tmp_path / f"{i}.nsc").write_text(f'import "{i + 1}.nsc";' if i < 65 else "plant P {}")
    assert len(load(tmp_path / "1.nsc").files) == 65
    assert refusal(tmp_path / "0.nsc").message == "imports are nested more than 64 deep"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_importing_a_pipe_does_not_wait(tmp_path):
    os.mkfifo(tmp_path / "pipe.nsc")
    (tmp_path / "main.nsc").write_text('import "pipe.nsc";')
    assert refusal(tmp_path / "main.nsc").message.endswith("it is not a regular file")
