"""`nsc lsp` end to end, in a process of its own, through pytest-lsp's client."""

import asyncio
import os
import sys

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from nsclang.lsp.colours import LEGEND
from tests.editors.project import apply

pytest_lsp = pytest.importorskip("pytest_lsp", reason="needs pytest-lsp")
pytest_asyncio = pytest.importorskip("pytest_asyncio", reason="needs pytest-lsp")
pytestmark = pytest.mark.asyncio(loop_scope="module")

COMMAND = [sys.executable, "-m", "nsclang", "lsp"]
MODEL = """\
import "parts.nsc";
const N = 2;
// Stops the belt.
controllable `🛑`, halt;
plant M[i in 1..N] = Machine(3);
requirement R { on `🛑`, halt, M[1].start, M[1].finish; }
plant Belt { on `🛑`, halt; }
"""
PARTS = """\
template Machine(time) {
  forcible start;
  uncontrollable finish after time + N;
  on start when true;
  on finish;
}
"""


async def started(capabilities, folder, command=COMMAND, environment=None):
    client = await pytest_lsp.ClientServerConfig(command, server_env=environment).start()
    client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
    client.feature(types.WORKSPACE_SEMANTIC_TOKENS_REFRESH)(lambda params: None)
    folders = [types.WorkspaceFolder(folder.as_uri(), "models")]
    await client.initialize_session(types.InitializeParams(capabilities, workspace_folders=folders))
    return client


async def stopped(client):
    await client.shutdown_session()
    await client.stop()
    assert (client.messages, client._server.returncode) == ([], 0)


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder, self.texts, self.version = client, folder, {}, 0

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def document(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    def type(self, name, text):
        """Open a file, or replace its text. The disk stays as it is."""
        self.version += 1
        if name in self.texts:
            document = types.VersionedTextDocumentIdentifier(self.version, self.uri(name))
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        else:
            item = types.TextDocumentItem(self.uri(name), "nsc", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[name] = text

    def close(self, name):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.document(name)))
        del self.texts[name]

    def at(self, name, text):
        """The start of the first `text` in an open file."""
        lines = self.texts[name][: self.texts[name].index(text)].split("\n")
        position = types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        return {"text_document": self.document(name), "position": position}

    async def shows(self, name, *codes):
        """Wait until a file has just these diagnostics."""
        for _ in range(3000):
            found = self.client.diagnostics.get(self.uri(name))
            if found is not None and tuple(diagnostic.code for diagnostic in found) == codes:
                return found
            await asyncio.sleep(0.01)
        raise AssertionError(f"{name} has {found}")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def session(tmp_path_factory):
    root = tmp_path_factory.mktemp("workspace")
    client = await started(pytest_lsp.client_capabilities("visual-studio-code"), root)
    yield client, root
    await stopped(client)


@pytest_asyncio.fixture(loop_scope="module")
async def editor(session, request):
    editor = Editor(session[0], session[1] / f"größe #{request.node.name}")
    editor.folder.mkdir()
    (editor.folder / "model.nsc").write_text(MODEL, encoding="utf-8")
    (editor.folder / "parts.nsc").write_text(PARTS, encoding="utf-16")
    yield editor
    for name in list(editor.texts):
        editor.close(name)


def places(locations):
    return [(found.uri.rpartition("/")[2], repr(found.range)) for found in locations]


async def test_diagnostics_follow_typing_and_a_quick_fix_mends_them(editor, session):
    editor.type("model.nsc", MODEL)
    await editor.shows("model.nsc")
    text = MODEL.replace("Belt { on `🛑`, halt;", "Belt { on `🛑`, hlat;")
    editor.type("model.nsc", text)
    (diagnostic,) = await editor.shows("model.nsc", "E201")
    assert (diagnostic.message, repr(diagnostic.range)) == ("unknown event `hlat`\ndid you mean `halt`?", "6:22-6:26")
    params = types.CodeActionParams(
        editor.document("model.nsc"), diagnostic.range, types.CodeActionContext([diagnostic])
    )
    (action,) = await editor.client.text_document_code_action_async(params)
    assert action.title == "Change to `halt`"
    editor.type("model.nsc", apply(text, action.edit.changes[editor.uri("model.nsc")]))
    await editor.shows("model.nsc")


