"""When diagnostics are sent. An edit costs the front end only; opening and saving also explore the plant."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from lsprotocol import types

import nsclang
from nsclang.diagnostics.types import Diagnostic
from nsclang.errors import InputError, NscError
from nsclang.lsp.diagnostics import by_uri
from nsclang.lsp.workspace import View, Workspace
from nsclang.model.flat import Model

_PAUSE = 0.02
"""Seconds to wait for a further edit. Edits that pile up during an analysis are then taken together."""


class Publisher:
    def __init__(
        self, workspace: Workspace, send: Callable[[types.PublishDiagnosticsParams], None], recolour: Callable[[], None]
    ) -> None:
        """`recolour` has the editor ask for semantic tokens again, since an edit may bear on other files."""
        self._workspace = workspace
        self._send = send
        self._recolour = recolour
        self._sent: dict[str, types.PublishDiagnosticsParams | None] = {}
        self._task: asyncio.Task[None] | None = None
        self._explorer = ThreadPoolExecutor(1)

    def schedule(self, explore: bool) -> None:
        """Publish soon, in place of any round under way."""
        self.cancel()
        if explore:  # An editor that reopens a file has dropped its diagnostics, and may use the same version.
            self._sent = dict.fromkeys(self._sent)
        self._task = asyncio.create_task(self._round(explore))

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    async def _round(self, explore: bool) -> None:
        await asyncio.sleep(_PAUSE)
        workspace = self._workspace
        buffers = list(workspace.documents.buffers.values())
        views = []
        for path in dict.fromkeys(path for buffer in reversed(buffers) for path in workspace.models(buffer)):
            views.append(workspace.view(path))
            await asyncio.sleep(0)
        self._publish(views)
        if any(view.analysis.imports for view in views):
            self._recolour()
        for view in views if explore else ():
            if view.explored is None and view.analysis.model and view.analysis.model.plants:
                job = self._explorer.submit(_explore, view.analysis.model)
                view.explored = await asyncio.wrap_future(job)
                if view.explored:
                    self._publish(views)

    def _publish(self, views: list[View]) -> None:
        documents = self._workspace.documents
        found = by_uri(documents, views)
        for uri in dict.fromkeys([*self._sent, *found]):
            buffer = documents.buffers.get(uri)
            params = types.PublishDiagnosticsParams(uri, found.get(uri, []), buffer.version if buffer else None)
            if self._sent.pop(uri, None) != params:
                self._send(params)
            if uri in found:
                self._sent[uri] = params


def _explore(model: Model) -> tuple[Diagnostic, ...]:
    """What `nsc check` adds to the front end. It has a small budget, and runs without Numba."""
    try:
        return nsclang.check(model)
    except InputError as error:
        return error.diagnostics
    except NscError:  # A limit was reached, which says nothing of the model.
        return ()
