"""On seeded random plants, the game agrees with synthesis, and every story is checked on the plain implementation."""

from random import Random

import pytest

import nsclang
from nsclang import native
from nsclang.explain.budget import THOROUGH
from nsclang.explain.story import Narrator, why_no_supervisor
from nsclang.explain.withheld import Inquiry
from nsclang.traces.run import Run
from tests.agreement.random_models import VARIANTS, random_model
from tests.explain.claims import check_claims


def solved(seed, variant):
    text, goals = random_model(seed, variant)
    options = nsclang.Options(**goals, max_states=250)
    try:
        model = nsclang.loads(text)
        with native.forced(compiled=False):
            return model, options, nsclang.synthesise(model, options)
    except nsclang.NoSupervisorError:
        return model, options, None
    except (nsclang.InputError, nsclang.LimitError):
        return None, None, None


def check_plant(seed, variant):
    """Returns how many stories were told."""
    model, options, synthesis = solved(seed, variant)
    if model is None:
        return 0
    options = nsclang.Options(nonblocking=options.nonblocking, time_lock_free=options.time_lock_free)
    if synthesis is None:
        prose = why_no_supervisor(model, options, THOROUGH)
        assert prose is not None
        assert check_claims(model, str(prose)) >= 1
        return 1
    if synthesis.verdict.states > 300:
        return 0
    narrator = Narrator(model, options, THOROUGH)
    assert narrator.lines_from(0) is None
    inquiry = Inquiry(narrator, synthesis.supervisor)
    inquiry.after(inquiry.loop.wander(Run(narrator.walker), Random(seed), seed % 3), [])
    text = str(inquiry.prose)
    assert "--method paper" not in text, "synthesis withholds something that wins the game"
    assert "No run can be shown" not in text
    return check_claims(model, text)


@pytest.mark.parametrize("variant", VARIANTS)
def test_stories_are_true(variant):
    assert sum(check_plant(seed, variant) for seed in range(6)) > 0


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
def test_stories_are_true_on_more_plants(variant):
    assert sum(check_plant(seed, variant) for seed in range(6, 30)) > 0


@pytest.mark.parametrize("seed", range(12))
def test_the_papers_method_is_explained_too(run_nsc, tmp_path, seed):
    file = tmp_path / "m.nsc"
    file.write_text(random_model(seed, "fifo, any, preempts all")[0])
    outcome = run_nsc("explain", file, "--method", "paper", "--trace", "", "--no-remedies", "--max-states", 2000)
    assert outcome.status in (0, 3, 4)
    assert (outcome.status == 0) == outcome.out.startswith("At the start, the supervisor allows")
    check_claims(nsclang.load(file), outcome.out)
