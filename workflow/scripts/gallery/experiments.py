"""The gallery's experiments. Each gives the rows of a table; repetition n has the seed n."""

import itertools
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import corrsens as cs
from corrsens._arrays import Floats
from corrsens._methods.designs.samples import SAMPLERS
from corrsens._methods.screening import gsa_module
from corrsens._methods.variance.sobol import FIRST_ESTIMATORS, TOTAL_ESTIMATORS
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import NoSettings, Output
from corrsens.testfunctions import Benchmark, ishigami, modified_morris, sobol_g_star
from gallery import fixing, shapley, surrogates
from gallery.coverage import coverage
from gallery.estimates import estimates

Rows = Iterator[dict[str, Any]]
INDICES = ("first_order", "total_order")
_MORRIS = ("mu_star", "sigma")
_MORRIS_REPETITIONS, _REPETITIONS = 200, 40
# An optimised hypercube takes up to a second to make, and the plain sequence has no seed.
_FEWER_REPETITIONS = {"lhs_optimized": 10, "sobol_plain": 1}
_LARGEST_OPTIMIZED = 128


def _values(result: cs.Result, measures: Sequence[str]) -> Floats:
    found = estimates(result)
    return np.array([found["y", measure][0] for measure in measures])


def _morris(f: Benchmark) -> Rows:
    designs: dict[str, dict[str, Any]] = {
        f"{levels} levels": {"design": "trajectory", "levels": levels} for levels in (4, 8, 12, 20)
    }
    designs["radial"] = {}
    for (name, options), factor in itertools.product(designs.items(), (10, 100, 1000)):
        blocks = factor * len(f.inputs)
        keys = {"design": name, "blocks": blocks}
        for seed in range(_MORRIS_REPETITIONS):
            plan = cs.plan_screening(f.inputs, blocks, rng=seed, **options)
            result = plan.run(f, step="unit", ddof=0, bootstrap=0)
            for x, mu_star, sigma in zip(f.inputs.names, *_values(result, _MORRIS), strict=True):
                yield keys | {"input": x, "mu_star": mu_star, "sigma": sigma}


def morris_convergence() -> Rows:
    """The table of gsa-module's manual, from its own design and from our default."""
    f, found = modified_morris(), {}
    for blocks in (40, 400, 4000):
        rows = gsa_module.shifted_radial_rows(blocks, 4).reshape(-1, 4)
        design = gsa_module.recognize(rows, "")
        found[f"shifted_{blocks}"] = gsa_module.statistics(design, f(rows), None, "").T[1:3]
    for blocks in (40, 400, 4000):
        result = cs.plan_screening(f.inputs, blocks, rng=0).run(f, ddof=0, bootstrap=0)
        found[f"scrambled_{blocks}"] = _values(result, _MORRIS)
    for (i, name), (n, measure) in itertools.product(enumerate(f.inputs.names), enumerate(_MORRIS)):
        values = {key: numbers[n, i] for key, numbers in found.items()}
        yield {"input": name, "measure": measure, "exact": f.exact["plain", measure][i], **values}


def estimators() -> Rows:
    """The error of each estimator under each sampler, over all inputs and repetitions."""
    # One analysis tries an estimator of each index.
    pairs = list(zip(FIRST_ESTIMATORS, itertools.cycle(TOTAL_ESTIMATORS)))
    keys = [("first_order", name) for name in FIRST_ESTIMATORS]
    keys += [("total_order", name) for name in TOTAL_ESTIMATORS]
    functions = {
        "Ishigami": ishigami(),
        "G*": sobol_g_star(delta=np.random.default_rng(0).random(10)),
    }
    for (name, f), sampler, samples in itertools.product(
        functions.items(), SAMPLERS, (32, 128, 512, 2048, 8192)
    ):
        if sampler == "lhs_optimized" and samples > _LARGEST_OPTIMIZED:
            continue
        repetitions = []
        for seed in range(_FEWER_REPETITIONS.get(sampler, _REPETITIONS)):
            plan = cs.plan_sobol(f.inputs, samples, sampler=sampler, rng=seed)
            y, found = f(plan.points), {}
            for first, total in pairs:
                result = plan.analyze(y, bootstrap=0, first_estimator=first, total_estimator=total)
                found["first_order", first], found["total_order", total] = _values(result, INDICES)
            repetitions.append(found)
        for measure, estimator in keys:
            gaps = [each[measure, estimator] - f.exact["plain", measure] for each in repetitions]
            error = np.sqrt(np.mean(np.square(gaps)))
            row = {"function": name, "measure": measure, "estimator": estimator}
            yield row | {"sampler": sampler, "samples": samples, "error": error}


