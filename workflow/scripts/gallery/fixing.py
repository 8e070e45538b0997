"""The gallery's experiments on fixing: what the search finds, and how often a bound is wrong."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import corrsens as cs
from corrsens._arrays import Bools, Floats
from corrsens._inputs.inputs import nominal_point
from corrsens._views.result import findings_of
from gallery.estimates import estimates
from gallery.fixing_cases import BORDERLINE, RAREST, THRESHOLD, FixingCase, Model, borderline
from gallery.realistic_cases import FALLING, TAILED, tailed

Rows = Iterator[dict[str, Any]]
# Those of UQTestFuns with a fixed number of five inputs or more and one output, but for SolarCell,
# which solves an equation in each run, and LinkletterInert, which is constant.
FUNCTIONS = (
    "Alemazkoor20D", "Borehole", "DampedOscillator", "Dette8D", "Flood", "Friedman6D",
    "Friedman10D", "LinkletterDecCoeffs", "LinkletterLinear", "LinkletterSine", "OTLCircuit",
    "OTLCircuit20D", "Piston", "Piston20D", "RobotArm", "RSDampedOscillator",
    "RSSpeedReducerShaft", "Sulfur", "UndampedOscillator", "Welch20D", "WingWeight",
)  # fmt: skip
_TRUTH_DRAWS = 2**14
# An input that costs more than this alone should be said to matter.
_COSTLY = 5 * THRESHOLD


def correlations(k: int) -> dict[str, Floats | None]:
    i, j = np.indices((k, k))
    return {
        "independent": None,
        "all 0.5": np.where(i == j, 1, 0.5),
        "neighbours 0.9": 0.9 ** np.abs(i - j),
        "pairs -0.8": np.where(i == j, 1, np.where(i // 2 == j // 2, -0.8, 0)),
    }


class Truth:
    """The fixing errors of a model, from many draws.

    The model is `f(to_values(u))`, where `to_values` treats each column by itself. So the draws are
    converted once, and not for each set.
    """

    def __init__(self, f: Model, inputs: cs.Inputs, to_values: Model = np.asarray) -> None:
        self._f, self._x = f, to_values(cs.sample(inputs, _TRUTH_DRAWS, rng=0))
        self._medians = to_values(nominal_point(inputs)[None])[0]
        self._y = f(self._x)
        self._costs: dict[bytes, float] = {}

    @cached_property
    def costs_alone(self) -> Floats:
        return np.array([self.cost(each) for each in np.eye(self._x.shape[1], dtype=bool)])

    def cost(self, fixed: Bools) -> float:
        if (key := fixed.tobytes()) not in self._costs:
            changes = self._f(np.where(fixed, self._medians, self._x)) - self._y
            self._costs[key] = float(np.mean(changes**2) / self._y.var())
        return self._costs[key]

    def greedy(self) -> Bools:
        """Add the input that leaves the least cost, while that is below the threshold."""
        alone = np.eye(self._x.shape[1], dtype=bool)
        fixed = self.costs_alone == 0
        while not fixed.all():
            trials = fixed | alone[~fixed]
            costs = [self.cost(trial) for trial in trials]
            if min(costs) >= THRESHOLD:
                break
            fixed = trials[np.argmin(costs)]
        return fixed


class Classification(NamedTuple):
    """What a method says of each input, and the runs that it has spent."""

    fixable: Bools
    matters: Bools
    runs: int


def _classification(result: cs.Result, inputs: cs.Inputs, runs: int) -> Classification:
    verdicts = result.fixing(THRESHOLD).set_index("input")["verdict"][list(inputs.names)]
    return Classification(
        np.asarray(verdicts == "fixable"), np.asarray(verdicts == "matters"), runs
    )


def _search(model: Model, inputs: cs.Inputs, seed: int) -> Classification:
    result = cs.find_fixable(model, inputs, THRESHOLD, rng=seed)
    return _classification(result, inputs, result.settings["runs"])


def _screening(model: Model, inputs: cs.Inputs, seed: int) -> Classification:
    plan = cs.plan_screening(inputs, rng=seed)
    return _classification(plan.run(model), inputs, len(plan))


def _morris(model: Model, inputs: cs.Inputs, seed: int) -> Classification:
    """Ten trajectories of SALib, which ignores the correlation.

    Morris's method has no rule for fixing. This one fixes μ* below a tenth of the largest.
    """
    from SALib.analyze import morris as analysis
    from SALib.sample import morris as design

    k = len(inputs)
    # A grid that ends at 0 and 1 would give infinite values to unbounded inputs.
    problem = {"num_vars": k, "names": list(inputs.names), "bounds": [[0.01, 0.99]] * k}
    x = design.sample(problem, 10, seed=seed)
    mu_star = np.asarray(analysis.analyze(problem, x, model(x), num_resamples=2)["mu_star"])
    is_small = mu_star < 0.1 * mu_star.max()
    return Classification(is_small, ~is_small, len(x))


METHODS: dict[str, Callable[[Model, cs.Inputs, int], Classification]] = {
    "find_fixable": _search,
    "screening": _screening,
    "SALib Morris": _morris,
}


def _uniform(k: int, correlation: Floats | None) -> cs.Inputs:
    return cs.Inputs([stats.uniform()] * k, correlation)


def _compare(model: Model, inputs: cs.Inputs, truth: Truth, best: int, seeds: range) -> Rows:
    is_costly = truth.costs_alone > _COSTLY
    for (method, find), seed in itertools.product(METHODS.items(), seeds):
        fixable, matters, runs = find(model, inputs, seed)
        yield {
            "method": method,
            "seed": seed,
            "runs": runs,
            "found": int(fixable.sum()),
            "greedy": best,
            "cost": truth.cost(fixable),
            "costly": int(is_costly.sum()),
            "costly_said_to_matter": int(matters[is_costly].sum()),
        }


def _quantiles(marginals: Sequence[Any], u: Floats) -> Floats:
    return np.column_stack([marginal.icdf(x) for marginal, x in zip(marginals, u.T, strict=True)])


def fixing_search(seeds: range = range(6)) -> Rows:
    """Three methods against a greedy search on the truth, on the functions of UQTestFuns."""
    import uqtestfuns

    for name in FUNCTIONS:
        f = uqtestfuns.create(name)
        to_values = partial(_quantiles, f.prob_input.marginals)

        def model(u: Floats, f: Model = f, to_values: Model = to_values) -> Floats:
            return f(to_values(u))

        for structure, correlation in correlations(f.input_dimension).items():
            inputs = _uniform(f.input_dimension, correlation)
            truth = Truth(f, inputs, to_values)
            for row in _compare(model, inputs, truth, int(truth.greedy().sum()), seeds):
                yield {"function": name, "correlation": structure} | row


def fixing_many(seeds: range = range(10)) -> Rows:
    """200 inputs of which 5 matter. The others are idle, or cost some 0.3% together."""
    rng = np.random.default_rng(0)
    active, slight = rng.choice(200, 5, replace=False), rng.uniform(0, 1, 200)
    slight[active] = 0
    slight *= rng.choice([-1, 1], 200)
    for (others, size), structure in itertools.product(
        {"idle": 0, "slightly active": 0.025}.items(), ("independent", "neighbours 0.9")
    ):

        def model(u: Floats, size: float = size) -> Floats:
            a, b, c, d, e = u[:, active].T
            return np.asarray(3 * a * b + 2 * c + np.sin(3 * d) + e**2 + size * (u @ slight))

        inputs = _uniform(200, correlations(200)[structure])
        for row in _compare(model, inputs, Truth(model, inputs), 195, seeds):
            yield {"others": others, "correlation": structure} | row


def _is_noted(result: cs.Result) -> bool:
    return any(note.kind in {"heavy_tail", "no_change"} for note in findings_of(result).notes)


def fixing_falling(seeds: range = range(40)) -> Rows:
    """How much of the best set the search finds where many inputs are near the threshold."""
    for name, make in FALLING.items():
        model, inputs = make()
        truth = Truth(model, inputs)
        best = int(truth.greedy().sum())
        for seed in seeds:
            fixable, _, runs = _search(model, inputs, seed)
            found = {"found": int(fixable.sum()), "greedy": best, "cost": truth.cost(fixable)}
            yield {"case": name, "seed": seed, "runs": runs} | found


def _wrongly_vouched_for(name: str, case: FixingCase, seeds: range) -> dict[str, Any]:
    totals = dict.fromkeys(["wrong", "wrong_without_warning", "wrong_without_note", "runs"], 0)
    for seed in seeds:
        result = cs.find_fixable(case.model, case.inputs, rarest=case.rarest, rng=seed)
        totals["runs"] += result.settings["runs"]
        if set(case.costly) <= result.details["search"]["fixed"].keys():
            totals["wrong"] += 1
            totals["wrong_without_warning"] += not any(n.warning for n in findings_of(result).notes)
            totals["wrong_without_note"] += not _is_noted(result)
    return {"case": name} | {key: total / len(seeds) for key, total in totals.items()}


def fixing_guarantee(seeds: range = range(1000)) -> Rows:
    """How often the search vouches for a set that costs 1.05 times the threshold."""
    for name in BORDERLINE:
        yield _wrongly_vouched_for(name, borderline(name, 1.05 * THRESHOLD), seeds)


def fixing_tails(seeds: range = range(1000)) -> Rows:
    """The same for second modes and sums of lognormal products."""
    for name in TAILED:
        yield _wrongly_vouched_for(name, tailed(name, 1.05 * THRESHOLD), seeds)


def fixing_coverage(seeds: range = range(1000)) -> Rows:
    """How often the 95% intervals of `plan_fixing`, with its 128 blocks, hold the truth."""

    @cache  # Most cases have the same inputs.
    def plan(inputs: cs.Inputs, costly: tuple[str, ...], seed: int) -> cs.Plan:
        return cs.plan_fixing(inputs, sets={"u": costly}, rng=seed)

    for name in BORDERLINE:
        case = borderline(name, THRESHOLD)
        if case.rarest != RAREST:
            continue
        covered = dict.fromkeys([*case.exact, "too_low_without_note"], 0)
        for seed in seeds:
            result = plan(case.inputs, case.costly, seed).run(case.model)
            found = estimates(result)
            for measure, exact in case.exact.items():
                _, low, high = found["y", measure][:, 0]
                covered[measure] += low <= exact <= high
                if measure == "fixing_error" and high < exact and not _is_noted(result):
                    covered["too_low_without_note"] += 1
        yield {"case": name} | {key: count / len(seeds) for key, count in covered.items()}
