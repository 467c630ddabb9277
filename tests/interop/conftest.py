from pathlib import Path

import pytest

import nsclang
from nsclang.interop.importing import import_model
from nsclang.syntax.formatter import format_source


class Result:
    """An import, with what tests ask of it."""

    def __init__(self, imported):
        self.text = imported.text
        assert format_source(self.text) == self.text
        self.warnings = "\n".join(warning.message for warning in imported.warnings)
        self.model = nsclang.loads(imported.text)
        self.events = {event.name: event for event in self.model.events}

    @property
    def plant(self):
        return nsclang.plant(self.model)

    @property
    def supervisor(self):
        return nsclang.synthesise(self.model).supervisor


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def bring(write):
    """Imports `bring(".gen", text)`, with any further texts as requirements in the same format."""

    def run(suffix, text, *requirements, **options):
        judges = [write(f"spec{number}{suffix}", content) for number, content in enumerate(requirements)]
        return Result(import_model(write(f"model{suffix}", text), judges, **options))

    return run


@pytest.fixture
def refusal(bring):
    """The code, line and message with which an import fails."""

    def run(*arguments, **options):
        with pytest.raises(nsclang.InputError) as caught:
            bring(*arguments, **options)
        first = caught.value.diagnostics[0]
        return f"{first.code.value} line {first.span and first.span.line}: {first.message}"

    return run


@pytest.fixture
def fixtures():
    return Path(__file__).parent / "fixtures"
