"""The same work, done by corrsens and by its peers.

Each tool is a function that does the imports and declares the inputs, and returns the work to be
timed: plan, model and analysis. The work returns the answer on which the tools must agree.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

Work = Callable[[], Any]


@dataclass(frozen=True)
class Peer:
    tool: Callable[[], Work]
    goal: float | None  # How many times faster corrsens should be.


@dataclass(frozen=True)
class Case:
    ours: Callable[[], Work]
    peers: dict[str, Peer]
    tolerance: float  # On the largest gap between two answers.


def _values(result: Any, *measures: str) -> np.ndarray:
    from corrsens._views.result import estimates_of

    return np.array([e.value for measure in measures for e in estimates_of(result, "y", measure)])


def _problem(k: int) -> dict[str, Any]:
    return {"num_vars": k, "names": [f"x{i}" for i in range(k)], "bounds": [[0, 1]] * k}


def _uniform(k: int) -> Any:
    import corrsens as cs

    return cs.Inputs.from_salib(_problem(k))


def linear(x: np.ndarray) -> np.ndarray:
    return x @ 0.8 ** np.arange(x.shape[1])


def correlation(k: int) -> np.ndarray:
    return 0.6 ** np.abs(np.subtract.outer(np.arange(k), np.arange(k)))


def our_screening(k: int, blocks: int) -> Work:
    import corrsens as cs

    inputs = cs.Inputs.normal(np.zeros(k), correlation(k))

    def work() -> np.ndarray:
        plan = cs.plan_screening(inputs, blocks, rng=0)
        return _values(plan.analyze(linear(plan.points), bootstrap=0), "mu_star")

    return work


def hypermodern(k: int, blocks: int) -> Work:
    import hypermodern_screening as hms

    weights = 0.8 ** np.arange(k)

    def work() -> np.ndarray:
        rows, steps = hms.radial_sample(blocks, k, normal=True)
        # It calls its model on one point at a time.
        found = hms.screening_measures(
            lambda *x: weights @ x, rows, steps, correlation(k), np.zeros(k), radial=True
        )
        return np.array([found[0][3].ravel(), found[0][2].ravel()])

    return work


def our_morris() -> Work:
    import corrsens as cs

    inputs = _uniform(100)

    def work() -> np.ndarray:
        plan = cs.plan_screening(inputs, 1000, design="trajectory", rng=0)
        return _values(plan.analyze(linear(plan.points), bootstrap=100), "mu_star")[0]

    return work


def salib_morris() -> Work:
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    def work() -> np.ndarray:
        x = sample(_problem(100), 1000, seed=1)
        return analyze(_problem(100), x, linear(x), num_resamples=100, seed=1)["mu_star"]

    return work


def log_spread(x: np.ndarray) -> float:
    """The logarithm of the spread of 20 trajectories, so that gaps are relative."""
    rows = x.reshape(-1, 20)
    distance = np.linalg.norm(rows[:, None] - rows, axis=2).reshape(20, 21, 20, 21).sum(axis=(1, 3))
    return float(np.log(np.sum(np.triu(distance, 1) ** 2)) / 2)


def our_selection() -> Work:
    import corrsens as cs

    inputs = _uniform(20)
    return lambda: cs.plan_screening(inputs, 20, design="trajectory", candidates=500, rng=0).points


def salib_selection() -> Work:
    from SALib.sample.morris import sample

    return lambda: sample(_problem(20), 500, optimal_trajectories=20, seed=1)


K, N = 20, 2**14


def our_sobol(resamples: int) -> Work:
    import corrsens as cs

    inputs = _uniform(K)

    def work() -> np.ndarray:
        plan = cs.plan_sobol(inputs, N, rng=0)
        result = plan.analyze(linear(plan.points), bootstrap=resamples)
        return _values(result, "first_order", "total_order")

    return work


def salib_sobol() -> Work:
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    def work() -> list[np.ndarray]:
        y = linear(sample(_problem(K), N, calc_second_order=False, seed=1))
        found = analyze(_problem(K), y, calc_second_order=False, num_resamples=100, seed=1)
        return [found["S1"], found["ST"]]

    return work


def openturns_sobol() -> Work:
    import openturns as ot

    distribution = ot.JointDistribution([ot.Uniform(0, 1)] * K)
    ot.ResourceMap.SetAsString("SobolIndicesExperiment-SamplingMethod", "QMC")

    def work() -> list[Any]:
        x = ot.SobolIndicesExperiment(distribution, N).generate()
        found = ot.SaltelliSensitivityAlgorithm(x, ot.Sample(linear(np.asarray(x))[:, None]), N)
        found.setUseAsymptoticDistribution(False)
        found.setBootstrapSize(100)
        found.getFirstOrderIndicesInterval()
        return [list(found.getFirstOrderIndices()), list(found.getTotalOrderIndices())]

    return work


def jaxgsa_sobol() -> Work:
    import jaxgsa

    problem = jaxgsa.Problem.from_dict(dict.fromkeys(_problem(K)["names"], (0.0, 1.0)))

    def work() -> list[np.ndarray]:
        plan = jaxgsa.sobol.sample(
            problem, base_n=N, calc_second_order=False, seed=1, verbose=False
        )
        y = linear(np.asarray(plan.samples))
        found = jaxgsa.sobol.analyze(plan, y, n_bootstrap=100, key=1, verbose=False)
        np.asarray(found.ST_conf)  # JAX computes only once a value is asked for.
        return [np.asarray(found.S1), np.asarray(found.ST)]

    return work


def our_shapley(samples: int, estimator: str) -> Work:
    import corrsens as cs

    inputs = cs.Inputs.normal(np.zeros(10), correlation(10))

    def work() -> np.ndarray:
        plan = cs.plan_shapley(inputs, samples, estimator=estimator, rng=0)
        return _values(plan.run(linear, bootstrap=100), "shapley")[0]

    return work


def jaxgsa_shapley() -> Work:
    import jaxgsa

    normal = {"dist": "gaussian", "mean": 0.0, "variance": 1.0}
    marginals = dict.fromkeys(_problem(10)["names"], normal)
    problem = jaxgsa.Problem.from_dict(marginals, correlation=correlation(10))

    def work() -> np.ndarray:
        plan = jaxgsa.kucherenko.sample(problem, base_n=256, subsets="all", seed=1, verbose=False)
        y = linear(np.asarray(plan.samples))
        found = jaxgsa.kucherenko.analyze(plan, y, n_bootstrap=100, key=1, verbose=False)
        shapley = found.shapley()
        np.asarray(shapley.Sh_conf)
        return np.asarray(shapley.Sh)

    return work


def scipy_sobol() -> Work:
    from scipy import stats

    distributions = [stats.uniform()] * K

    def work() -> list[np.ndarray]:
        found = stats.sobol_indices(func=lambda x: linear(x.T), n=N, dists=distributions, rng=1)
        return [found.first_order, found.total_order]

    return work


def _runs() -> tuple[np.ndarray, np.ndarray]:
    x = np.random.default_rng(0).random((100_000, 10))
    return x, linear(x)


def our_given(name: str, resamples: int) -> Work:
    import corrsens as cs

    measure = getattr(cs, name)
    return lambda: _values(measure(*_runs(), bootstrap=resamples), name)[0]


def salib_delta() -> Work:
    from SALib.analyze.delta import analyze

    # Two resamples, where its default of 100 would take many minutes.
    return lambda: analyze(_problem(10), *_runs(), num_resamples=2, seed=1, method="delta")[
        "delta_raw"
    ]


def salib_pawn() -> Work:
    from SALib.analyze.pawn import analyze

    return lambda: analyze(_problem(10), *_runs())["median"]


def _ishigami_runs(n: int) -> tuple[Any, np.ndarray, np.ndarray]:
    import corrsens as cs

    f = cs.testfunctions.ishigami()
    x = cs.sample(f.inputs, n, sampler="random", rng=0)
    return f.inputs, x, f(x)


def our_surrogate(name: str, n: int) -> Work:
    import corrsens as cs

    fit, runs = getattr(cs, name), _ishigami_runs(n)
    return lambda: _values(fit(*runs).sobol(bootstrap=0), "first_order", "total_order")


def openturns_chaos() -> Work:
    import openturns as ot

    _, x, y = _ishigami_runs(200)
    distribution = ot.JointDistribution([ot.Uniform(-np.pi, np.pi)] * 3)

    def work() -> list[list[float]]:
        basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * 3)
        terms = ot.FixedStrategy(
            basis, basis.getEnumerateFunction().getBasisSizeFromTotalDegree(12)
        )
        sparse = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        chaos = ot.FunctionalChaosAlgorithm(
            x, y[:, None], distribution, terms, ot.LeastSquaresStrategy(sparse)
        )
        chaos.run()
        found = ot.FunctionalChaosSobolIndices(chaos.getResult())
        return [
            list(map(index, range(3))) for index in (found.getSobolIndex, found.getSobolTotalIndex)
        ]

    return work


def openturns_process() -> Work:
    import openturns as ot

    _, x, y = _ishigami_runs(300)
    distribution = ot.JointDistribution([ot.Uniform(-np.pi, np.pi)] * 3)
    ot.ResourceMap.SetAsString("SobolIndicesExperiment-SamplingMethod", "QMC")

    def work() -> list[Any]:
        kernel, trend = ot.SquaredExponential([1.0] * 3, [1.0]), ot.ConstantBasisFactory(3).build()
        fitter = ot.GaussianProcessFitter(x, y[:, None], kernel, trend)
        fitter.run()
        process = ot.GaussianProcessRegression(fitter.getResult())
        process.run()
        points = ot.SobolIndicesExperiment(distribution, 8192).generate()
        found = ot.SaltelliSensitivityAlgorithm(
            points, process.getResult().getMetaModel()(points), 8192
        )
        return [list(found.getFirstOrderIndices()), list(found.getTotalOrderIndices())]

    return work


def _screening(k: int, blocks: int, goal: float) -> Case:
    peer = Peer(partial(hypermodern, k, blocks), goal)
    # A linear model's effects are constant, so the answers differ only by rounding.
    return Case(partial(our_screening, k, blocks), {"hypermodern-screening": peer}, 1e-6)


# Independent Monte Carlo estimates of a share would differ with a standard error of this.
_SHARE_ERROR = np.sqrt(2 / N)
CASES = {
    "Correlated screening, k = 3, r = 10,000, no bootstrap": _screening(3, 10_000, 500),
    "Correlated screening, k = 27, r = 200, no bootstrap": _screening(27, 200, 100),
    "Morris trajectories, k = 100, r = 1,000, 100 resamples": Case(
        our_morris, {"SALib": Peer(salib_morris, 8)}, 1e-6
    ),
    # The two draw other candidates; a random choice would have about 10% less spread.
    "Selecting 20 of 500 trajectories, k = 20": Case(
        our_selection, {"SALib": Peer(salib_selection, 15)}, 0.03
    ),
    "Sobol', k = 20, N = 2^14, 100 resamples": Case(
        partial(our_sobol, 100),
        {
            "SALib": Peer(salib_sobol, 20),
            "OpenTURNS": Peer(openturns_sobol, None),
            "jaxgsa": Peer(jaxgsa_sobol, 2),
        },
        _SHARE_ERROR,
    ),
    "Sobol', the same without intervals": Case(
        partial(our_sobol, 0), {"SciPy": Peer(scipy_sobol, 1)}, _SHARE_ERROR
    ),
    # The peer has only 256 blocks, for which an effect's standard error is up to about 0.025.
    "Shapley effects, k = 10 correlated, 262,144 runs, 100 resamples": Case(
        partial(our_shapley, 2**18 // 11, "auto"), {"jaxgsa": Peer(jaxgsa_shapley, 2)}, 0.1
    ),
    "Shapley effects, the same from all subsets": Case(
        partial(our_shapley, 256, "all_subsets"), {"jaxgsa": Peer(jaxgsa_shapley, 2)}, 0.1
    ),
    # SALib's uncorrected δ of an irrelevant input is about 0.02 here.
    "δ, k = 10, n = 100,000": Case(
        partial(our_given, "delta", 100), {"SALib": Peer(salib_delta, 10)}, 0.03
    ),
    # The slices may differ by one run in 10,000.
    "PAWN, k = 10, n = 100,000, no intervals": Case(
        partial(our_given, "pawn", 0), {"SALib": Peer(salib_pawn, 1)}, 2e-4
    ),
    # We also cross-validate, and the peer does not.
    "Polynomial chaos, Ishigami, 200 runs": Case(
        partial(our_surrogate, "fit_pce", 200), {"OpenTURNS": Peer(openturns_chaos, 1)}, 0.01
    ),
    "Gaussian process, Ishigami, 300 runs": Case(
        partial(our_surrogate, "fit_gp", 300), {"OpenTURNS": Peer(openturns_process, 1)}, 0.03
    ),
}
