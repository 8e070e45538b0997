"""Whether the surrogates' Q² and intervals are honest. Repetition n has the seed n."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import corrsens as cs
from corrsens._arrays import Floats
from corrsens._methods.shapley import subsets
from corrsens._methods.surrogates.methods import Gp, Pce
from corrsens._results.bootstrap import DEFAULT_RESAMPLES, Bootstrap
from corrsens.testfunctions import ishigami, sobol_g
from gallery.shapley_cases import ShapleyCase, chain_cases

_REPETITIONS, _FRESH_RUNS = 40, 10_000
# An exact fit has intervals of no width, which miss by rounding.
_ROUNDING = 1e-9


def _runs(
    inputs: cs.Inputs, model: Callable[[Floats], Floats], runs: int, noise: float, seed: int
) -> tuple[Floats, Floats]:
    x = cs.sample(inputs, runs, sampler="random", rng=seed)
    return x, model(x) + np.random.default_rng([seed, 1]).normal(0, noise, runs)


def fit() -> Iterator[dict[str, Any]]:
    """The cross-validated Q² beside that on fresh runs, as medians."""
    wavy, kinked = ishigami(), sobol_g([0, 1, 4.5, 9, 99, 99])
    cases: dict[str, tuple[cs.Inputs, Callable[[Floats], Floats], int, float]] = {
        "Ishigami": (wavy.inputs, wavy, 60, 0),
        "Ishigami with noise": (wavy.inputs, wavy, 120, 1),
        "g-function": (kinked.inputs, kinked, 100, 0),
        "pure noise": (kinked.inputs, lambda x: np.zeros(len(x)), 60, 1),
    }
    for method, fit_to in (("pce", cs.fit_pce), ("gp", cs.fit_gp)):
        for name, (inputs, model, runs, noise) in cases.items():
            found = []
            for seed in range(_REPETITIONS):
                x, y = _runs(inputs, model, runs + _FRESH_RUNS, noise, seed)
                surrogate = fit_to(inputs, x[:runs], y[:runs])
                error = np.mean((surrogate.predict(x[runs:]) - y[runs:]) ** 2)
                found.append([surrogate.q2["y"], 1 - error / y[runs:].var()])
            stated, fresh = np.median(found, axis=0)
            yield {"method": method, "case": name, "runs": runs, "q2": stated, "fresh": fresh}


def coverage() -> Iterator[dict[str, Any]]:
    """For correlated inputs: the least coverage among them, the error, and the median width."""
    few, many = chain_cases(5), chain_cases(10)
    # The model, its runs, the standard deviation of their noise, and whether inputs are declared.
    cases = {
        "quadratic with noise, 10 inputs": (many["quadratic"], 200, 1.5, True),
        "exponential, 5 inputs": (few["exponential"], 60, 0, True),
        "quadratic, 5 inputs, not declared": (few["quadratic"], 200, 0, False),
    }
    for method in (Pce(), Gp()):
        for name, (case, runs, noise, is_declared) in cases.items():
            # Both methods fit this case all but exactly, so the slower would only repeat it.
            if isinstance(method, Gp) and not is_declared:
                continue
            found = []
            for seed in range(_REPETITIONS):
                x, y = _runs(case.inputs, case.model, runs, noise, seed)
                bootstrap = Bootstrap(DEFAULT_RESAMPLES, rng=seed)
                result = method.analyze(
                    x, y, bootstrap, inputs=case.inputs if is_declared else None
                )
                found.append(_beside_truth(result, case))
            for measure in found[0]:
                value, low, high, truth = np.stack([each[measure] for each in found], axis=1)
                covered = (low - _ROUNDING <= truth) & (truth <= high + _ROUNDING)
                yield {
                    "method": method.name,
                    "case": name,
                    "runs": runs,
                    "measure": measure,
                    "least": covered.mean(axis=0).min(),
                    "error": np.sqrt(np.mean((value - truth) ** 2)),
                    "width": np.median(high - low),
                }


def _beside_truth(result: cs.Result, case: ShapleyCase) -> dict[str, Floats]:
    """The value, low, high and truth of each measure, and of the steps of the learning curve."""
    frame, explained, names = result.to_frame(), case.explained, case.inputs.names
    alone = 2 ** np.arange(len(names))
    truths = {
        ("correlated", "first_order"): explained[alone],
        ("uncorrelated", "total_order"): 1 - explained[::-1][alone],
        ("plain", "shapley"): subsets.shapley_effects(explained),
    }
    found = {}
    for (effect, measure), truth in truths.items():
        rows = frame[(frame["effect"] == effect) & (frame["measure"] == measure)]
        found[measure] = np.vstack([rows[["value", "low", "high"]].T, truth])
    steps = [
        [step.remaining, step.low, step.high, 1 - explained[alone @ np.isin(names, step.inputs)]]
        for step in result.learning_curve()[:-1].itertuples()
    ]
    return found | {"curve": np.array(steps).T}
