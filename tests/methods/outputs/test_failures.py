"""Failure codes among the outputs, and where the model fails."""

import re

import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs

pytestmark = ignoring_notes
INPUTS = cs.Inputs([stats.uniform()] * 3)
X = cs.sample(INPUTS, 400, sampler="random", rng=0)
PLAN = cs.plan_sobol(INPUTS, 256, rng=0)
ANALYSES = {
    "sobol": PLAN.run,
    "screening": cs.plan_screening(INPUTS, 128, rng=0).run,
    "shapley": cs.plan_shapley(INPUTS, 128, rng=0).run,
    "fixing": cs.plan_fixing(INPUTS, rng=0).run,
    "propagation": cs.plan_propagation(INPUTS, 256, rng=0).run,
    "search": lambda f, **options: cs.find_fixable(f, INPUTS, **options),
    "table": lambda f, **options: cs.regression(X, f(X), bootstrap=0, **options),
    "pce": lambda f, **options: cs.fit_pce(INPUTS, X, f(X), max_degree=1, **options).sobol(),
}
WITHOUT_DROPS = {
    "fast": cs.plan_fast(INPUTS, rng=0).run,
    "trajectories": cs.plan_screening(INPUTS, 32, design="trajectory", rng=0).run,
}


def smooth(x):
    return 5 * x[:, 0] + x[:, 1]


def failing(code, model=smooth, limit=0.8):
    return lambda x: np.where(x[:, 2] > limit, code, model(x))


def normal(x):
    return stats.norm.ppf(np.clip(x[:, 0], 1e-9, 1 - 1e-9))


def on_codes(result):
    return [note for note in result.notes if "marks a failed run" in note]


def on_drops(result):
    (note,) = (note for note in result.notes if "were dropped" in note)
    return note


CODED = {
    "-999": failing(-999, lambda x: 300 + 2000 * x[:, 0]),
    "9999": failing(9999, lambda x: x[:, 0] > 0.5),
    "-100000": failing(-99999.99),
    "-9999.9": failing(np.float32(-9999.9)),
    "-32768": failing(-32768, limit=0.3),
    "1e+30": failing(1e30),
    "9.96921e+36": failing(9.969209968386869e36),
    "-1": failing(-1, lambda x: 100 + smooth(x)),
    "1e+06": failing(1e6),
    "-9999 or -8888": failing(-9999, failing(-8888, limit=0.6)),
    "-9999 or 9999": failing(-9999, failing(9999, limit=0.6)),
}
SOUND = {
    "yes or no": lambda x: x[:, 0] > 0.9,
    "a sign": lambda x: np.sign(x[:, 0] - 0.1),
    "all or nothing": lambda x: 1e6 * (x[:, 0] > 0.9),
    "classes": lambda x: 10.0 ** np.floor(8 * x[:, 0]),
    "clipped": lambda x: np.clip(5 * normal(x) + x[:, 1], -1, 3),
    "clipped at 999": lambda x: np.minimum(999, 1200 * x[:, 0]),
    "zero-inflated": lambda x: (x[:, 2] > 0.3) * (1e5 + smooth(x)),
    "a fee, and seldom more": lambda x: 100 + (x[:, 2] > 0.8) * (1e5 + smooth(x)),
    "heavy-tailed": lambda x: np.exp(4 * normal(x)),
    "heavy-tailed counts": lambda x: np.floor(1 / (1e-9 + x[:, 0])),
    "constant": lambda x: np.full(len(x), 9999),
}


@pytest.mark.parametrize("method", ANALYSES | WITHOUT_DROPS)
def test_each_method_warns_of_a_failure_code(method):
    with pytest.warns(cs.CorrsensWarning, match="'y' is -9999 in .* give NaN"):
        (ANALYSES | WITHOUT_DROPS)[method](failing(-9999))


@pytest.mark.parametrize("code", CODED)
@pytest.mark.parametrize("method", ["sobol", "table"])
def test_the_note_names_the_code(method, code):
    (note,) = on_codes(ANALYSES[method](CODED[code]))
    assert f"is {code} in" in note


