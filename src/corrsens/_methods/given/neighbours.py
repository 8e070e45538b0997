"""Chatterjee's ξ and the Cramér-von Mises index: how alike the outputs of neighbours in x are."""

import itertools

import numpy as np
from scipy import stats
from scipy.special import stdtrit

from corrsens._arrays import Floats
from corrsens._methods.given.ranking import classes, each_output
from corrsens._outputs.data import Data
from corrsens._results.bootstrap import Bootstrap, ratio, without_interval
from corrsens._results.result import Findings

_CELLS = 2**21
_PAIRS_TO_INSPECT = 5


def _chatterjee(y: Floats) -> Floats:
    """Along the last axis, for outputs in the order of the input. A constant row gives NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        position = np.broadcast_to(np.arange(y.shape[-1], dtype=float), y.shape)
        return stats.chatterjeexi(position, y, axis=-1).statistic


def _cramer_von_mises(y: Floats) -> Floats:
    """Gamboa et al. (2022): ∫ Var(P(Y ≤ t | X)) dF(t) / ∫ F(t)(1 - F(t)) dF(t).

    A run and its next neighbour both lie at or under t for as many t as lie at or over the larger.
    """
    n = y.shape[-1]
    cdf = stats.rankdata(y, "max", axis=-1) / n
    over = 1 - (stats.rankdata(y, "min", axis=-1) - 1) / n
    both = np.minimum(over, np.roll(over, -1, axis=-1))
    return ratio((both - cdf**2).mean(axis=-1), (cdf * (1 - cdf)).mean(axis=-1))


def measure(name: str, data: Data, bootstrap: Bootstrap) -> Findings:
    """The intervals come from subsamples, drawn without replacement (Dette and Kroll 2024).

    A resample with replacement makes runs their own neighbours, which looks like dependence.
    """
    statistic = _chatterjee if name == "chatterjee" else _cramer_von_mises
    n, rng = len(data.x), bootstrap.generator()
    # Ties in x are broken at random, since the order of the rows may follow y.
    shuffle = rng.permutation(n)

    def estimate(output: str, y: Floats, findings: Findings) -> Floats:
        m = _subsample_size(y)
        # Positions in the order of an input, so that each subsample is in that order too.
        rows = np.array(
            [np.sort(rng.choice(n, m, replace=False)) for _ in range(bootstrap.resamples)]
        )
        numbers = without_interval(np.zeros(len(data.names)))
        for i, column in enumerate(data.x.T):
            ordered = y[shuffle[np.argsort(column[shuffle])]]
            numbers[0, i] = value = float(statistic(ordered))
            if len(rows):
                batches = np.array_split(rows, min(len(rows), 1 + rows.size // _CELLS))
                draws = np.concatenate([statistic(ordered[batch]) for batch in batches])
                numbers[1:, i] = _interval(value, draws, m, n, bootstrap.confidence)
        if np.isnan(numbers[1]).any() and len(rows):
            findings.notes.append(f"Output {output!r} is too nearly constant for all intervals.")
        return numbers

    findings = each_output(data, name, estimate)
    if _is_regular(data.x):
        findings.notes.append(
            f"Do not trust {name}: the runs are spread too evenly to be independent draws, like "
            f"Sobol' points or a grid, and then neighbours are not alike by chance. Use a random "
            f"sample, or a surrogate."
        )
    return findings


def _is_regular(x: Floats) -> bool:
    """Whether some pair of inputs fills its table of ranks far more evenly than chance does."""
    x = x[: 2**14, : _PAIRS_TO_INSPECT + 1]
    size = int(np.sqrt(len(x) / 2))
    for first, second in itertools.pairwise(classes(column, size) for column in x.T):
        table = np.bincount(first * size + second, minlength=size**2).reshape(size, size)
        table = table[table.any(axis=1)][:, table.any(axis=0)]
        expected, freedom = (
            stats.contingency.expected_freq(table),
            np.prod(np.subtract(table.shape, 1)),
        )
        if (
            freedom > 4
            and stats.chi2.cdf(np.sum((table - expected) ** 2 / expected), freedom) < 1e-5
        ):
            return True
    return False


def _subsample_size(y: Floats) -> int:
    """About n^(2/3), or enough that a subsample of a mostly constant output still varies."""
    n = len(y)
    unusual = n - np.unique(y, return_counts=True)[1].max()
    return int(min(n / 2, max(n ** (2 / 3), 20 * n / unusual)))


def _interval(value: float, draws: Floats, m: int, n: int, confidence: float) -> Floats:
    """Scale the spread, and the bias of order 1 / n, from samples of m rows to n rows."""
    share = m / (n - m)
    reach = stdtrit(min(len(draws), m) - 1, (1 + confidence) / 2) * draws.std(ddof=1) * share**0.5
    debiased = value - (draws.mean() - value) * share
    return np.array([np.minimum(value, debiased) - reach, np.maximum(value, debiased) + reach])
