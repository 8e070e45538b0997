"""The gallery's experiments on Shapley effects. Repetition n has the seed n."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import corrsens as cs
from corrsens._arrays import Floats
from gallery.estimates import estimates
from gallery.shapley_cases import ShapleyCase, chain_cases, sum_of_three

Rows = Iterator[dict[str, Any]]
_ESTIMATORS = ("all_subsets", "one_pass")
_REPETITIONS, _COVERAGE_REPETITIONS = 100, 500
# The runs and the root-mean-square error of jaxgsa 1.3, as we measured them once. Only quoted.
_JAXGSA = {
    "sum of three": (1024, 0.007),
    "linear": (16_384, 0.052),
    "quadratic": (16_384, 0.093),
    "exponential": (16_384, 0.175),
}


def _results(
    cases: dict[str, ShapleyCase], samples: int, estimator: str, seeds: int, **options: Any
) -> Iterator[cs.Result]:
    """The cases have the same inputs, and are the outputs of one model."""
    inputs = next(iter(cases.values())).inputs
    for seed in range(seeds):
        plan = cs.plan_shapley(inputs, samples, estimator=estimator, rng=seed)
        y = np.column_stack([case.model(plan.points) for case in cases.values()])
        yield plan.analyze(y, outputs=list(cases), rng=seed, **options)


def _rms_errors(cases: dict[str, ShapleyCase], runs: int, estimator: str, seeds: int) -> Floats:
    """Each case's error over all inputs and seeds, from at most so many runs."""
    truths = np.array([case.effects() for case in cases.values()])
    k = truths.shape[1]
    samples = runs // (2**k if estimator == "all_subsets" else k + 1)
    found = map(estimates, _results(cases, samples, estimator, seeds, bootstrap=0))
    values = [[each[name, "shapley"][0] for name in cases] for each in found]
    return np.asarray(np.sqrt(np.mean((values - truths) ** 2, axis=(0, 2))))


def errors() -> Rows:
    """The error of both estimators against the runs."""
    for cases, powers in (
        ({"sum of three": sum_of_three()}, (8, 10, 12)),
        (chain_cases(), (12, 14, 16)),
    ):
        for estimator, power in itertools.product(_ESTIMATORS, powers):
            found = _rms_errors(cases, 2**power, estimator, _REPETITIONS)
            for name, error in zip(cases, found, strict=True):
                yield {"model": name, "estimator": estimator, "runs": 2**power, "error": error}
    for name, (runs, error) in _JAXGSA.items():
        yield {"model": name, "estimator": "jaxgsa 1.3 (quoted)", "runs": runs, "error": error}


def switch() -> Rows:
    """The error of all subsets over that of one pass, as a geometric mean of three models."""
    for rho, runs, k in itertools.product((0.7, 0), (2048, 16_384), range(3, 9)):
        cases = chain_cases(k, rho)
        every, one = (_rms_errors(cases, runs, name, _REPETITIONS) for name in _ESTIMATORS)
        yield {"rho": rho, "runs": runs, "inputs": k, "ratio": np.exp(np.log(every / one).mean())}


def coverage() -> Rows:
    """How often the 95% intervals hold the effects, and the bounds of a learning curve all hold."""
    for (k, estimator), samples in itertools.product(
        [(5, "all_subsets"), (10, "one_pass")], (64, 1024)
    ):
        cases = chain_cases(k)
        results = list(_results(cases, samples, estimator, _COVERAGE_REPETITIONS))
        found = [estimates(result) for result in results]
        for name, case in cases.items():
            truth, remaining = case.effects(), 1 - case.explained
            value, low, high = np.stack([each[name, "shapley"] for each in found], axis=1)
            share = ((low <= truth) & (truth <= high)).mean(axis=0)
            needed = 2 * np.quantile(np.abs(value - truth), 0.95, axis=0)
            row = {"estimator": estimator, "inputs": k, "samples": samples, "model": name}
            row |= {"least": share.min(), "most": share.max()}
            row["width"] = np.mean(high - low) / needed.mean()
            if estimator == "all_subsets":
                row["curve"] = np.mean([_holds(each, name, case, remaining) for each in results])
            yield row


def _holds(result: cs.Result, output: str, case: ShapleyCase, remaining: Floats) -> bool:
    """Whether no set of the curve leaves more than its upper bound."""
    bit = {name: 2**i for i, name in enumerate(case.inputs.names)}
    curve = result.learning_curve(output=output)
    sets = [sum(bit[name] for name in learnt) for learnt in curve["inputs"]]
    return bool(np.all(remaining[sets] <= curve["high"].to_numpy()))
