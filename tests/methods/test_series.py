"""A series is one output, whose measures are the variance-weighted means of its points'."""

import numpy as np
import pytest
from scipy import stats
from support import fixable, ignoring_notes

import corrsens as cs
from corrsens._methods.outputs import outputs
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.series import layout_of
from corrsens._views.result import estimates_of, findings_of

INPUTS = cs.Inputs(dict.fromkeys("abc", stats.uniform(-1, 2)))
# Point t is x @ SLOPES[:, t]. The first is constant, and only c moves the second, slightly.
SLOPES = np.array([[0, 0, 1, 2, 3], [0, 0, 2, 1, 0], [0, 1e-3, 0, 0, 0]])
EXACT = (SLOPES**2).sum(axis=1) / (SLOPES**2).sum()


def curve(x):
    return {"T": 5 + x @ SLOPES}


def numbers(result, measure, output="T"):
    return estimates_of(result, output, measure)[-1].numbers


def weights(abscissae):
    return layout_of(tuple(f"T[{t}]" for t in abscissae)).series["T"].weights


def test_weights_follow_the_spacing_and_give_each_decade_the_same():
    assert weights([0, 0.333, 0.667, 1]).tolist() == [0.25] * 4
    assert weights([0, 1, 3]) == pytest.approx(np.array([1, 1.5, 2]) / 4.5)
    assert weights([3, -1, "0e0"]) == pytest.approx(np.array([1, 2, 3]) / 6)
    assert weights([f"{t:.4g}" for t in np.geomspace(1, 1e4, 41)]) == pytest.approx([1 / 41] * 41)
    assert weights([1, 2, 5, 10])[:3].sum() == pytest.approx(0.77, abs=0.01)


@pytest.mark.parametrize(
    "names", [("T[0]",), ("T[1]", "T[1.0]"), ("T", "T[0]", "T[1]"), ("T[a]", "T[b]")]
)
def test_columns_that_make_no_curve_stay_outputs_of_their_own(names):
    assert layout_of(names).outputs == names


@pytest.mark.parametrize(
    ("plan", "measure", "factor"),
    [
        (cs.plan_sobol(INPUTS, 1024, rng=0), "first_order", 1),
        (cs.plan_sobol(INPUTS, 1024, second_order=True, rng=0), "total_order", 1),
        (cs.plan_screening(INPUTS, 256, rng=0), "total_order", 1),
        (cs.plan_screening(INPUTS, 64, design="trajectory", rng=0), "fixing_share", 1),
        (cs.plan_fast(INPUTS, rng=0), "total_order", 1),
        (cs.plan_fixing(INPUTS, 256, rng=0), "fixing_error", 1),
        (cs.plan_fixing(INPUTS, 256, rng=0), "variance_change", -1),
    ],
)
def test_each_method_finds_the_closed_form_and_a_slight_point_has_no_say(plan, measure, factor):
    result = plan.run(curve)
    _, low, high = numbers(result, measure)[:, :2]
    assert (low <= factor * EXACT[:2]).all()
    assert (factor * EXACT[:2] <= high).all()
    assert (high - low < 0.4).all()
    assert result.outputs == ("T",)
    assert result.fixing().set_index("input")["verdict"].to_dict() == {
        "a": "matters",
        "b": "matters",
        "c": "fixable",
    }
    assert result.fixing(output="T[1]")["input"][0] == "c"
    assert not any("T[" in note or "constant" in note for note in result.notes)
    assert list(result.to_frame()["output"].unique()) == ["T", *(f"T[{t}]" for t in range(5))]


@ignoring_notes
@pytest.mark.parametrize("cells", [1, 2**18])
@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
def test_sobol_indices_and_intervals_equal_a_literal_version(cells, size, monkeypatch):
    monkeypatch.setattr(outputs, "_CELLS", cells)
    plan, t = cs.plan_sobol(INPUTS, 64, rng=0), [0, 3, 1, 4.5]
    a, b, c = plan.points.T
    y = np.column_stack([np.exp(a * s) + s * b * c for s in t])
    result = plan.analyze({"z": a} | {f"T[{s}]": size * y[:, n] for n, s in enumerate(t)})
    blocks, widths = y.reshape(64, 5, 4), np.array([1, 1.75, 1.5, 1.5])
    bootstrap = Bootstrap(200)
    rng = bootstrap.generator()
    draws = []
    for rows in [np.arange(64), *(rng.integers(64, size=64) for _ in range(200))]:
        own = blocks[rows]
        parts = np.mean((own[:, 1:4] - own[:, :1]) ** 2, axis=0) / 2
        draws.append(parts @ widths / (own[:, [0, 4]].var(axis=(0, 1)) @ widths))
    assert findings_of(result).outputs == ("z", "T")
    literal = bootstrap.over(64).interval(np.array(draws))
    assert numbers(result, "total_order") == pytest.approx(literal)


@ignoring_notes
@pytest.mark.parametrize("make", [cs.plan_sobol, cs.plan_screening, cs.plan_fixing])
def test_a_series_of_multiples_has_the_measures_of_any_of_its_points(make):
    inputs = cs.Inputs.normal([0, 0, 0], [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])
    result = make(inputs, 64, rng=0).run(
        lambda x: {"T": np.outer(x[:, 0] + np.sin(x[:, 1]) * x[:, 2], [0, 1, -3])}
    )
    findings = findings_of(result)
    for _, stored, measured in findings.estimates.values():
        if measured[findings.position["T"]]:
            assert stored[:, findings.position["T"]] == pytest.approx(stored[:, 1])


@ignoring_notes
def test_fixing_that_moves_a_constant_point_costs_its_share():
    def model(x):
        return {"T": np.column_stack([x[:, 0], 0.01 * (x[:, 1] == 0)])}

    plan = cs.plan_fixing(INPUTS, rng=0)
    variance = plan.points[::4, 0].var(ddof=1)
    assert numbers(plan.run(model), "fixing_error")[0, 1] == pytest.approx(1e-4 / variance)


