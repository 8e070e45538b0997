import numpy as np
import pandas as pd
import pytest

import corrsens as cs

LINEAR = cs.testfunctions.linear()
PLAN = cs.plan_screening(LINEAR.inputs, 16, rng=0)
RUNS = pd.DataFrame({"cost": PLAN.points[:, 0], "time": 2 * PLAN.points[:, 1]})
SORTED = RUNS.sort_values("cost")
X = pd.DataFrame(cs.sample(LINEAR.inputs, 100, sampler="random", rng=0), columns=["x1", "x2", "x3"])
Y = X["x1"].rename("y")


def slopes(result):
    frame = result.to_frame().query("measure == 'mu'")
    return {name: rows["value"].round(9).tolist() for name, rows in frame.groupby("output")}


@pytest.mark.parametrize(
    "y",
    [
        {"cost": SORTED["cost"]},
        {"cost": SORTED["cost"], "time": RUNS["time"]},
        {"time": RUNS["time"].to_numpy(), "cost": SORTED["cost"]},
        [row for _, row in SORTED.iterrows()],
        [row[::-1] if run == 5 else row for run, row in RUNS.iterrows()],
        SORTED.set_axis(SORTED.index.astype("uint32")),
        SORTED.set_axis(SORTED.index.astype(float)),
        SORTED.rename(index="run_{}".format),
        RUNS.set_axis(pd.MultiIndex.from_product([range(16), range(4)])).sort_values("cost"),
    ],
)
def test_reordered_outputs_are_refused_in_any_container_and_under_any_numbering(y):
    with pytest.raises(cs.CorrsensError, match="sort_index"):
        PLAN.analyze(y)


@pytest.mark.parametrize(
    "y",
    [
        dict(RUNS),
        RUNS.rename(index="run_{}".format),
        RUNS.set_axis(PLAN.points[:, 2]),
        RUNS.set_axis(np.arange(64) % 16),
        RUNS.set_axis(pd.MultiIndex.from_product([range(16), range(4)]).swaplevel()),
    ],
)
def test_outputs_in_order_are_taken_under_any_index(y):
    assert slopes(PLAN.analyze(y)) == {"cost": [1, 0, 0], "time": [0, 2, 0]}


@pytest.mark.parametrize("kind", [pd.DataFrame, dict])
def test_names_that_the_outputs_have_select_and_new_ones_rename(kind):
    y = kind(RUNS.assign(status="done"))
    result = PLAN.analyze(y, outputs=["time", "cost"])
    assert result.outputs == ("time", "cost")
    assert slopes(result) == {"cost": [1, 0, 0], "time": [0, 2, 0]}
    assert slopes(PLAN.analyze(y, outputs=["time"])) == {"time": [0, 2, 0]}
    assert slopes(PLAN.analyze(kind(RUNS), outputs=["a", "b"])) == {"a": [1, 0, 0], "b": [0, 2, 0]}
    with pytest.raises(cs.CorrsensError, match=r"mixes names.*'b'"):
        PLAN.analyze(kind(RUNS), outputs=["time", "b"])


@pytest.mark.parametrize("kind", [pd.DataFrame, dict])
def test_some_outputs_can_be_renamed_while_the_others_keep_their_places(kind):
    result = PLAN.analyze(kind(RUNS), outputs=["cost", "hours"])
    assert slopes(result) == {"cost": [1, 0, 0], "hours": [0, 2, 0]}
    with pytest.raises(cs.CorrsensError, match=r"mixes names.*'hours'"):
        PLAN.analyze(kind(RUNS.assign(mass=RUNS["cost"])), outputs=["cost", "hours"])


@pytest.mark.parametrize(
    "analyze", [cs.chatterjee, lambda x, y: cs.fit_pce(LINEAR.inputs, x, y, max_degree=1).sobol()]
)
def test_runs_that_exist_are_not_paired_against_their_labels(analyze):
    with pytest.raises(cs.CorrsensError, match="different row labels"):
        analyze(X, {"y": Y.sort_values()})
    for x, y in ((X.to_numpy(), {"y": Y.sort_values()}), (X.sort_values("x2"), Y.to_numpy())):
        with pytest.warns(cs.CorrsensWarning) as caught:
            analyze(x, y)
        assert "paired by position" in str(caught[0].message)
    together = X.sort_values("x2")
    assert not any("position" in n for n in analyze(together, {"y": together["x1"]}).notes)
