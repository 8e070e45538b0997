"""Outputs that are analysed together get the numbers that each would get alone."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import THESIS_R, ignoring_notes

import corrsens as cs
from corrsens._methods.outputs import outputs

MARGINALS = {"a": stats.norm(), "b": stats.uniform(-1, 3), "c": stats.norm(1, 2)}
PLAIN, CORRELATED = cs.Inputs(MARGINALS), cs.Inputs(MARGINALS, correlation=THESIS_R)
PLANS = {
    "radial": cs.plan_screening(CORRELATED, 32, rng=0),
    "trajectory": cs.plan_screening(CORRELATED, 32, design="trajectory", rng=0),
    "grouped": cs.plan_screening(cs.Inputs(MARGINALS, groups={"g": ["a", "b"]}), 32, rng=0),
    "sobol": cs.plan_sobol(CORRELATED, 64, rng=0),
    "second_order": cs.plan_sobol(PLAIN, 64, second_order=True, rng=0),
    "fast": cs.plan_fast(PLAIN, 257, rng=0),
    "local": cs.plan_local(CORRELATED),
}


def model(x):
    a, b, c = x.T
    return {"flat": 0 * a + 2, "large": 1e9 * (a + b * c), "small": 1e-9 * np.sin(b), "sum": a + c}


def assert_same_alone(analyze, y):
    alone = pd.concat([analyze({name: y[name]}).to_frame() for name in y], ignore_index=True)
    together = analyze(y).to_frame()
    # Rounding errs in proportion to an output's size, also in a measure that should be 0.
    for frame in (alone, together):
        raw = frame["measure"].isin(["mu", "mu_star", "sigma", "derivative"])
        sizes = frame["output"].map({name: np.abs(y[name]).max() for name in y})
        for column in ("value", "low", "high"):
            frame[column] /= sizes.where(raw, 1)
    pd.testing.assert_frame_equal(together, alone, rtol=1e-9, atol=1e-12)


@ignoring_notes
@pytest.mark.parametrize("cells", [1, 4000, 2**18])
@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
def test_a_plan_in_batches_of_any_size(plan, cells, monkeypatch):
    monkeypatch.setattr(outputs, "_CELLS", cells)
    assert_same_alone(plan.analyze, model(plan.points))


@ignoring_notes
def test_given_runs():
    x = cs.sample(PLAIN, 100, sampler="random", rng=0)
    assert_same_alone(lambda y: cs.pawn(x, y), model(x))
    assert_same_alone(lambda y: cs.delta(x, y), model(x))
    assert_same_alone(lambda y: cs.fit_pce(PLAIN, x, y, max_degree=2).sobol(), model(x))