def test_the_search_rests_on_the_whole_series():
    result = cs.find_fixable(curve, INPUTS)
    verified = findings_of(result).verified
    assert (set(verified.values), verified.output) == ({"c"}, "T")
    assert EXACT[2] < verified.bound < 4 * EXACT[2]
    assert result.fixing(output="T[1]").set_index("input").loc["c", "verdict"] == "matters"


@ignoring_notes
def test_points_whose_changes_cancel_still_count_in_the_search():
    result = cs.find_fixable(lambda x: {"T": x @ [[1, 1], [0.3, -0.3], [0, 0]]}, INPUTS)
    assert fixable(result) == {"c"}


def test_a_surrogate_weighs_by_its_own_variances():
    x = cs.sample(INPUTS, 40, sampler="random", rng=0)
    surrogate = cs.fit_pce(INPUTS, x, curve(x))
    assert numbers(surrogate.sobol(), "first_order")[0] == pytest.approx(EXACT, abs=1e-9)
    assert surrogate.q2["T"] == pytest.approx(1)
    assert surrogate.sobol().prioritization()["input"].tolist() == ["a", "b", "c"]


def test_derivatives_give_their_root_mean_square():
    result = cs.plan_local(INPUTS).run(curve)
    assert numbers(result, "derivative_normalized")[0] == pytest.approx(EXACT**0.5)


@pytest.mark.parametrize("method", [cs.chatterjee, cs.delta, cs.pawn])
def test_other_measures_are_averaged(method):
    x = cs.sample(INPUTS, 200, sampler="random", rng=0)
    result, variances = method(x, curve(x)), curve(x)["T"].var(axis=0)[1:]
    points = [numbers(result, method.__name__, f"T[{t}]") for t in range(1, 5)]
    mean = np.average(points, axis=0, weights=variances)
    assert numbers(result, method.__name__) == pytest.approx(mean)


def test_a_series_meets_a_condition_at_some_point():
    x = cs.sample(INPUTS, 200, sampler="random", rng=0)
    details = cs.factor_mapping(x, curve(x), above=7).details["T"]
    assert details["frequency"] == np.mean(curve(x)["T"].max(axis=1) > 7)
    with pytest.raises(cs.CorrsensError, match="T > 70 at some point"):
        cs.factor_mapping(x, curve(x), above=70)


@pytest.mark.parametrize("make", [cs.plan_sobol, cs.plan_screening, cs.plan_fixing])
def test_a_constant_series_gets_one_note(make):
    with pytest.warns(cs.CorrsensWarning, match="Output 'T' .* constant") as caught:
        make(INPUTS, 32, rng=0).run(lambda x: {"T": np.ones((len(x), 50))})
    assert len(caught) == 1


def test_shuffled_runs_of_a_series_are_noticed():
    plan = cs.plan_sobol(INPUTS, 256, rng=0)
    with pytest.warns(cs.CorrsensWarning) as caught:
        plan.analyze(curve(np.random.default_rng(0).permutation(plan.points)))
    assert "measures of 'T': its values look unrelated" in str(caught[0].message)


@ignoring_notes
def test_outputs_selects_or_renames_a_series_or_a_point():
    plan = cs.plan_sobol(INPUTS, 16, rng=0)
    y = curve(plan.points) | {"z": plan.points[:, 0]}
    columns = {f"T[{t}]": y["T"][:, t] for t in range(5)} | {"z": y["z"]}
    for given in (y, columns):
        for names in (["T"], ["z", "T"], ["T[3]"], ["heat", "depth"], ["T", "depth"]):
            assert plan.analyze(given, outputs=names).outputs == tuple(names)
    with pytest.raises(cs.CorrsensError, match=r"output 'T' .* not \(5, 80\)"):
        plan.analyze({"T": y["T"].T})


@ignoring_notes
def test_a_lone_point_is_an_ordinary_output():
    plan = cs.plan_sobol(INPUTS, 16, rng=0)
    a, b, _ = plan.points.T
    assert plan.analyze({"a[1]": a, "b[1]": b}, outputs=["a", "b"]).outputs == ("a", "b")
    assert plan.analyze({"a": a[:, None], "b": b}, outputs=["b", "a"]).outputs == ("b", "a")


def test_outputs_are_listed_as_the_model_names_them():
    inputs = cs.Inputs.normal([0, 0], np.eye(2))
    plan = cs.plan_sobol(inputs, 256, rng=0)
    x = np.random.default_rng(0).normal(size=(256, 2))
    forms = [
        (lambda x: {"T": x}, ("T",)),
        (lambda x: {"T[0]": x[:, 0], "T[1]": x[:, 1]}, ("T[0]", "T[1]")),
    ]
    for model, names in forms:
        results = [
            plan.run(model),
            cs.find_fixable(model, inputs),
            cs.chatterjee(x, model(x)),
        ]
        for result in results:
            assert result.outputs == names
            assert set(result.to_frame()["output"]) == {"T", "T[0]", "T[1]"}


def test_a_fixable_input_that_governs_a_quiet_point_is_named():
    inputs = cs.Inputs.normal([0, 0, 0], np.eye(3))
    result = cs.plan_sobol(inputs, 256, rng=0).run(lambda x: {"T": x[:, :2] * [1, 0.001]})
    verdicts = result.fixing()
    assert verdicts["verdict"].tolist() == ["matters", "fixable", "fixable"]
    (note,) = (note for note in verdicts.attrs["notes"] if "as a whole" in note)
    assert "Fixing 'x2' costs" in note
    assert "much at 'T[1]'," in note
