"""What the tests of the language share."""

import re
from pathlib import Path

from nsclang.model.analysis import analyse

ROOT = Path(__file__).parents[2]
MODELS = sorted((ROOT / "models").glob("*.nsc"))


def examples(page):
    """The models that a page of the docs shows."""
    return re.findall(r"^```nsc\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S | re.M)


def samples():
    """Valid models that use the whole language between them."""
    paths = [*MODELS, *sorted((ROOT / "tests" / "cases").glob("*.nsc"))]
    return [*examples("language.md"), *(path.read_text(encoding="utf-8") for path in paths)]


def codes(text, name="model.nsc"):
    return [diagnostic.code.value for diagnostic in analyse(name, text).diagnostics]