def budgets() -> Rows:
    """The error of the first-order and total indices of Ishigami, for the same number of runs."""
    f = ishigami()

    def fitted(fit: Callable[..., cs.Surrogate], runs: int, seed: int) -> cs.Result:
        x = cs.sample(f.inputs, runs, rng=seed)
        return fit(f.inputs, x, f(x)).sobol(bootstrap=0)

    many = (320, 640, 1280, 2560, 5120)
    methods: dict[str, tuple[tuple[int, ...], Callable[[int, int], cs.Result]]] = {
        "sobol": (
            (40, 80, 160, *many),
            lambda n, s: cs.plan_sobol(f.inputs, n // 5, rng=s).run(f, bootstrap=0),
        ),
        "fast": (many[1:], lambda n, s: cs.plan_fast(f.inputs, n // 3, rng=s).run(f, bootstrap=0)),
        "pce": ((40, 80, 160, 320), partial(fitted, cs.fit_pce)),
        "gp": ((40, 80, 160), partial(fitted, cs.fit_gp)),
    }
    for name, (sizes, analysis) in methods.items():
        for runs in sizes:
            results = [analysis(runs, seed) for seed in range(10)]
            gaps = [_values(r, INDICES) - [f.exact["plain", m] for m in INDICES] for r in results]
            # A surrogate that finds no term has no indices, and counts as the worst.
            errors = np.nan_to_num(np.sqrt(np.mean(np.square(gaps), axis=(1, 2))), nan=np.inf)
            yield {"method": name, "runs": runs, "error": np.median(errors)}


def given_data() -> Rows:
    """The measures that need no design, on one random sample of Ishigami and a dummy input."""
    f = ishigami()
    x = np.random.default_rng(0).uniform(-np.pi, np.pi, (2000, 4))
    y, names = f(x[:, :3]), [*f.inputs.names, "dummy"]
    methods = cs.chatterjee, cs.cramer_von_mises, cs.delta, cs.pawn
    results = [method(x, y, names=names) for method in methods]
    results.append(cs.factor_mapping(x, y, above=9, names=names))
    results.append(cs.plan_local(f.inputs, {"x2": 1}).run(f))
    for result in results:
        floor = result.details.get("y", {}).get("dummy_noise_floor")
        for row in result.to_frame().query("measure != 'derivative'").to_dict("records"):
            yield row | {"floor": floor}


EXPERIMENTS: dict[str, Callable[[], Rows]] = {
    "morris_ishigami": lambda: _morris(ishigami()),
    "morris_modified": lambda: _morris(modified_morris()),
    "morris_convergence": morris_convergence,
    "estimators": estimators,
    "coverage": coverage,
    "budgets": budgets,
    "given_data": given_data,
    "fixing_search": fixing.fixing_search,
    "fixing_many": fixing.fixing_many,
    "fixing_falling": fixing.fixing_falling,
    "fixing_guarantee": fixing.fixing_guarantee,
    "fixing_tails": fixing.fixing_tails,
    "fixing_coverage": fixing.fixing_coverage,
    "shapley_errors": shapley.errors,
    "shapley_switch": shapley.switch,
    "shapley_coverage": shapley.coverage,
    "surrogate_fit": surrogates.fit,
    "surrogate_coverage": surrogates.coverage,
}


def experiment(settings: NoSettings, *, table: Output) -> None:
    """Run the experiment that has the name of its table."""
    # Small samples are the point here, and so are the errors that the warnings speak of.
    with warnings.catch_warnings(action="ignore", category=cs.CorrsensWarning):
        pd.DataFrame(EXPERIMENTS[table.stem]()).to_csv(table, index=False, float_format="%.6g")


if __name__ == "__main__":
    job.run(experiment)
