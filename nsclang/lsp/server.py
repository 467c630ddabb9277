"""The protocol: which message calls which feature."""

import asyncio
import gc
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from nsclang import __version__
from nsclang.errors import NscError
from nsclang.lsp import colours, completion, diagnostics, hover, layout, navigation, outline, rename
from nsclang.lsp.documents import Buffer, Place
from nsclang.lsp.publisher import Publisher
from nsclang.lsp.workspace import Workspace

PREVIEW = "nsc/preview"


class RequestFailed(JsonRpcException):
    CODE = types.LSPErrorCodes.RequestFailed.value


class Server(LanguageServer):
    models: Workspace
    publisher: Publisher
    was_shut_down = False

    def __init__(self) -> None:
        # Whole texts: pygls misplaces partial edits after a form feed or U+2028, which it takes for line ends.
        super().__init__("nsc", __version__, types.TextDocumentSyncKind.Full)

    def can(self, capability: str) -> Any:
        """A capability of the editor, by its dotted path, or None."""
        value: Any = self.client_capabilities
        for name in capability.split("."):
            value = getattr(value, name, None)
        return value

    def place(self, buffer: Buffer, params: Any) -> Place:
        return self.models.documents.place(buffer, params.position)


def serve() -> int:
    """Talk to an editor over standard input and output until it leaves, and give the protocol's exit status."""
    server = Server()
    _follow_files(server)
    _answer_requests(server)
    gc.freeze()  # The protocol's many classes need not be searched for garbage during each analysis.
    # pygls closes the stream that it is given, and nothing else may write to the editor.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output, redirect_stdout(sys.stderr):
        server.start_io(stdout=output)
    return 0 if server.was_shut_down else 1


def _follow_files(server: Server) -> None:
    @server.feature(types.INITIALIZE)
    def initialize(params: types.InitializeParams) -> None:
        server.models = Workspace(types.PositionEncodingKind(server.workspace.position_encoding).value)
        server.publisher = Publisher(server.models, server.text_document_publish_diagnostics, recolour)
        note_folders()

    def recolour() -> None:
        if server.can("workspace.semantic_tokens.refresh_support"):
            server.workspace_semantic_tokens_refresh(None)

    def note_folders() -> None:
        uris = [folder.uri for folder in server.workspace.folders.values()] or [server.workspace.root_uri or ""]
        server.models.importers.folders = [path for path in map(to_fs_path, uris) if path]

    @server.feature(types.INITIALIZED)
    def initialized(params: types.InitializedParams) -> None:
        if server.can("workspace.did_change_watched_files.dynamic_registration"):
            options = types.DidChangeWatchedFilesRegistrationOptions([types.FileSystemWatcher("**/*.nsc")])
            watch = types.Registration("models", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            server.client_register_capability(types.RegistrationParams([watch]))

    @server.feature(types.SHUTDOWN)
    def shutdown(params: None) -> None:
        server.was_shut_down = True
        server.publisher.cancel()

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def did_open(params: types.DidOpenTextDocumentParams) -> None:
        document = params.text_document
        server.models.documents.put(document.uri, document.text, document.version)
        from_disk(params)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def did_change(params: types.DidChangeTextDocumentParams) -> None:
        for change in params.content_changes[-1:]:
            server.models.documents.put(params.text_document.uri, change.text, params.text_document.version)
        server.publisher.schedule(explore=False)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def did_close(params: types.DidCloseTextDocumentParams) -> None:
        server.models.documents.buffers.pop(params.text_document.uri, None)
        from_disk(params)

    def from_disk(params: Any) -> None:
        note_folders()
        server.models.importers.outdated = True
        server.publisher.schedule(explore=True)

    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(from_disk)
    server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)(from_disk)
    server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)(from_disk)


