"""A folder of models with the language server's features on it, without the protocol in between."""

import re

from nsclang.lsp.workspace import Workspace

CURSOR = "‸"


def apply(text, edits, codec="utf-16-le", unit=2):
    """Apply edits as an editor does, counting in the code units of `codec`."""
    starts = [0, *(match.end() for match in re.finditer("\r\n|\r|\n", text))]

    def offset(position):
        line = text[starts[position.line] :].encode(codec)
        return starts[position.line] + len(line[: position.character * unit].decode(codec))

    for start, end, new in sorted(
        ((offset(e.range.start), offset(e.range.end), e.new_text) for e in edits), reverse=True
    ):
        text = text[:start] + new + text[end:]
    return text


class Project:
    """Each keyword is a file without its `.nsc`, and `__` in it a `/`. The one with the cursor is open."""

    def __init__(self, folder, **texts):
        self.workspace = Workspace()
        self.workspace.importers.folders = [str(folder)]
        self.paths = {name: folder / f"{name.replace('__', '/')}.nsc" for name in texts}
        self.texts = {name: text.replace(CURSOR, "") for name, text in texts.items()}
        for name, text in texts.items():
            self.paths[name].parent.mkdir(exist_ok=True)
            self.paths[name].write_text(self.texts[name], encoding="utf-8", newline="")
            if CURSOR in text:
                uri, before = self.paths[name].as_uri(), text[: text.index(CURSOR)]
                self.workspace.documents.put(uri, self.texts[name], 1)
                self.buffer = self.workspace.documents.buffers[uri]
                self.place = before.count("\n") + 1, len(before) - before.rfind("\n")

    def ask(self, feature, *arguments):
        return feature(self.workspace, self.buffer, self.place, *arguments)

    def edited(self, changes):
        return {name: apply(self.texts[name], changes.get(path.as_uri(), [])) for name, path in self.paths.items()}
