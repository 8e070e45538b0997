"""A user's program for the release c93da61. It prints what it finds, as JSON."""

import json

import numpy as np
import pandas as pd
from scipy import stats

import corrsens as cs

found = {}


def table(frame):
    """Each column as a list. The ends of intervals have been corrected since, so they are left."""
    return frame.to_dict("list") | dict.fromkeys({"low", "high"} & set(frame))


def summary(result, *measures):
    frame = result.to_frame()
    return {
        "outputs": result.outputs,
        "settings": dict.fromkeys(result.settings),
        "runs": result.settings["runs"],
        "measures": dict.fromkeys(frame["measure"]),
        "frame": table(frame[frame["measure"].isin(measures)]),
    }


def plots(result, *kinds, **options):
    return [bool(result.plot(kind, **options).axes) for kind in kinds]


def model(x):
    return x[:, 0] * x[:, 1] + 0.01 * x[:, 2]


def two_outputs(x):
    return {"cost": 3 * x[:, 0] + x[:, 1], "time": x[:, 1] - 2 * x[:, 2]}


# Inputs
correlation = [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]
marginals = {"a": stats.norm(0, 1), "b": stats.lognorm(0.4), "c": stats.Uniform(a=0, b=2)}
inputs = cs.Inputs(marginals, correlation, correlation_kind="spearman")
plain = cs.Inputs(marginals)
grouped = cs.Inputs([stats.uniform()] * 3, groups={"pair": ["x1", "x2"]})
labelled = pd.DataFrame(correlation, index=["c", "b", "a"], columns=["c", "b", "a"])
declared = {
    "spearman": inputs,
    "pearson": cs.Inputs(marginals, correlation, correlation_kind="pearson"),
    "labelled": cs.Inputs(marginals, labelled),
    "normal": cs.Inputs.normal([1, 400], [[1e-4, 0.1], [0.1, 900]], names=["rate", "cost"]),
    "salib": cs.Inputs.from_salib({"names": ["p", "q"], "bounds": [[0, 1], [2, 5]]}),
    "fixed": inputs.fix({"c": 1.0}),
}
for name, each in declared.items():
    found[f"inputs: {name}"] = [each.names, each.correlation, cs.sample(each, 2, rng=0)]
for sampler in ("sobol_shifted", "sobol_plain", "random", "lhs", "lhs_optimized"):
    found[f"sampler: {sampler}"] = cs.sample(plain, 4, sampler=sampler, rng=0)

# Plans
plan = cs.plan_screening(inputs, blocks=64, rng=0)
result = plan.analyze(model(plan.points))
found["plan"] = [len(plan), plan.inputs.names, plan.points[:2]]
found["screening"] = summary(result, "mu_star", "sigma_normalized", "total_order")
found["screening: verdicts"] = table(result.fixing(0.02).drop(columns="share"))
found["screening: plots"] = plots(result, None, "ranking", "morris", "effects")
found["screening: latex"] = "toprule" in result.to_latex("y")
result = cs.plan_screening(plain, 8, design="trajectory", levels=4, candidates=16, rng=0).run(
    model, step="unit", ddof=0, bootstrap=0
)
found["trajectories"] = summary(result, "mu", "sigma")
plan = cs.plan_screening(inputs, 16, design="radial_single_stream", scheme="rotated", rng=0)
found["single stream"] = summary(plan.run(model), "mu")

result = cs.plan_sobol(plain, 256, second_order=True, rng=0).run(model, confidence=0.9)
found["sobol"] = summary(result, "first_order", "second_order", "total_order")
found["sobol: verdicts"] = table(result.fixing())
found["sobol: priorities"] = table(result.prioritization())
found["sobol: cut"] = result.variance_cutting(0.4).inputs
result = cs.plan_sobol(inputs, 256, rng=0).run(model)
found["sobol, correlated"] = summary(result, "first_order", "total_order")
found["sobol, correlated: cut"] = result.variance_cutting(0.6).inputs
f = cs.testfunctions.linear([3, 1, 1], correlation=[[1, 0.3, 0], [0.3, 1, 0], [0, 0, 1]])
result = cs.plan_sobol(f.inputs, 256, rng=0).run(f)
found["sobol, correlated: cut that is not sure"] = result.variance_cutting(0.2)._asdict()
result = cs.plan_sobol(grouped, 128, rng=0).run(
    model, first_estimator="janon", total_estimator="sobol_homma"
)
found["sobol, groups"] = summary(result, "first_order", "total_order")
result = cs.plan_fast(plain, 257, rng=0).run(model)
found["fast"] = summary(result, "first_order", "total_order")
found["fast: cut"] = result.variance_cutting(0.5).inputs
found["local"] = summary(cs.plan_local(plain, {"a": 1.0}).run(model), "derivative")

