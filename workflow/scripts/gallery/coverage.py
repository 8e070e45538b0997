"""How often the 95% intervals hold the true value. Repetition n has the seed n."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import corrsens as cs
from corrsens._arrays import Floats
from corrsens.testfunctions import Benchmark, ishigami, modified_morris
from gallery import references
from gallery.estimates import estimates

# At 95%, these give a coverage the standard errors 1.0 and 1.4 points. PAWN is the slowest measure.
_REPETITIONS, _PAWN_REPETITIONS = 500, 250
# No repetition has this seed.
_SEED_OF_TRUTH = 1000
_ISHIGAMI = ishigami()


class CoverageCase(NamedTuple):
    name: str
    analyze: Callable[[int], cs.Result]  # Of a seed.
    truths: dict[str, Floats]  # By measure.


def coverage() -> Iterator[dict[str, Any]]:
    for case in itertools.chain(planned_cases(), given_data_cases()):
        yield from rows(case)


def rows(case: CoverageCase) -> Iterator[dict[str, Any]]:
    """For each measure, the least and the most coverage among the inputs, and the excess width."""
    repetitions = _PAWN_REPETITIONS if "pawn" in case.truths else _REPETITIONS
    found = [estimates(case.analyze(seed)) for seed in range(repetitions)]
    for measure, truth in case.truths.items():
        value, low, high = np.stack([each["y", measure] for each in found], axis=1)
        share = ((low <= truth) & (truth <= high)).mean(axis=0)
        needed = 2 * np.quantile(np.abs(value - truth), 0.95, axis=0)
        yield {
            "case": case.name,
            "measure": measure,
            "repetitions": repetitions,
            "least": share.min(),
            "most": share.max(),
            "width": np.mean(high - low) / needed.mean(),
        }


def planned_cases() -> Iterator[CoverageCase]:
    def case(
        name: str, f: Benchmark, measures: tuple[str, ...], plan: Callable[..., cs.Plan]
    ) -> CoverageCase:
        truths = {measure: f.exact["plain", measure] for measure in measures}
        return CoverageCase(name, lambda seed: plan(f.inputs, rng=seed).run(f, rng=seed), truths)

    indices = ("first_order", "total_order")
    for sampler, n in itertools.product(("sobol", "lhs", "random"), (64, 1024)):
        plan = partial(cs.plan_sobol, samples=n, sampler=sampler)
        yield case(f"sobol, {n} samples, sampler {sampler}", _ISHIGAMI, indices, plan)
    for n in (257, 1025):
        yield case(f"fast, {n} samples", _ISHIGAMI, indices, partial(cs.plan_fast, samples=n))
    for n in (16, 100):
        measures, plan = ("mu_star", "sigma", "total_order"), partial(cs.plan_screening, blocks=n)
        yield case(f"screening, {n} blocks", modified_morris(), measures, plan)


def _ishigami_sample(runs: int, seed: int) -> tuple[Floats, Floats]:
    """The fourth input is a dummy."""
    x = np.random.default_rng(seed).uniform(-np.pi, np.pi, (runs, 4))
    return x, _ISHIGAMI(x[:, :3])


def given_data_cases() -> Iterator[CoverageCase]:
    samples = {"normal": references.normal_sample, "Ishigami": _ishigami_sample}

    def case(
        name: str, model: str, runs: int, method: Callable[..., cs.Result], **truths: Floats
    ) -> CoverageCase:
        def analyze(seed: int) -> cs.Result:
            return method(*samples[model](runs, seed), rng=seed)

        return CoverageCase(f"{name}, {runs} runs, {model}", analyze, truths)

    distances = {
        "normal": references.normal_pawn(),
        "Ishigami": references.sampled_pawn(_ishigami_sample, seed=_SEED_OF_TRUTH),
    }
    # A sample shows a trace of a distance even for the dummy, which has none.
    distances["Ishigami"][3] = 0
    for model, runs in [*itertools.product(samples, (200, 2000)), ("Ishigami", 20_000)]:
        yield case("pawn", model, runs, cs.pawn, pawn=np.median(distances[model], axis=1))
    for statistic in ("mean", "max"):
        truth = getattr(np, statistic)(distances["Ishigami"], axis=1)
        method = partial(cs.pawn, statistic=statistic)
        yield case(f"pawn with {statistic}", "Ishigami", 500, method, pawn=truth)
    xi, mapping = references.normal_chatterjee(), partial(cs.factor_mapping, above=1)
    yield case("chatterjee", "normal", 500, cs.chatterjee, chatterjee=xi)
    yield case("cramer_von_mises", "normal", 500, cs.cramer_von_mises, cramer_von_mises=xi)
    yield case("delta", "normal", 500, cs.delta, delta=references.normal_delta())
    yield case("factor_mapping", "normal", 500, mapping, smirnov=references.normal_smirnov(1))