def _answer_requests(server: Server) -> None:
    def request(method: str, options: object = None) -> Callable[[Callable[[Buffer, Any], object]], None]:
        """Register the answer to a request about an open buffer."""

        def register(answer: Callable[[Buffer, Any], object]) -> None:
            @server.feature(method, options)
            def handle(params: Any) -> object:
                buffer = server.models.documents.buffers.get(params.text_document.uri)
                try:
                    return answer(buffer, params) if buffer else None
                except NscError as error:
                    # VS Code would show a name such as `[a](b)` as a link.
                    raise RequestFailed(str(error).replace("](", "] (")) from None

        return register

    @request(types.TEXT_DOCUMENT_DEFINITION)
    def definition(buffer: Buffer, params: types.DefinitionParams) -> object:
        return navigation.definitions(server.models, buffer, server.place(buffer, params)) or None

    @request(types.TEXT_DOCUMENT_REFERENCES)
    def references(buffer: Buffer, params: types.ReferenceParams) -> object:
        place = server.place(buffer, params)
        return navigation.references(server.models, buffer, place, params.context.include_declaration)

    @request(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    def highlights(buffer: Buffer, params: types.DocumentHighlightParams) -> object:
        return navigation.highlights(server.models, buffer, server.place(buffer, params))

    @request(types.TEXT_DOCUMENT_PREPARE_RENAME)
    def prepare_rename(buffer: Buffer, params: types.PrepareRenameParams) -> object:
        occurrence = server.models.view_of(buffer).at(buffer.file, server.place(buffer, params))
        return occurrence and server.models.documents.range(occurrence.span)

    @request(types.TEXT_DOCUMENT_RENAME)
    def rename_symbol(buffer: Buffer, params: types.RenameParams) -> object:
        versioned = bool(server.can("workspace.workspace_edit.document_changes"))
        return rename.rename(server.models, buffer, server.place(buffer, params), params.new_name, versioned)

    @request(types.TEXT_DOCUMENT_HOVER)
    def describe(buffer: Buffer, params: types.HoverParams) -> object:
        markdown = types.MarkupKind.Markdown in (server.can("text_document.hover.content_format") or ())[:1]
        return hover.hover(server.models, buffer, server.place(buffer, params), markdown)

    @request(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[".", '"']))
    def complete(buffer: Buffer, params: types.CompletionParams) -> object:
        trigger = params.context.trigger_character if params.context else None
        return types.CompletionList(
            False, completion.complete(server.models, buffer, server.place(buffer, params), trigger)
        )

    @request(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    def symbols(buffer: Buffer, params: types.DocumentSymbolParams) -> object:
        entries = outline.outline(server.models.documents, buffer)
        as_tree = server.can("text_document.document_symbol.hierarchical_document_symbol_support")
        return entries if as_tree else list(outline.flattened(buffer.uri, entries))

    @request(types.TEXT_DOCUMENT_FORMATTING)
    def formatting(buffer: Buffer, params: types.DocumentFormattingParams) -> object:
        return layout.formatting(server.models.documents, buffer)

    @request(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([types.CodeActionKind.QuickFix]))
    def quick_fixes(buffer: Buffer, params: types.CodeActionParams) -> object:
        wanted = not params.context.only or types.CodeActionKind.QuickFix in params.context.only
        return diagnostics.quick_fixes(server.models, buffer, params.range) if wanted else []

    @request(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, colours.LEGEND)
    def semantic_tokens(buffer: Buffer, params: types.SemanticTokensParams) -> object:
        return colours.semantic_tokens(server.models, buffer)

    @server.feature(PREVIEW)
    async def draw(params: Any) -> dict[str, str]:
        from nsclang.lsp.preview import preview  # Only pictures need NumPy and Graphviz.

        buffer = server.models.documents.buffers.get(params.textDocument.uri)
        if buffer is None:
            return {"note": "the file is not open"}
        view = server.models.view_of(buffer)
        try:
            return await asyncio.to_thread(preview, view, buffer.file, server.place(buffer, params))
        except NscError as error:
            return {"note": str(error)}
