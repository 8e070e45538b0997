import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs

pytestmark = ignoring_notes
INPUTS = cs.Inputs([stats.uniform(1, 9), stats.uniform(1, 9), stats.uniform(1, 4)])
X = cs.sample(INPUTS, 200, sampler="random", rng=0)
METHODS = {
    "screening": lambda f: cs.plan_screening(INPUTS, 128, rng=0).run(f),
    "trajectory": lambda f: cs.plan_screening(INPUTS, 64, design="trajectory", rng=0).run(f),
    "sobol": lambda f: cs.plan_sobol(INPUTS, 128, rng=0).run(f),
    "fast": lambda f: cs.plan_fast(INPUTS, 257, rng=0).run(f),
    "local": lambda f: cs.plan_local(INPUTS).run(f),
    "pce": lambda f: cs.fit_pce(INPUTS, X, f(X), max_degree=2).sobol(),
    "delta": lambda f: cs.delta(X, f(X)),
}
every_method = pytest.mark.parametrize("analyze", METHODS.values(), ids=METHODS)


def balance(x):
    a, _, c = x.T
    return (a + 0.1 * c) - a - 0.1 * c


def printed(y):
    return np.array([float(f"{value:g}") for value in y])


@every_method
def test_a_residual_alone_is_not_ranked(analyze):
    result = analyze(balance)
    frame = result.to_frame()
    assert ((frame["value"] == 0) | frame["value"].isna()).all()
    assert any("only rounding noise" in note for note in result.notes)


@pytest.mark.parametrize(
    "residual",
    [
        balance,
        lambda x: printed(balance(x)),
        lambda x: np.abs(balance(x)),
        lambda x: balance(1e8 * x),
        lambda x: balance(x.astype(np.float32)),
    ],
)
def test_a_residual_has_no_say_in_the_verdicts(residual):
    result = METHODS["screening"](lambda x: {"cost": x[:, 0] + x[:, 1], "balance": residual(x)})
    assert result.fixing().set_index("input")["verdict"]["x3"] == "fixable"
    assert "'balance' is only rounding noise" in result.notes[0]


@pytest.mark.parametrize(
    "residual",
    [
        lambda x: balance(x) / x[:, 0],
        lambda x: 1 + 100 * balance(x),
        lambda x: balance(1e15 * x),
    ],
)
def test_what_may_be_a_residual_is_noted(residual):
    result = METHODS["sobol"](lambda x: {"energy": 1e15 * x[:, 0], "balance": residual(x)})
    assert "'balance' may be only rounding noise" in result.notes[0]


@every_method
@pytest.mark.parametrize("unit", [1e-20, 1e-16, 2.0**-60])
def test_an_output_that_is_honestly_tiny_is_analysed_as_any_other(analyze, unit):
    def model(x):
        return np.sqrt(x[:, 0]) - np.log(x[:, 1] + x[:, 2])

    plain, tiny = analyze(model), analyze(lambda x: unit * model(x))
    free = "measure not in ['mu', 'mu_star', 'sigma', 'derivative']"
    np.testing.assert_allclose(
        *(result.to_frame().query(free)["value"] for result in (plain, tiny)), atol=1e-6
    )
    assert not any("rounding" in note for note in tiny.notes)


@pytest.mark.parametrize("unit", [1, 1 / 1024, 1e-20, 1.602e-19])
def test_counts_in_any_unit_are_no_rounding_noise(unit):
    result = METHODS["sobol"](lambda x: unit * np.rint(x[:, 0] - x[:, 1]))
    assert not any("rounding" in note for note in result.notes)


def test_a_mapping_of_rounding_noise_is_noted():
    assert "only rounding noise" in cs.factor_mapping(X, balance(X), above=0).notes[0]
