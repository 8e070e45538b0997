"""Where intervals reach their limits: heavy tails, and the allowances of FAST."""

import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes, numbers

import corrsens as cs

pytestmark = ignoring_notes
NORMAL = cs.Inputs([stats.norm()] * 3)
ISHIGAMI = cs.testfunctions.ishigami()
both_plans = pytest.mark.parametrize("plan", [cs.plan_screening, cs.plan_sobol])


def heavy_tail_note(result):
    return next((note for note in result.notes if "heavy tail" in note), "")


@both_plans
@pytest.mark.parametrize("blocks", [128, 1024])
def test_a_heavy_tail_is_noted_for_every_input_that_moves_the_output(plan, blocks):
    results = (
        plan(NORMAL, blocks, rng=seed).run(lambda x: np.exp(x @ [2, 1, 0.15]), bootstrap=0)
        for seed in range(10)
    )
    assert sum("'x1', 'x2', 'x3'" in heavy_tail_note(result) for result in results) >= 9


@both_plans
def test_a_rare_event_is_noted_for_its_own_input_and_not_for_an_idle_one(plan):
    once = stats.norm.isf(1 / 256)
    result = plan(NORMAL, 256, rng=0).run(lambda x: 5 * (x[:, 0] > once) + x[:, 1])
    assert "'x1'" in heavy_tail_note(result)
    assert "'x3'" not in heavy_tail_note(result)


@both_plans
@pytest.mark.parametrize("f", [ISHIGAMI, cs.testfunctions.linear(), cs.testfunctions.sobol_g()])
def test_tame_models_get_no_note_on_heavy_tails(plan, f):
    for seed in range(10):
        assert not heavy_tail_note(plan(f.inputs, 128, rng=seed).run(f, bootstrap=0))


@pytest.mark.parametrize("samples", [257, 1025, 4097])
def test_fast_gives_an_idle_input_a_narrow_interval_that_holds_zero(samples):
    inputs = cs.Inputs([stats.uniform(-np.pi, 2 * np.pi)] * 4)
    for seed in range(5):
        result = cs.plan_fast(inputs, samples, rng=seed).run(lambda x: ISHIGAMI(x[:, :3]))
        for measure in ("first_order", "total_order"):
            _, low, high = numbers(result, measure)
            exact = np.append(ISHIGAMI.exact["plain", measure], 0)
            assert (low <= exact).all()
            assert (exact <= high).all()
            assert low.min() > -0.02
            assert high[3] < 0.05
