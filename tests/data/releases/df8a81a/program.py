"""A user's program for the release df8a81a. It prints what it finds, as JSON."""

import json

import numpy as np
import pandas as pd
from scipy import stats

import corrsens as cs

found = {}


def table(frame):
    """Each column as a list."""
    return frame.to_dict("list")


def summary(result, *measures):
    frame = result.to_frame()
    return {
        "outputs": result.outputs,
        "settings": dict.fromkeys(result.settings),
        "runs": result.settings["runs"],
        "measures": sorted(set(frame["measure"])),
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
mixed = cs.Inputs(
    {
        "soil": cs.Categorical(["clay", "sand", "loam"], [0.5, 0.3, 0.2]),
        "wells": stats.randint(1, 5),
        "depth": stats.uniform(1, 2),
    }
)
draws = pd.DataFrame(cs.sample(inputs, 400, sampler="random", rng=1), columns=["a", "b", "c"])
declared = {
    "spearman": inputs,
    "pearson": cs.Inputs(marginals, correlation, correlation_kind="pearson"),
    "normal": cs.Inputs.normal([1, 400], [[1e-4, 0.1], [0.1, 900]], names=["rate", "cost"]),
    "salib": cs.Inputs.from_salib({"names": ["p", "q"], "bounds": [[0, 1], [2, 5]]}),
    "nearest": cs.Inputs(
        marginals, [[1, 0.9, 0.9], [0.9, 1, 0.5], [0.9, 0.5, 1]], nearest_correlation=True
    ),
    "fixed": inputs.fix({"c": 1.0}),
    "mixed": mixed,
    "fixed label": mixed.fix({"soil": "sand"}),
    "draws": cs.Inputs.from_draws(draws, columns=["a", "b"]),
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
found["screening: verdicts"] = table(result.fixing(0.02))
found["screening: plots"] = plots(result, "ranking", "morris", "effects", "costs", "distribution")
found["screening: latex"] = "toprule" in result.to_latex("y")
result = cs.plan_screening(plain, 8, design="trajectory", levels=4, candidates=16, rng=0).run(
    model, step="unit", ddof=0, bootstrap=0
)
found["trajectories"] = summary(result, "mu", "sigma")

result = cs.plan_sobol(plain, 256, second_order=True, rng=0).run(model, confidence=0.9)
found["sobol"] = summary(result, "first_order", "second_order", "total_order")
found["sobol: priorities"] = table(result.prioritization())
found["sobol: cut"] = result.variance_cutting(0.4)._asdict()
found["sobol: distribution"] = table(result.distribution(quantiles=0.9, above=1))
result = cs.plan_sobol(inputs, 256, rng=0).run(model)
found["sobol, correlated"] = summary(result, "first_order", "total_order")
found["sobol, correlated: cut"] = result.variance_cutting(0.6)._asdict()
result = cs.plan_sobol(grouped, 128, rng=0).run(
    model, first_estimator="janon", total_estimator="sobol_homma"
)
found["sobol, groups"] = summary(result, "first_order", "total_order")
result = cs.plan_sobol(mixed, 128, rng=0).run(lambda x: (x[:, 0] == 1) * x[:, 1] + x[:, 2])
found["sobol, categories"] = summary(result, "total_order")

result = cs.plan_shapley(inputs, 256, rng=0).run(model)
found["shapley"] = summary(result, "shapley")
found["shapley: learning"] = table(result.learning_curve())
found["shapley: cut"] = result.variance_cutting(0.5)._asdict()
found["shapley: plots"] = plots(result, "learning")
result = cs.plan_shapley(inputs, 256, estimator="one_pass", rng=0).run(model)
found["shapley, one pass"] = summary(result, "shapley")
found["fast"] = summary(cs.plan_fast(plain, 257, rng=0).run(model), "first_order", "total_order")
found["local"] = summary(cs.plan_local(plain, {"a": 1.0}).run(model), "derivative")
found["propagation"] = table(cs.plan_propagation(inputs, 256, rng=0).run(model).distribution())

plan = cs.plan_fixing(inputs, 128, sets={"one": ["c"], "two": ["b", "c"]}, at={"b": 1}, rng=0)
result = plan.run(model)
found["fixing"] = summary(result, "fixing_error", "variance_change", "mean_change")
found["fixing: verdicts"] = table(result.fixing())
result = cs.find_fixable(model, inputs)
found["search"] = summary(result, "fixing_error")
found["search: verdicts"] = table(result.fixing())
result = cs.find_fixable(model, cs.Inputs.from_draws(draws), threshold=0.02, at={"c": 1})
found["search, draws"] = table(result.fixing()[["input", "verdict"]])

# Outputs
plan = cs.plan_sobol(plain, 64, rng=0)
frame = pd.DataFrame(two_outputs(plan.points))
for name, y, outputs in [
    ("dictionary", two_outputs(plan.points), None),
    ("array", frame.to_numpy(), None),
    ("named", frame.to_numpy(), ["u", "v"]),
    ("renamed", frame, ["u", "v"]),
    ("reordered", frame, ["time", "cost"]),
    ("selected", frame, ["time"]),
    ("column", frame["time"], None),
]:
    found[f"outputs: {name}"] = summary(plan.analyze(y, outputs=outputs), "total_order")
gappy = np.where(np.arange(len(plan)) == 7, np.nan, frame["cost"])
result = plan.analyze(gappy, drop_failed=True)
found["dropped"] = [result.settings["dropped_blocks"], summary(result, "total_order")]
try:
    plan.run(lambda x: gappy)
except cs.CorrsensError as error:
    found["error"] = [isinstance(error, ValueError), len(error.outputs)]


# Series
def decay(x, times):
    return (5 + x[:, :1]) * np.exp(-0.1 * x[:, 1:2] * times) + 0.001 * x[:, 2:]


def at(times):
    return lambda x: {f"T[{t}]": y for t, y in zip(times, decay(x, times).T, strict=True)}


result = plan.run(lambda x: {"T": decay(x, np.arange(3)), "peak": x[:, 0]})
found["series"] = summary(result, "total_order")
found["series: point"] = table(result.prioritization(output="T[2]"))
found["series: plots"] = plots(result, "curve", "shares", output="T")
for name, times in [("geometric", [1, 2, 4, 8]), ("uneven", [0, 1, 5, 6])]:
    result = plan.run(at(np.array(times)))
    found[f"series, {name}"] = summary(result, "total_order")
    found[f"series, {name}: verdicts"] = table(result.fixing())
    result = cs.find_fixable(at(np.array(times)), plain)
    found[f"series, {name}: search"] = [result.settings["runs"], table(result.fixing())]

# Runs that exist
f = cs.testfunctions.ishigami()
x = cs.sample(f.inputs, 300, sampler="random", rng=0)
y = f(x)
for method, measure in [
    (cs.chatterjee, "chatterjee"),
    (cs.cramer_von_mises, "cramer_von_mises"),
    (cs.delta, "delta"),
    (cs.pawn, "pawn"),
    (cs.regression, "src"),
]:
    result = method(x, y, names=["p", "q", "r"], outputs=["z"], bootstrap=50)
    found[measure] = [summary(result, measure), dict(result.details)]
result = cs.factor_mapping(pd.DataFrame(x, columns=["p", "q", "r"]), y, above=6)
found["mapping"] = [summary(result, "smirnov"), result.details["y"]["ranges"]]
found["mapping: plots"] = plots(result, "mapping")
surrogate = cs.fit_pce(f.inputs, x, y, max_degree=8)
found["pce"] = [dict(surrogate.q2), surrogate.predict(x[:2])]
found["pce: sobol"] = summary(surrogate.sobol(bootstrap=20), "first_order", "total_order")
found["pce: shapley"] = summary(surrogate.shapley(bootstrap=20), "shapley")
# Its optimiser stops at other digits on another machine, so only the ranking is kept.
surrogate = cs.fit_gp(plain, draws[:40], model(draws[:40].to_numpy()))
found["gp"] = surrogate.sobol(bootstrap=20).prioritization()["input"][0]

# The rest
for name in ("borehole", "ishigami", "linear", "modified_morris", "sobol_g", "sobol_g_star"):
    f = getattr(cs.testfunctions, name)()
    found[f"test function: {name}"] = [f.inputs.names, f(cs.sample(f.inputs, 2, rng=0))]
found["exact"] = cs.testfunctions.ishigami().exact["plain", "total_order"]
found["snakefile"] = cs.snakefile().endswith("study.smk")

print(json.dumps(found, default=lambda array: array.tolist()))
