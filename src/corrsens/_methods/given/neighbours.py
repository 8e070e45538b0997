"""Chatterjee's ξ and the Cramér-von Mises index: how alike the outputs of neighbours in x are."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr, stdtrit

from corrsens._arrays import Floats
from corrsens._methods.given.ranking import FromRanks, classes, each_output
from corrsens._methods.outputs.data import Data
from corrsens._results.bootstrap import Bootstrap, ratio, without_interval
from corrsens._results.findings import Findings
from corrsens._results.measures import CHATTERJEE, MEASURES, Measure
from corrsens._results.notes import Note

_CELLS = 2**21
_PAIRS_TO_INSPECT = 5
# The chance that a pair of random inputs is taken for a regular one. Ours, by judgement.
_LEVEL = 1e-5


@dataclass(frozen=True, kw_only=True)
class Chatterjee(FromRanks):
    name = "chatterjee"

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        return _measure(MEASURES[self.name], data, bootstrap)


@dataclass(frozen=True, kw_only=True)
class CramerVonMises(Chatterjee):
    name = "cramer_von_mises"


def _chatterjee(y: Floats) -> Floats:
    """Along the last axis, for outputs in the order of the input. A constant row gives NaN."""
    from scipy import stats

    with np.errstate(divide="ignore", invalid="ignore"):
        position = np.broadcast_to(np.arange(y.shape[-1], dtype=float), y.shape)
        return stats.chatterjeexi(position, y, axis=-1).statistic


def _cramer_von_mises(y: Floats) -> Floats:
    """Gamboa et al. (2022): ∫ Var(P(Y ≤ t | X)) dF(t) / ∫ F(t)(1 - F(t)) dF(t).

    A run and its next neighbour both lie at or under t for as many t as lie at or over the larger.
    """
    from scipy import stats

    n = y.shape[-1]
    cdf = stats.rankdata(y, "max", axis=-1) / n
    over = 1 - (stats.rankdata(y, "min", axis=-1) - 1) / n
    both = np.minimum(over, np.roll(over, -1, axis=-1))
    return ratio((both - cdf**2).mean(axis=-1), (cdf * (1 - cdf)).mean(axis=-1))


def _measure(index: Measure, data: Data, bootstrap: Bootstrap) -> Findings:
    """The intervals come from subsamples, drawn without replacement (Dette and Kroll 2024).

    A resample with replacement makes runs their own neighbours, which looks like dependence.
    """
    statistic = _chatterjee if index == CHATTERJEE else _cramer_von_mises
    n, rng = len(data.x), bootstrap.generator()
    # Ties in x are broken at random, since the order of the rows may follow y.
    shuffle = rng.permutation(n)
    orders = [shuffle[np.argsort(column[shuffle])] for column in data.x.T]

    def estimate(output: str, y: Floats, findings: Findings) -> Floats:
        m = _subsample_size(y)
        # Positions in the order of an input, so that each subsample is in that order too.
        rows = np.array(
            [np.sort(rng.choice(n, m, replace=False)) for _ in range(bootstrap.resamples)]
        )
        numbers = without_interval(np.zeros(len(data.names)))
        for i, order in enumerate(orders):
            ordered = y[order]
            numbers[0, i] = value = float(statistic(ordered))
            if len(rows):
                batches = np.array_split(rows, min(len(rows), 1 + rows.size // _CELLS))
                draws = np.concatenate([statistic(ordered[batch]) for batch in batches])
                numbers[1:, i] = _interval(value, draws, m, n, bootstrap.confidence)
        if np.isnan(numbers[1]).any() and len(rows):
            text = "{Output} is too nearly constant for all intervals."
            findings.notes.append(Note("nearly_constant", text, [output]))
        return numbers

    findings = each_output(data, index, estimate)
    if _is_regular(data.x):
        text = (
            f"Do not trust {index.name}: the runs are spread too evenly to be independent draws, "
            "like Sobol' points or a grid, and then neighbours are not alike by chance. Use a "
            "random sample, or a surrogate."
        )
        findings.notes.append(Note("regular_sample", text))
    return findings


def _is_regular(x: Floats) -> bool:
    """Whether some pair of inputs fills its table of ranks far more evenly than chance does."""
    x = x[: 2**14, : _PAIRS_TO_INSPECT + 1]
    size = int(np.sqrt(len(x) / 2))
    for first, second in itertools.pairwise(classes(column, size) for column in x.T):
        table = np.bincount(first * size + second, minlength=size**2).reshape(size, size)
        table = table[table.any(axis=1)][:, table.any(axis=0)]
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
        freedom = (table.shape[0] - 1) * (table.shape[1] - 1)
        if freedom > 4 and chdtr(freedom, np.sum((table - expected) ** 2 / expected)) < _LEVEL:
            return True
    return False


def _subsample_size(y: Floats) -> int:
    """About n^(2/3), or enough that a subsample of a mostly constant output still varies.

    Both the power and the 20 unusual runs are ours; docs/gallery.md has the intervals' coverage.
    """
    n = len(y)
    unusual = n - np.unique(y, return_counts=True)[1].max()
    return int(min(n / 2, max(n ** (2 / 3), 20 * n / unusual)))


def _interval(value: float, draws: Floats, m: int, n: int, confidence: float) -> Floats:
    """Scale the spread, and the bias of order 1 / n, from samples of m rows to n rows."""
    share = m / (n - m)
    margin = stdtrit(min(len(draws), m) - 1, (1 + confidence) / 2) * draws.std(ddof=1) * share**0.5
    debiased = value - (draws.mean() - value) * share
    return np.array([np.minimum(value, debiased) - margin, np.maximum(value, debiased) + margin])
