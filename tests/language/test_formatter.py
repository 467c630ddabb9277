import io
import random

import pytest

from nsclang.cli import main
from nsclang.diagnostics.report import Report
from nsclang.model.loader import loads
from nsclang.syntax.formatter import format_source
from nsclang.syntax.parser import parse
from nsclang.syntax.tokens import Source
from tests.language.support import ROOT, samples

MESSY = """

// Heading
const N=3;const M = - N*( 2+-1 ) ;// why
enum Mode{Off,On}
forcible go [ i in 1 .. N - 1 ] after 1 .. ;   // long one
uncontrollable u; /* short */



plant P
{

      var m:{A,B}=A;
  /* inline */ initial state on;on->on on go[1]
when not(m==A)and min (1,2)>-1 // reason
   do m:=B ;
// last

};
plant Q {
}
channel control{delay 1;}"""

TIDY = """// Heading
const N = 3;
const M = -N * (2 + -1);  // why
enum Mode { Off, On }
forcible go[i in 1..N-1] after 1..;  // long one
uncontrollable u; /* short */

plant P {
  var m: {A, B} = A;
  /* inline */ initial state on;
  on -> on on go[1]
      when not (m == A) and min(1, 2) > -1  // reason
      do m := B;
  // last
};
plant Q {}
channel control { delay 1; }
"""
GAPS = [" "] * 20 + ["\n", "\n\n\n", "\t", " // c\n", "\n// c  \n", " /* c */ ", "\n/* c\n d */\n", "/* c\n d */"]


def pieces(text):
    source = Source("model.nsc", text)
    tokens = parse(source, Report()).tokens
    return [token.text.rstrip() for token in sorted(tokens + source.comments, key=lambda token: token.start)]


def test_the_layout():
    assert format_source(MESSY) == TIDY
    assert format_source("") == ""


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
def test_it_keeps_comments_and_meaning_and_is_idempotent(seed):
    generator = random.Random(seed)
    for text in [TIDY, *samples()]:
        scrambled = "".join(
            piece + ("\n" if piece.startswith("//") else " " + generator.choice(GAPS)) for piece in pieces(text)
        )
        formatted = format_source(scrambled)
        assert pieces(formatted) == pieces(scrambled)
        assert format_source(formatted) == formatted
        name = str(ROOT / "models" / "model.nsc")
        assert loads(formatted, name=name) == loads(text, name=name)


def test_the_projects_models_are_in_the_standard_layout():
    assert [text for text in samples() if format_source(text) != text] == []


def test_the_command(tmp_path, capsys):
    messy, windows, broken = (tmp_path / f"{name}.nsc" for name in ("messy", "windows", "broken"))
    messy.write_text(MESSY)
    windows.write_bytes("// é\r\nplant  P{}".encode("utf-16"))
    assert main(["fmt", "--check", str(tmp_path)]) == 1
    assert messy.read_text() == MESSY
    assert capsys.readouterr().out == f"would reformat {messy}\nwould reformat {windows}\n"

    broken.write_text("plant  P {")
    assert main(["fmt", str(tmp_path)]) == 1
    assert "missing `}`" in capsys.readouterr().err
    assert (messy.read_text(), broken.read_text()) == (TIDY, "plant  P {")
    assert windows.read_bytes() == "// é\r\nplant P {}\r\n".encode()
    assert main(["fmt", "--check", str(messy), str(windows)]) == 0


def test_standard_input(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(MESSY.encode())))
    assert (main(["fmt", "-"]), capsys.readouterr().out) == (0, TIDY)