async def test_an_unsaved_import_counts_until_it_is_closed(editor):
    editor.type("model.nsc", MODEL)
    editor.type("parts.nsc", PARTS.replace("finish", "done"))
    await editor.shows("model.nsc", "E201")
    editor.type("parts.nsc", PARTS.replace("on finish", "on finsh"))
    await editor.shows("parts.nsc", "E201")
    (at_import,) = await editor.shows("model.nsc", "E201")
    assert at_import.message == "parts.nsc brings in 1 error"
    editor.close("parts.nsc")
    await editor.shows("model.nsc")
    await editor.shows("parts.nsc")


async def test_an_imported_file_is_checked_as_part_of_its_closed_model(editor):
    editor.type("parts.nsc", PARTS)  # Alone, it would lack N.
    await editor.shows("parts.nsc")
    editor.type("parts.nsc", PARTS.replace("start", "begin"))
    await editor.shows("model.nsc", "E201")
    editor.close("parts.nsc")
    await editor.shows("model.nsc")


async def test_a_file_that_appears_on_the_disk(editor):
    editor.type("new.nsc", 'import "later.nsc"; plant P { on a; }')
    await editor.shows("new.nsc", "E001")
    (editor.folder / "later.nsc").write_text("controllable a;")
    event = types.FileEvent(editor.uri("later.nsc"), types.FileChangeType.Created)
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
    await editor.shows("new.nsc")


async def test_an_error_shows_at_every_import_on_the_way_and_again_after_reopening(editor):
    (editor.folder / "parts.nsc").write_text(PARTS + "plant {")
    for _ in range(2):
        editor.client.diagnostics.clear()
        editor.version = 0
        editor.type("top.nsc", 'import "model.nsc";')
        await editor.shows("top.nsc", "E103")
        editor.close("top.nsc")


async def test_a_cycle_of_imports_and_a_buffer_without_a_file(editor):
    editor.type("self.nsc", 'import "self.nsc";')
    await editor.shows("self.nsc", "E207")
    editor.type("untitled:Untitled-1", "controllable a; plant P {}")
    await editor.shows("untitled:Untitled-1", "W301")


async def test_saving_also_explores_the_plant(editor):
    editor.type("count.nsc", "")
    await editor.shows("count.nsc")
    editor.type("count.nsc", "controllable a; plant P { var x: 0..1; on a do x := x + 1; }")
    editor.client.text_document_did_save(types.DidSaveTextDocumentParams(editor.document("count.nsc")))
    await editor.shows("count.nsc", "E401")


async def test_definitions_and_references(editor):
    editor.type("model.nsc", MODEL)
    client, start = editor.client, editor.at("model.nsc", "start")
    found = await client.text_document_definition_async(types.DefinitionParams(**start))
    assert places(found) == [("parts.nsc", "1:11-1:16")]
    found = await client.text_document_definition_async(types.DefinitionParams(**editor.at("model.nsc", "parts")))
    assert places(found) == [("parts.nsc", "0:0-0:0")]
    found = await client.text_document_references_async(types.ReferenceParams(types.ReferenceContext(False), **start))
    assert places(found) == [("model.nsc", "5:36-5:41"), ("parts.nsc", "3:5-3:10")]
    params = types.DocumentHighlightParams(**editor.at("model.nsc", "halt"))
    found = await client.text_document_document_highlight_async(params)
    assert [repr(highlight.range) for highlight in found] == ["3:19-3:23", "5:25-5:29", "6:22-6:26"]


async def test_rename(editor):
    editor.type("parts.nsc", PARTS)
    client, start = editor.client, editor.at("parts.nsc", "start")
    assert repr(await client.text_document_prepare_rename_async(types.PrepareRenameParams(**start))) == "1:11-1:16"
    edit = await client.text_document_rename_async(types.RenameParams(**start, new_name="go on"))
    model, parts = edit.document_changes
    assert (model.text_document.version, parts.text_document.version) == (None, editor.version)
    assert apply(MODEL, model.edits) == MODEL.replace("start", "`go on`")
    assert apply(PARTS, parts.edits) == PARTS.replace("start", "`go on`")
    with pytest.raises(JsonRpcException, match="`finish` is declared twice"):
        await client.text_document_rename_async(types.RenameParams(**start, new_name="finish"))
    editor.type("link.nsc", "controllable a, `[x](y)`;")
    with pytest.raises(JsonRpcException, match=r"`\[x\] \(y\)` is declared twice"):
        await client.text_document_rename_async(types.RenameParams(**editor.at("link.nsc", "a,"), new_name="[x](y)"))


