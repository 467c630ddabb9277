"""A rename finds every use and keeps the meaning, or it is refused."""

import re

import pytest

import nsclang
from nsclang.lsp.documents import start_of
from nsclang.lsp.rename import Refusal, rename
from tests.editors.highlighters import ROOT
from tests.editors.project import Project


@pytest.fixture
def renamed(tmp_path):
    def run(name, **texts):
        project = Project(tmp_path, **texts)
        return project.edited(project.ask(rename, name, False).changes)

    return run


@pytest.mark.parametrize(
    ("name", "spelt", "text"),
    [
        ("shut", "shut", "controllable «‸open»; plant P { initial state open; open -> open on «open»; } // open"),
        ("go", "go", "controllable «`a`», `😀`; plant P { on `😀`, «‸a»; alphabet «`a`»; }"),
        ("E-stop 1", "`E-stop 1`", "controllable «a‸»; plant P { on «a»; } channel control { delay 1 for «a»; }"),
        ("`x``y`", "`x``y`", "controllable «‸a»; plant P { on «a»; }"),
        ("x`y", "`x``y`", "controllable «‸a»; plant P { on «a»; }"),
        ("on", "on", "controllable «‸a»; plant P { on «a»; }"),
        ("all", "`all`", "controllable «‸a»; plant P { on «a»; } channel control { nonforcible «a»; }"),
        ("true", "`true`", "const «‸B» = false; controllable a; plant P { on a when «B»; }"),
        ("b", "b", "controllable «‸é»; plant P { on «e\u0301»; }"),
        ("go", "go", "template T { forcible «a»; on «a»; } plant P[1..2] = T; requirement R { on P[1].«‸a»; }"),
        ("e", "e", "controllable p; template T(«‸p») { on «p»; } plant P = T(p);"),
        ("n", "n", "const «‸N» = 2; template Unused { var x: 0..«N»; } template U(N) { var x: 0..N; }"),
        ("k", "k", "controllable a[«‸i» in 1..2] after «i», b[i in 1..2] after i;"),
        ("k", "k", "controllable a[1..2], b[1..2]; plant P { on a[«‸i» in 1..2], b[«i» in 1..2] when «i» > 1; }"),
        ("Up", "Up", "enum E { «‸On» } template T(p) { var a: E = p; } plant P = T(«On»);"),
        ("Up", "Up", "enum E { «‸On» } plant P { var a: {«On»}; var b: E; marked when a == «On» and b == «On»; }"),
        ("b", "b", "controllable «‸a»; plant P { on «a», unknown; }"),
        ("b", "b", "\ufeffcontrollable «‸a»;\r\nplant P {\r\n\f /* \u2028 */ on «a»;\r\n}"),
    ],
)
def test_within_a_file(renamed, name, spelt, text):
    assert renamed(name, main=re.sub("[«»]", "", text)) == {"main": re.sub("«.*?»", spelt, text)}


def test_through_imports_in_both_directions(renamed):
    """The shared file uses a name of its importers, so both of theirs must change. An unrelated model must not."""
    texts = {
        "first": 'import "parts/shared.nsc"; const «‸N» = 1;',
        "deep__second": 'import /* the same */ "../parts/middle.nsc"; import "own.nsc"; const M = «N»;',
        "deep__own": "const «N» = 2;",
        "deep__third": 'import "own.nsc"; const K = «N»;',
        "parts__middle": 'import "shared.nsc";',
        "parts__shared": "uncontrollable a after «N»;",
        "unrelated": '// import "parts/shared.nsc";\nconst N = 3;',
    }
    result = renamed("Size", **{name: re.sub("[«»]", "", text) for name, text in texts.items()})
    assert result == {name: re.sub("«.*?»", "Size", text) for name, text in texts.items()}


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("b", "controllable ‸a, b;", "`b` is declared twice"),
        ("b", "controllable ‸a; plant P { controllable b; alphabet b; on a when false; }", "mean something else"),
        ("N", "const N = 2; controllable a[‸i in 1..2] after i + N;", "mean something else"),
        ("i", "const ‸N = 2; controllable a[i in 1..2] after N;", "mean something else"),
        ("B", "const B = true; plant P { initial state ‸A; marked when B; }", "mean something else"),
        ("B", "enum E { ‸A } enum F { B }", "mean something else"),
        ("b", "controllable ‸a; plant P { on a, b; }", "cannot rename"),
        ("tick", "controllable ‸a;", "`tick` is built in"),
        ("a!", "controllable ‸a;", "cannot end in `!`"),
        ("a[1]", "controllable ‸b, a[1..2];", "declared twice"),
        (" ", "controllable ‸a;", "cannot be empty"),
        ("a\nb", "controllable ‸a;", "control character"),
        ("b", "controllable ‸a; plant P { on a a a; }", "may hide a use"),
        ("b", 'import "missing.nsc"; controllable ‸a;', "may hide a use"),
        ("b", "controllable ‸a; template T {} plant P = T(a);", "not clear what `a` means"),
        ("b", "template T { controllable ‸a; } requirement R { on Typo.a; }", "not clear what `a` means"),
        ("b", "plant P { on ‸tick; }", "only a name that the model declares"),
    ],
)
def test_refusals(renamed, name, text, reason):
    with pytest.raises(Refusal, match=re.escape(reason)):
        renamed(name, main=text)


def test_a_clash_in_a_closed_importer_is_refused(renamed):
    with pytest.raises(Refusal, match=r"declared twice \(main.nsc, line 2\)"):
        renamed("b", parts="controllable ‸a;", main='import "parts.nsc";\ncontrollable b;')


@pytest.mark.parametrize("damage", ["@;" * 200, "\0"], ids=["too many errors", "not text"])
def test_an_importer_that_cannot_be_read_to_its_end_is_refused(renamed, damage):
    with pytest.raises(Refusal, match="may hide a use"):
        renamed("b", parts="controllable ‸a;", main=damage + 'import "parts.nsc"; plant P { on a; }')


@pytest.mark.parametrize("model", ["kiln", "production_line"])
def test_renaming_any_name_of_a_model_gives_the_same_flat_model(tmp_path, model):
    text = (ROOT / "models" / f"{model}.nsc").read_text(encoding="utf-8")
    project = Project(tmp_path, main=f"‸{text}")
    before = nsclang.loads(text)
    for symbol in project.workspace.view_of(project.buffer).analysis.symbols:
        project.place = start_of(symbol.span)
        after = project.edited(project.ask(rename, "fresh_name", False).changes)["main"]
        assert "fresh_name" in after and after.replace("fresh_name", symbol.name) == text
        assert _words(repr(nsclang.loads(after)).replace("fresh_name", symbol.name)) == _words(repr(before))


def _words(description):
    """Without places in the file, and in no order, since sets have none."""
    return sorted(re.findall(r"\w+", re.sub(r"Span\(.*?\)", "", description)))