@pytest.mark.parametrize("code", ["-999", "1e+06", "-9999 or -8888"])
def test_a_code_is_seen_among_the_few_values_of_a_grid(code):
    assert f"is {code} in" in on_codes(WITHOUT_DROPS["trajectories"](CODED[code]))[0]


def test_one_code_is_enough_also_at_a_quiet_point_of_a_series():
    y = np.outer(smooth(PLAN.points), np.geomspace(1, 1e6, 40))
    y[7, 0] = -9999
    (note,) = on_codes(PLAN.analyze({"T": y, "z": y[:, 1]}))
    assert note.startswith("Output 'T' is -9999 in 1 of 1,280 runs")


@pytest.mark.parametrize("kind", SOUND)
@pytest.mark.parametrize("method", ["sobol", "propagation", "trajectories"])
def test_sound_outputs_have_no_codes(method, kind):
    assert on_codes((ANALYSES | WITHOUT_DROPS)[method](SOUND[kind])) == []


def test_a_round_extreme_in_one_block_is_no_code():
    y = smooth(PLAN.points)
    y[:5] = 1200
    assert on_codes(PLAN.analyze(y)) == []


@pytest.mark.parametrize("method", ANALYSES)
def test_the_note_on_dropped_runs_names_the_input_and_its_range(method):
    note = on_drops(ANALYSES[method](failing(np.nan), drop_failed=True))
    found = re.search(r"the (\d+) runs with 'x3' at (\S+) or above, \1 failed.*, 0 failed", note)
    # Among 64 draws or more, a gap of 0.1 has a probability of 0.001.
    assert 0.8 <= float(found[2]) < 0.9
    assert "x1" not in note
    assert "x2" not in note


@pytest.mark.parametrize(
    ("fails", "expected"),
    [
        (lambda a, b, c: a < 0.1, [r"'x1' at 0\.(09\d*|1) or below"]),
        (lambda a, b, c: abs(b - 0.5) < 0.05, [r"'x2' between 0\.45\d* and 0\.5[45]\d*,"]),
        (lambda a, b, c: (a > 0.7) & (c < 0.5), [r"'x1' at 0\.7\d* or above and 'x3' at 0\.[45]"]),
        (
            lambda a, b, c: (a > 0.9) | (b < 0.1),
            [r"'x1' at 0\.9\d* or above,", r"'x2' at \S+ or b"],
        ),
    ],
)
def test_bands_corners_and_several_causes_are_told(fails, expected):
    result = PLAN.run(lambda x: np.where(fails(*x.T), np.nan, smooth(x)), drop_failed=True)
    for pattern in expected:
        assert re.search(pattern, on_drops(result))


def test_a_category_is_named_by_its_label_and_a_correlated_bystander_is_not_named():
    inputs = cs.Inputs(
        {"{soil}": cs.Categorical(["clay", "sand", "loam"]), "b": stats.norm(), "c": stats.norm()},
        [[1, 0, 0], [0, 1, 0.8], [0, 0.8, 1]],
    )
    plan = cs.plan_propagation(inputs, 1024, rng=0)
    soil, b, c = plan.points.T
    note = on_drops(plan.analyze(np.where((soil == 1) | (c > 1), np.nan, b), drop_failed=True))
    assert "'{soil}' at 'sand'," in note
    assert "'c' at 1" in note
    assert "'b'" not in note


@pytest.mark.parametrize("size", [1, 5])
def test_random_failures_are_laid_to_no_input(size):
    """Also where whole blocks fail, whose runs share most of their values."""
    rng = np.random.default_rng(0)
    for _ in range(20):
        failed = np.repeat(rng.random(len(PLAN) // size) < 0.05, size)
        y = np.where(failed, np.nan, smooth(PLAN.points))
        assert "runs with" not in on_drops(PLAN.analyze(y, drop_failed=True, bootstrap=0))


def test_rows_that_lack_an_input_are_no_failures():
    x = np.where((X[:, 2:] > 0.8) & (np.arange(3) == 0), np.nan, X)
    assert "runs with" not in on_drops(cs.regression(x, smooth(X), drop_failed=True, bootstrap=0))