async def test_hover_and_completion(editor):
    editor.type("model.nsc", MODEL + "requirement S: halt needs true;\nplant Half { on M[2].$")
    found = await editor.client.text_document_hover_async(types.HoverParams(**editor.at("model.nsc", "halt needs")))
    assert found.contents.value == "```nsc\ncontrollable halt\n```\n\nControllable event.\n\nStops the belt."
    found = await editor.client.text_document_completion_async(types.CompletionParams(**editor.at("model.nsc", "$")))
    assert [item.detail for item in found.items] == ["forcible start", "uncontrollable finish after time + N"]


async def test_outline_and_formatting(editor):
    text = PARTS + "channel control {delay 1;}"
    editor.type("parts.nsc", text)
    document = editor.document("parts.nsc")
    found = await editor.client.text_document_document_symbol_async(types.DocumentSymbolParams(document))
    tree = {entry.name: [child.name for child in entry.children or ()] for entry in found}
    assert tree == {"Machine": ["time", "start", "finish"], "control": []}
    params = types.DocumentFormattingParams(document, types.FormattingOptions(8, False))
    assert (
        apply(text, await editor.client.text_document_formatting_async(params))
        == PARTS + "channel control { delay 1; }\n"
    )
    editor.type("parts.nsc", "plant   {")
    assert not await editor.client.text_document_formatting_async(params)


async def test_semantic_tokens_tell_the_kinds_of_event_apart(editor):
    editor.type("model.nsc", MODEL)
    params = types.SemanticTokensParams(editor.document("model.nsc"))
    data = (await editor.client.text_document_semantic_tokens_full_async(params)).data
    line = column = 0
    events = {}
    for down, right, length, kind, bits in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right if down else column + right
        name = MODEL.split("\n")[line].encode("utf-16-le")[2 * column : 2 * (column + length)].decode("utf-16-le")
        if line == 5 and LEGEND.token_types[kind] == "event":
            events[name] = " ".join(word for bit, word in enumerate(LEGEND.token_modifiers) if bits >> bit & 1)
    assert events == {
        "`🛑`": "controllable",
        "halt": "controllable",
        "start": "controllable forcible",
        "finish": "uncontrollable",
    }


async def test_preview(editor):
    editor.type("model.nsc", MODEL)
    params = {"textDocument": {"uri": editor.uri("model.nsc")}, "position": {"line": 4, "character": 7}}
    answer = await editor.client.protocol.send_request_async("nsc/preview", params)
    assert (answer.title, answer.note) == ("M[1]", "the first of 2")
    assert answer.svg.startswith("<svg") and "M[1].finish" in answer.svg


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 26), ("utf-32", 22)])
async def test_other_units_for_columns_and_no_numba(tmp_path, encoding, column):
    """The client has no other capability. The server lists its modules as it exits."""
    log = tmp_path / "imports.log"
    script = (
        "import atexit, pathlib, sys, nsclang.cli;"
        f"atexit.register(lambda: pathlib.Path({str(log)!r}).write_text(' '.join(sys.modules)));"
        "sys.exit(nsclang.cli.main(['lsp', '--stdio']))"
    )
    capabilities = types.ClientCapabilities(general=types.GeneralClientCapabilities(position_encodings=[encoding]))
    client = await started(
        capabilities, tmp_path, [sys.executable, "-c", script], {**os.environ, "NSCLANG_KERNELS": "on"}
    )
    editor = Editor(client, tmp_path)
    try:
        editor.type("model.nsc", "uncontrollable a after 0; plant P { on a; }")
        await editor.shows("model.nsc", "W401")
        editor.type("model.nsc", "controllable `ö😀`, a, a;")
        (diagnostic,) = await editor.shows("model.nsc", "E202")
        assert diagnostic.range.start == types.Position(0, column)
        params = types.HoverParams(editor.document("model.nsc"), diagnostic.range.start)
        assert (await client.text_document_hover_async(params)).range == diagnostic.range
        found = await client.text_document_document_symbol_async(
            types.DocumentSymbolParams(editor.document("model.nsc"))
        )
        assert [entry.location.range for entry in found][-1] == diagnostic.range
    finally:
        await stopped(client)
    assert not {"numba", "llvmlite"} & set(log.read_text().split())
