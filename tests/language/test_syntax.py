import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lark import Lark

from nsclang.model.loader import loads
from nsclang.syntax import table as tables
from nsclang.syntax.generate import generate
from nsclang.syntax.names import name_fault, quote, unquote
from tests.language.support import ROOT, codes

KEYWORDS = [text for text in tables.table().terminal_of if text.isalpha()]
WORDS = [*KEYWORDS, "test", "_", "Open", "control", "fifo", "count", "min", "andy", "größe", "停止", "चालू", "ปิด"]
CHARACTERS = 'aZ_9 `"/*.[-\\\n\t\x7f\u00a0\u0301\u093e\u00b2\u0663\u202e\u200b\u4e2d\U0001f600'


def test_the_grammar_has_no_conflicts_and_lark_reads_a_model_with_it():
    lark = Lark(tables.grammar_text(), parser="lalr", lexer="basic", strict=True)
    tree = lark.parse((ROOT / "models" / "pedestrian.nsc").read_text(encoding="utf-8"))
    assert len(list(tree.find_data("automaton"))) == 3


def test_the_stored_table_is_the_grammars():
    stored = json.loads(tables.STORED_TABLE.read_bytes())
    assert stored == generate(tables.grammar_text()), "run `python -m nsclang.syntax.generate`"


def test_a_changed_grammar_overrules_the_stored_table(monkeypatch):
    changed = tables.grammar_text().replace('"alphabet"', '"letters"')
    monkeypatch.setattr(tables, "grammar_text", lambda: changed)
    assert "letters" in tables.table.__wrapped__().terminal_of


def test_loading_imports_no_large_library():
    script = (
        "import sys, nsclang; nsclang.load(sys.argv[1]);"
        "print({'numpy', 'numba', 'lark', 'jinja2'} & set(sys.modules) or 'none')"
    )
    command = [sys.executable, "-c", script, str(ROOT / "models" / "pedestrian.nsc")]
    assert subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout == "none\n"


@pytest.mark.parametrize("word", WORDS)
def test_any_word_can_name_an_event_a_state_and_an_automaton(word):
    model = loads(
        f"""forcible {word} after 1..; uncontrollable other;
        plant {word} {{
          initial state {word}; state B;
          {word} -> B on {word};
          {word}, B -> {word} on other;
          alphabet {word};
        }}
        requirement R: {word} needs {word}.{word} or not {word}.B;
        requirement W: {word} within 1 after {word};
        channel control {{ delay 1 for {word}; }}"""
    )
    (plant,) = model.plants
    assert (plant.name, plant.states, plant.alphabet) == (word, (word, "B"), {word, "other"})
    assert [requirement.alphabet for requirement in model.requirements] == [{word}, {word, "tick"}]


@pytest.mark.parametrize("word", [word for word in WORDS if word not in ("true", "false")])
def test_any_word_can_name_a_constant_and_a_variable(word):
    text = (
        "const W = 2; uncontrollable e after W..W; plant P { var W: 0..3; on e when W < 3 and 0 <= W do W := W + 1; }"
    )
    text = text.replace("var W: 0..3", "var W: 0..3 = 1") + " requirement R: never W == P.W;"
    model, plain = loads(text.replace("W", word)), loads(text)
    assert (model.events, model.requirements) == (plain.events, plain.requirements)
    assert model.plants[0].transitions == plain.plants[0].transitions


def test_a_keyword_needs_a_word_boundary():
    assert codes("plant P { var x, y: bool; marked when x andy; }") != []


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from(CHARACTERS), min_size=1, max_size=5).map("".join) | st.sampled_from(WORDS))
def test_quoted_names_read_back(name):
    name = unquote(quote(name))
    text = f"plant P {{ var {quote(name)}: bool; marked when {quote(name)}; }}"
    if name_fault(name):
        assert codes(text)
    else:
        assert loads(text).plants[0].variables[0].name == name


def test_composed_and_decomposed_letters_are_one_name():
    assert loads("controllable caf\u00e9; plant P { on cafe\u0301; }").plants[0].alphabet == {"caf\u00e9"}
