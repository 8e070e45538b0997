import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs

QUANTILES = [0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975]
F = cs.testfunctions.linear([1, 2], correlation=[[1, 0.5], [0.5, 1]])
X = cs.sample(F.inputs, 1024, sampler="random", rng=0)


def table(result, **options):
    return result.distribution(**options).set_index("statistic")[["value", "low", "high"]]


def of_values(y, **options):
    plan = cs.plan_propagation(F.inputs, len(y), rng=0)
    return table(plan.analyze(y), **options)


@ignoring_notes
@pytest.mark.parametrize("law", [stats.norm(3, 2), stats.lognorm(0.5)], ids=["normal", "lognormal"])
def test_the_intervals_cover_the_closed_forms(law):
    plan = cs.plan_propagation(cs.Inputs([law]), 1024, sampler="random", rng=0)
    # Each output is a sample of its own.
    frame = plan.analyze(law.rvs((400, 1024), random_state=0).T).distribution(above=law.ppf(0.9))
    low, high = (frame[end].to_numpy().reshape(400, -1) for end in ("low", "high"))
    truth = [law.mean(), law.std(), law.stats("s"), *law.ppf(QUANTILES), 0.1]
    coverage = np.mean((low <= truth) & (truth <= high), axis=0)
    # A share of 95% in 400 trials has a standard error of 1.1%.
    assert coverage.min() > 0.95 - 3.5 * 0.011
    assert np.delete(coverage, 2).max() < 0.95 + 3.5 * 0.011


@ignoring_notes
@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_the_values_are_those_of_scipy_in_any_units(unit):
    y = stats.gamma(2).rvs(500, random_state=0)
    found = of_values(y * unit, quantiles=0.999, above=[2 * unit])
    expected = [y.mean(), y.std(ddof=1), np.quantile(y, 0.999)]
    assert (found["value"][["mean", "sd", "q0.999"]] / unit).tolist() == pytest.approx(expected)
    assert found["value"]["skewness"] == pytest.approx(stats.skew(y))
    exact = stats.binomtest(int(np.sum(y > 2)), 500).proportion_ci()
    assert found.iloc[-1].tolist() == pytest.approx([np.mean(y > 2), *exact])
    ends = stats.quantile_test(y, p=0.25).confidence_interval()
    assert (found.loc["q0.25"][1:] / unit).tolist() == pytest.approx(list(ends))
    assert found["high"]["q0.999"] == np.inf


@ignoring_notes
@pytest.mark.parametrize(
    "analysis",
    [
        lambda: cs.plan_propagation(F.inputs, rng=0).run(F),
        lambda: cs.plan_screening(F.inputs, 1024, rng=0).run(F),
        lambda: cs.plan_screening(F.inputs, 1024, scheme="rotated", rng=0).run(F),
        lambda: cs.plan_sobol(F.inputs, 512, rng=0).run(F),
        lambda: cs.plan_fixing(F.inputs, 1024, rng=0).run(F),
        lambda: cs.chatterjee(X, F(X)),
    ],
)
def test_every_sample_of_the_joint_distribution_gives_the_outputs(analysis):
    sd = table(analysis()).loc["sd"]
    error = 7**0.5 / 2048**0.5  # of the sd of 1,024 normal draws
    assert sd["value"] == pytest.approx(7**0.5, abs=3.5 * error)
    assert sd["high"] - sd["low"] == pytest.approx(2 * 1.96 * error, rel=0.3)


@ignoring_notes
def test_runs_that_are_no_sample_are_refused():
    f = cs.testfunctions.linear([1, 2])
    box = np.random.default_rng(0).uniform(-3, 3, (200, 2))
    for result in [
        cs.plan_screening(f.inputs, 8, design="trajectory", rng=0).run(f),
        cs.plan_screening(f.inputs, 8, design="radial_single_stream").run(f),
        cs.plan_fast(f.inputs, 257, rng=0).run(f),
        cs.plan_local(f.inputs).run(f),
        cs.fit_pce(f.inputs, box, f(box)).sobol(),
        cs.fit_pce(f.inputs, X[:300], f(X[:300])).sobol(),
    ]:
        with pytest.raises(cs.CorrsensError, match=r"no sample.*plan_propagation"):
            result.distribution()
    x = cs.sample(f.inputs, 200, sampler="random", rng=0)
    mean = table(cs.fit_pce(f.inputs, x, f(x)).sobol())["value"]["mean"]
    assert mean == pytest.approx(f(x).mean())


def test_an_event_that_was_not_seen_is_not_ruled_out():
    with pytest.warns(cs.CorrsensWarning, match="rare event"):
        once = of_values(np.arange(100) == 7)
    assert once["high"]["mean"] > 0.05  # The exact bound is 0.054.
    never = of_values(np.zeros(100), above=0)
    assert never["high"]["p>0"] == pytest.approx(1 - 0.025 ** (1 / 100))
    assert never["high"][["mean", "sd", "skewness"]].isna().all()


@pytest.mark.parametrize("options", [{"quantiles": 95}, {"above": np.nan}, {"above": "high"}])
def test_a_meaningless_request_is_refused(options):
    with pytest.raises(cs.CorrsensError, match=r"quantile|above"):
        of_values(X[:, 0], **options)
