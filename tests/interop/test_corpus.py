"""Other people's files, where a folder of them lies beside the checkout."""

from pathlib import Path

import pytest

import nsclang
from nsclang.interop.importing import import_model

CORPUS = Path(__file__).parents[3] / "shared" / "corpus"
REFUSED = {
    "CASA-Goes-Lab__book_ex_3_11_C.fsm": "no initial state",
    "CASA-Goes-Lab__prob_model.fsm": "probabilities",
    "FGDES__deterministic_nondet.gen": "nondeterminism",
    "FGDES__hyb_lhautomaton.gen": "continuous dynamics",
    "FGDES__plant_TICK.gen": "clocks",
}
pytestmark = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is not beside the checkout")


@pytest.mark.parametrize("path", sorted(CORPUS.glob("*/*")), ids=lambda path: path.name)
def test_each_file_is_imported_or_refused_with_its_cause(run_nsc, tmp_path, path):
    model = tmp_path / "model.nsc"
    outcome = run_nsc("import", path, "-o", model)
    if path.name in REFUSED:
        assert (outcome.status, model.exists()) == (1, False)
        assert REFUSED[path.name] in outcome.err
    else:
        assert outcome.status == 0
        assert run_nsc("check", model).status == 0


def test_the_automated_guided_vehicles():
    model = nsclang.loads(import_model(CORPUS / "cif" / "RobertB01__agv.cif").text)
    supervisor = nsclang.synthesise(model).supervisor
    assert (supervisor.states, supervisor.transitions) == (4406, 11338)