# Outputs
plan = cs.plan_sobol(plain, 64, rng=0)
frame = pd.DataFrame(two_outputs(plan.points))
points = frame.set_axis(["T[0]", "T[1]"], axis=1)
for name, y, outputs in [
    ("dictionary", two_outputs(plan.points), None),
    ("array", frame.to_numpy(), None),
    ("named", frame.to_numpy(), ["u", "v"]),
    ("renamed", frame, ["u", "v"]),
    ("one renamed", frame, ["cost", "hours"]),
    ("one key renamed", two_outputs(plan.points), ["price", "time"]),
    ("column", frame["time"], None),
    ("column renamed", frame["time"], ["hours"]),
    ("points renamed", points, ["u", "v"]),
    ("one point renamed", points, ["T[0]", "end"]),
    ("point renamed as its series", points, ["start", "T"]),
]:
    found[f"outputs: {name}"] = summary(plan.analyze(y, outputs=outputs), "total_order")
result = plan.analyze(points)
found["points"] = [result.outputs, table(result.to_frame().query("output == 'T[1]'"))]
found["points: decisions"] = [
    table(result.fixing(output="T[1]")),
    table(result.prioritization(output="T[0]")),
    result.variance_cutting(0.5, output="T[0]").inputs,
]
found["points: plots"] = plots(result, None, "ranking", output="T[1]")
found["points: latex"] = "toprule" in result.to_latex("T[1]")
gappy = np.where(np.arange(len(plan)) == 7, np.nan, frame["cost"])
result = plan.analyze(gappy, drop_failed=True)
found["dropped"] = [result.settings["dropped_blocks"], summary(result, "total_order")]
try:
    plan.run(lambda x: gappy)
except cs.CorrsensError as error:
    found["error"] = [isinstance(error, ValueError), len(error.outputs)]

# Runs that exist
f = cs.testfunctions.ishigami()
x = cs.sample(f.inputs, 300, sampler="random", rng=0)
y = f(x)
for method in (cs.chatterjee, cs.cramer_von_mises, cs.delta, cs.pawn):
    result = method(x, y, names=["p", "q", "r"], outputs=["z"], bootstrap=50)
    details = {output: dict.fromkeys(each) for output, each in result.details.items()}
    found[method.__name__] = [summary(result, method.__name__), details]
result = cs.delta(x, pd.DataFrame({"cost": y, "time": x[:, 0]}), outputs=["cost", "hours"])
found["delta, one output renamed"] = result.outputs
result = cs.factor_mapping(pd.DataFrame(x, columns=["p", "q", "r"]), y, above=6)
found["mapping"] = [summary(result, "smirnov"), result.details["y"]["frequency"]]
found["mapping: plots"] = plots(result, "mapping")
surrogate = cs.fit_pce(f.inputs, x, y, max_degree=8)
result = surrogate.sobol(bootstrap=20)
found["pce"] = [dict(surrogate.q2), surrogate.predict(x[:2]), dict(result.details)]
found["pce: sobol"] = summary(result, "first_order", "total_order")
found["pce: cuts"] = [result.variance_cutting(target).inputs for target in (0.4, 0.001)]

# The rest
for name in ("borehole", "ishigami", "linear", "modified_morris", "sobol_g", "sobol_g_star"):
    f = getattr(cs.testfunctions, name)()
    found[f"test function: {name}"] = [f.inputs.names, f(cs.sample(f.inputs, 2, rng=0))]
found["exact"] = cs.testfunctions.ishigami().exact["plain", "total_order"]

print(json.dumps(found, default=lambda array: array.tolist()))
