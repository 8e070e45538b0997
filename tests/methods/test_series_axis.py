"""The user states the axis of a series. Without that, no verdict depends on the guess."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes, values

import corrsens as cs
from corrsens._store.results import load_result, save_result

INPUTS = cs.Inputs(dict.fromkeys(["early", "late", "idle"], stats.uniform(-1, 2)))
GEOMETRIC, FROM_ZERO, ALMOST = [1, 2, 4, 7, 14, 28], [0, 1, 2, 4, 7, 14, 28], [1, 2, 3, 7, 14, 28]
# With these sizes, early costs over 2.5% on the logarithmic axis, and under 0.4% on the linear.
GRIDS = [(GEOMETRIC, 0.35), (FROM_ZERO, 0.22), (ALMOST, 0.35)]
X = cs.sample(INPUTS, 60, sampler="random", rng=0)
PLAN = cs.plan_sobol(INPUTS, 1024, rng=0)
ANALYSES = {
    "sobol": PLAN.run,
    "screening": cs.plan_screening(INPUTS, 1024, rng=0).run,
    "fixing": cs.plan_fixing(INPUTS, 1024, rng=0).run,
    "search": lambda model, **options: cs.find_fixable(model, INPUTS, **options),
    "pce": lambda model, **options: cs.fit_pce(
        INPUTS, X, model(X), max_degree=1, **options
    ).sobol(),
}


def slopes(days, early=0.5):
    t = np.array(days)
    return np.array([early * np.exp(-t / 2), 1 - np.exp(-t / 8), 0 * t])


def model_on(days, early=0.5, name="y"):
    def model(x):
        return {f"{name}[{t}]": y for t, y in zip(days, (x @ slopes(days, early)).T, strict=True)}

    return model


def verdicts(result, *arguments, **options):
    return result.fixing(*arguments, **options).set_index("input")["verdict"].to_dict()


@pytest.mark.parametrize(
    ("days", "axis", "widths"),
    [
        ([1, 2, 4, 8], "linear", [1, 1.5, 3, 4]),
        ([1, 2, 4, 8], "log", [1, 1, 1, 1]),
        ([1, 2, 8, 16], {"y": "log"}, [1, 1.5, 1.5, 1]),
        ([0, 1, 4, 8], "log", [2, 2, 1.5, 1]),
        ([1, 2, 3], "log", np.log([2, 3**0.5, 1.5])),
    ],
)
def test_each_point_counts_by_its_width_on_the_stated_axis(days, axis, widths):
    parts = slopes(days) ** 2 @ widths
    result = ANALYSES["pce"](model_on(days), axis=axis)
    assert values(result, "first_order", output="y") == pytest.approx(parts / parts.sum())
    local = cs.plan_local(INPUTS).run(model_on(days), axis=axis)
    assert values(local, "derivative_normalized", output="y") ** 2 == pytest.approx(
        parts / parts.sum()
    )


@pytest.mark.parametrize(("days", "early"), GRIDS)
@pytest.mark.parametrize("method", ANALYSES)
def test_no_verdict_is_given_that_depends_on_the_guess(method, days, early, recwarn):
    result = ANALYSES[method](model_on(days, early))
    assert verdicts(result) == {"late": "matters", "early": "undecided", "idle": "fixable"}
    (warning,) = (str(each.message) for each in recwarn if "axis" in str(each.message))
    assert "Whether 'early' can be fixed" in warning
    assert warning in result.fixing().attrs["notes"]
    row = result.fixing().set_index("input").loc["early"]
    assert row["low"] < 0.004 < 0.025 < row["high"]
    assert result.settings["axis"] == {"y": "log" if days is GEOMETRIC else "linear"}
    assert ("logarithmic axis" if days is GEOMETRIC else "linear axis") in repr(result)
    assert repr(result).count("depends on the axis") == 1
    assert "Add blocks to decide" not in repr(result)


@ignoring_notes
@pytest.mark.parametrize(("days", "early"), GRIDS)
@pytest.mark.parametrize("method", ANALYSES)
def test_a_stated_axis_gives_the_same_verdict_on_each_grid(method, days, early):
    for axis, expected in (("log", "matters"), ("linear", "fixable")):
        result = ANALYSES[method](model_on(days, early), axis=axis)
        assert verdicts(result)["early"] == expected
        assert result.settings["axis"] == {"y": axis}
        assert "guess" not in repr(result)
        assert not any("axis" in note for note in result.notes)


@ignoring_notes
@pytest.mark.parametrize("days", [[1, 2, 3, 4], [-3, 0, 1, 9], GEOMETRIC, FROM_ZERO])
@pytest.mark.parametrize("method", ANALYSES)
def test_verdicts_that_agree_stay_as_they_are(method, days):
    model = model_on(days, early=0.005)
    result = ANALYSES[method](model)
    stated = ANALYSES[method](model, axis=result.settings["axis"])
    assert verdicts(result)["early"] == "fixable"
    assert verdicts(result) == verdicts(stated)
    if method != "search":  # Its runs depend on the axes that it must satisfy.
        assert result.fixing().equals(stated.fixing())
        assert result.settings == stated.settings
    assert result.notes == stated.notes


def test_a_search_whose_set_holds_on_both_axes_needs_no_further_run():
    """So a stored search stays whole. Fixing early costs 0.03% or 0.3%, by the axis."""
    model = model_on(ALMOST, early=0.11)
    result, stated = (ANALYSES["search"](model, axis=axis) for axis in (None, "linear"))
    assert verdicts(result)["early"] == "fixable"
    assert result.settings == stated.settings


@ignoring_notes
def test_the_doubt_follows_the_threshold_and_the_output():
    result = PLAN.run(lambda x: model_on(GEOMETRIC)(x) | {"z": x[:, 1]})
    for options, expected in [
        ({"threshold": 0.2}, "fixable"),
        ({"threshold": 0.03}, "undecided"),
        ({"threshold": 0.001}, "matters"),
        ({"output": "z"}, "fixable"),
        ({"output": "y[1]"}, "matters"),
    ]:
        assert verdicts(result, **options)["early"] == expected
        notes = result.fixing(**options).attrs["notes"]
        assert any("depends on the axis" in note for note in notes) == (expected == "undecided")


@ignoring_notes
def test_two_series_with_opposite_guesses_do_not_make_an_input_matter():
    def model(x):
        return model_on(GEOMETRIC)(x) | model_on(ALMOST, name="z")(x)

    assert verdicts(PLAN.run(model))["early"] == "undecided"
    assert verdicts(PLAN.run(model, axis={"z": "log"}))["early"] == "matters"


@ignoring_notes
def test_a_verified_set_is_below_the_threshold_on_both_axes():
    """Each of the eight costs 0.04% on the linear axis, and 0.4% on the logarithmic one."""
    inputs = cs.Inputs([stats.norm()] * 9)
    early, late, _ = slopes(ALMOST, early=0.12)
    parts = np.gradient(np.log(ALMOST)) @ np.transpose([early**2, late**2])

    def model(x):
        y = np.outer(x[:, 1:].sum(axis=1), early) + np.outer(x[:, 0], late)
        return {f"y[{t}]": y[:, n] for n, t in enumerate(ALMOST)}

    def members(**options):
        found = verdicts(cs.find_fixable(model, inputs, **options))
        return list(found.values()).count("fixable")

    assert members(axis="linear") == 8
    assert 0 < members() * parts[0] / (8 * parts[0] + parts[1]) < 0.01


@pytest.mark.parametrize("plan", [PLAN, cs.plan_shapley(INPUTS, 1024, rng=0)])
def test_a_set_to_learn_that_depends_on_the_guess_comes_with_a_warning(plan, recwarn):
    result = plan.run(model_on(ALMOST))
    recwarn.clear()
    assert result.variance_cutting(0.2).inputs == ("late",)
    assert not recwarn
    with pytest.warns(cs.CorrsensWarning, match="On the other axis of 'y'"):
        assert result.variance_cutting(0.03).inputs == ("late",)


@ignoring_notes
def test_a_lead_is_clear_only_on_both_axes():
    model = model_on(ALMOST, early=3)
    for axis, first, clear in [
        ("linear", "late", True),
        ("log", "early", True),
        (None, "late", False),
    ]:
        best = PLAN.run(model, axis=axis).prioritization().iloc[0]
        assert (best["input"], best["clear"]) == (first, clear)


@ignoring_notes
@pytest.mark.parametrize("method", [cs.chatterjee, cs.cramer_von_mises, cs.delta, cs.pawn])
def test_measures_from_given_data_take_the_axis(method):
    y = model_on([1, 2, 4])(X)
    result = method(X, y, axis="linear", bootstrap=0)
    points = [values(result, method.__name__, output=name) for name in y]
    mean = np.average(points, axis=0, weights=np.var(list(y.values()), axis=1) * [1, 1.5, 2])
    assert values(result, method.__name__, output="y") == pytest.approx(mean)


@ignoring_notes
@pytest.mark.parametrize("axis", [None, "log"])
@pytest.mark.parametrize("method", ["sobol", "search"])
def test_a_saved_result_keeps_its_axis_and_its_doubt(method, axis, tmp_path):
    result = ANALYSES[method](model_on(FROM_ZERO, 0.22), axis=axis)
    save_result(tmp_path / "result.json", result)
    loaded = load_result(tmp_path / "result.json")
    assert repr(loaded) == repr(result)
    assert loaded.plot("shares").axes[-1].get_xscale() == ("symlog" if axis else "linear")
    plt.close("all")


@pytest.mark.parametrize(
    ("model", "axis", "message"),
    [
        (None, "logarithmic", "axis must be one of 'linear', 'log'"),
        (None, {"y": 1}, "the axis of 'y' must be one of"),
        (model_on(ALMOST), {"z": "log"}, "must be one of 'y', not 'z'"),
        (model_on([-1, 2, 4]), "log", "starts at -1"),
        (lambda x: {"y": x}, "log", "only numbered"),
        (lambda x: x, "log", "axis is for a series"),
    ],
)
@pytest.mark.parametrize("method", ["sobol", "search"])
def test_an_axis_that_cannot_be_is_refused(method, model, axis, message):
    with pytest.raises(cs.CorrsensError, match=message):
        ANALYSES[method](model or pytest.fail, axis=axis)
