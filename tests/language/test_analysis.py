"""The symbol index that editors use."""

from nsclang.model.analysis import analyse

TEXT = """import "parts.nsc";
// How many
// machines.
const N = 1 + 1;
plant M[i in 1..N] = Machine(i);
template Spare(n) { var x: 0..n; }  // Not used.
requirement R: M[1].start needs M[2].Idle;
"""
PARTS = (
    "template Machine(t) {\n  /* Begins a job. */\n  forcible start after t..;\n  initial state Idle;\n  on start;\n}"
)


def analysed(text):
    return analyse("main.nsc", text, {"parts.nsc": PARTS}.get)


def uses(analysis, name):
    return sorted((span.file, span.line, span.column) for span, symbol in analysis.references if symbol.name == name)


def test_symbols():
    analysis = analysed(TEXT)
    symbols = {symbol.name: symbol for symbol in analysis.symbols}
    assert (analysis.diagnostics, analysis.files) == ((), ("main.nsc", "parts.nsc"))
    assert {
        name: (symbols[name].kind, symbols[name].detail, symbols[name].doc) for name in ("N", "start", "Spare")
    } == {
        "N": ("constant", "const N = 1 + 1", "How many\nmachines."),
        "start": ("event", "forcible start after t..", "Begins a job."),
        "Spare": ("template", "template Spare(n)", "Not used."),
    }
    assert (symbols["R"].doc, analysis.constants) == ("", {symbols["N"]: {"": 2}})
    assert [member.name for member in symbols["M"].members] == ["t", "start", "Idle"]


def test_references_cross_files_and_reach_unused_templates():
    analysis = analysed(TEXT)
    assert uses(analysis, "start") == [("main.nsc", 7, 21), ("parts.nsc", 5, 6)]
    assert uses(analysis, "n") == [("main.nsc", 6, 31)]


def test_a_half_written_file_keeps_its_symbols():
    analysis = analysed(TEXT + "plant Q {\n  initial state A;\n  A -> \n  state B;\n  B -> A on M[N].start;\n  var")
    (plant,) = (symbol for symbol in analysis.symbols if symbol.name == "Q")
    assert analysis.model is None
    assert [member.name for member in plant.members] == ["A", "B"]
    assert ("main.nsc", 12, 15) in uses(analysis, "N")
