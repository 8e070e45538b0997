import numpy as np
import pandas as pd
import pytest
from support import THESIS_R, ignoring_notes, numbers, values

import corrsens as cs

ISHIGAMI = cs.testfunctions.ishigami()
CORRELATED = cs.testfunctions.linear(correlation=THESIS_R).inputs
PLANS = {
    "radial": lambda: cs.plan_screening(CORRELATED, 64, rng=0),
    "trajectory": lambda: cs.plan_screening(CORRELATED, 64, design="trajectory", rng=0),
    "sobol": lambda: cs.plan_sobol(ISHIGAMI.inputs, 64, second_order=True, rng=0),
    "fast": lambda: cs.plan_fast(ISHIGAMI.inputs, 257, rng=0),
}
every_plan = pytest.mark.parametrize("make", PLANS.values(), ids=PLANS)


@ignoring_notes
@every_plan
def test_adding_a_million_changes_nothing_beyond_rounding(make):
    plan = make()
    y = ISHIGAMI(plan.points)
    pd.testing.assert_frame_equal(
        plan.analyze(y).to_frame(), plan.analyze(y + 1e6).to_frame(), rtol=1e-6, atol=1e-7
    )


@ignoring_notes
@every_plan
@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_scaling_changes_no_scale_free_measure(make, factor):
    plan = make()
    y = ISHIGAMI(plan.points)
    plain, scaled = (
        plan.analyze(v).to_frame().query("measure not in ['mu', 'mu_star', 'sigma']")
        for v in (y, y * factor)
    )
    pd.testing.assert_frame_equal(plain, scaled, rtol=1e-9, atol=1e-12)


@every_plan
def test_a_constant_output_has_zero_effects_and_undefined_shares(make):
    plan = make()
    with pytest.warns(cs.CorrsensWarning, match="'y' is constant"):
        result = plan.analyze(np.resize([0.3, 0.1 + 0.2], len(plan)))
    frame = result.to_frame()
    raw = frame["measure"].isin(["mu", "mu_star", "sigma"])
    assert (frame["value"][raw] == 0).all()
    assert frame["value"][~raw].isna().all()
    assert "constant" in repr(result)
    assert set(result.fixing()["verdict"]) == {"undecided"}


@ignoring_notes
@every_plan
def test_several_outputs_are_each_analysed_as_if_alone(make):
    plan = make()
    y = pd.DataFrame({"first": plan.points[:, 0], "second": ISHIGAMI(plan.points)})
    together = plan.analyze(y).to_frame()
    assert list(together) == ["output", "input", "effect", "measure", "value", "low", "high"]
    alone = pd.concat([plan.analyze(y[name]).to_frame() for name in y], ignore_index=True)
    pd.testing.assert_frame_equal(together, alone)
    pd.testing.assert_frame_equal(together, plan.analyze(y.to_dict("list")).to_frame())


@every_plan
def test_a_wrong_length_says_what_was_expected(make):
    plan = make()
    with pytest.raises(cs.CorrsensError, match=rf"\({len(plan)},\).*not \(5,\)"):
        plan.analyze(np.ones(5))


def test_failed_runs_are_named_or_on_request_dropped_with_their_blocks():
    f = cs.testfunctions.modified_morris()
    plan, shorter = (cs.plan_screening(f.inputs, blocks, rng=0) for blocks in (12, 10))
    y = f(plan.points)
    y[[51, 58]] = np.nan, np.inf
    with pytest.raises(cs.CorrsensError, match="run 51, 58 "):
        plan.analyze(y)
    with pytest.warns(cs.CorrsensWarning, match="2 of 12 blocks were dropped"):
        result = plan.analyze(y, drop_failed=True)
    assert result.settings["dropped_blocks"] == 2
    pd.testing.assert_frame_equal(result.to_frame(), shorter.run(f).to_frame())
    with pytest.raises(cs.CorrsensError, match="too few"):
        plan.analyze(y * np.nan, drop_failed=True)


def test_a_refused_analysis_keeps_the_outputs_and_a_wrong_option_costs_no_run():
    plan, calls = PLANS["radial"](), []

    def model(x):
        calls.append(len(x))
        return np.where(x[:, 0] > 0, np.nan, 1)

    for options in ({"stp": "unit"}, {"step": "units"}, {"bootstrap": -1}):
        with pytest.raises(cs.CorrsensError):
            plan.run(model, **options)
    assert not calls
    with pytest.raises(cs.CorrsensError) as caught:
        plan.run(model)
    assert calls == [len(plan)]
    np.testing.assert_array_equal(caught.value.outputs, model(plan.points))


def test_the_outputs_may_be_named_by_any_sequence():
    result = PLANS["radial"]().run(lambda x: x[:, :2], outputs=pd.Index(["p", "q"]))
    assert result.outputs == ("p", "q")


def test_a_model_that_overwrites_its_argument_does_no_harm():
    def model(x):
        x *= 2
        return x.sum(axis=1)

    np.testing.assert_allclose(values(PLANS["radial"]().run(model), "mu", "uncorrelated"), 2)


def test_without_a_bootstrap_there_are_no_intervals():
    result = PLANS["radial"]().run(lambda x: x[:, 0], bootstrap=0)
    assert np.isnan(numbers(result, "total_order", "correlated")[1:]).all()
    with pytest.raises(cs.CorrsensError, match="bootstrap above 0"):
        result.fixing()


def test_outputs_in_another_order_than_their_index_are_refused():
    plan = PLANS["radial"]()
    with pytest.raises(cs.CorrsensError, match="sort_index"):
        plan.analyze(pd.Series(plan.points[:, 0]).sample(frac=1, random_state=0))


@ignoring_notes
def test_pandas_missing_value_is_a_failed_run():
    plan = PLANS["radial"]()
    y = pd.DataFrame(plan.points[:, :2]).convert_dtypes()
    y.iloc[3, 1] = pd.NA
    assert plan.analyze(y, drop_failed=True).settings["dropped_blocks"] == 1


def test_a_plan_past_the_limits_is_refused_with_its_size():
    with pytest.raises(cs.CorrsensError, match=r"7,000,000,000 runs of 3 inputs, 156\.5 GiB"):
        cs.plan_screening(CORRELATED, 10**9)
