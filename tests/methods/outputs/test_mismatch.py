import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs

pytestmark = ignoring_notes
ISHIGAMI = cs.testfunctions.ishigami()
CORRELATED = cs.Inputs([stats.norm()] * 3, correlation=0.5 + 0.5 * np.eye(3))
PLANS = {
    "sobol": lambda rng: cs.plan_sobol(ISHIGAMI.inputs, 128, rng=rng),
    "correlated": lambda rng: cs.plan_sobol(CORRELATED, 128, rng=rng),
    "radial": lambda rng: cs.plan_screening(ISHIGAMI.inputs, 100, rng=rng),
    "rotated": lambda rng: cs.plan_screening(CORRELATED, 100, scheme="rotated", rng=rng),
    "trajectory": lambda rng: cs.plan_screening(ISHIGAMI.inputs, 100, design="trajectory", rng=rng),
    "fast": lambda rng: cs.plan_fast(ISHIGAMI.inputs, 257, rng=rng),
}
every_plan = pytest.mark.parametrize("make", PLANS.values(), ids=PLANS)


def notes(plan, y):
    return " ".join(plan.analyze(y, bootstrap=0).notes)


@every_plan
def test_shuffled_outputs_are_noted_and_not_blamed_on_sampling(make):
    found = []
    for seed in range(10):
        plan = make(seed)
        found.append(notes(plan, np.random.default_rng(seed).permutation(ISHIGAMI(plan.points))))
    # At the miss rate of 1%, more than one of ten has a chance of 0.4%.
    assert sum("look unrelated" in text and "sampling error" not in text for text in found) >= 9


@every_plan
def test_sorted_outputs_are_noted(make):
    plan = make(0)
    y = np.sort(ISHIGAMI(plan.points))
    assert "sorted by size" in notes(plan, y)
    assert "sorted by size" in notes(plan, y[::-1])


@every_plan
@pytest.mark.parametrize(
    "model",
    [ISHIGAMI, lambda x: x.prod(axis=1), lambda x: 1.0 * (x.sum(axis=1) > 1.5)],
    ids=["ishigami", "pure interaction", "threshold"],
)
def test_outputs_in_order_are_not_doubted(make, model):
    for seed in range(5):
        plan = make(seed)
        assert "Do not trust" not in notes(plan, model(plan.points))
