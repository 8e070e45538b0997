"""How many independent draws the rows of a Markov chain, or of a resampled table, are worth."""

import math

import numpy as np
from scipy.special import chdtri, ndtri

from corrsens._arrays import Floats, Ints
from corrsens._inputs.repeats import original_draws

# Ours: how often chance alone may count as autocorrelation. docs/intervals.md has the calibration.
_FALSE_ALARMS = 0.01
# Ours: the batches of the second estimate, and how often chance alone may bring it in.
_BATCHES, _FALSE_BATCHES = 20, 1e-3
_MOST_COMPONENTS = 50


def effective_size(scores: Floats, originals: Ints | None = None) -> float:
    """The least effective sample size of (rows, inputs) normal scores, chain after chain.

    An output may depend on the inputs' sizes, spreads or differences. So the least is taken over
    the scores, their absolute values (as in Vehtari et al. 2021) and the principal components of
    least variance. Chains that disagree show as a long autocorrelation.

    `originals` are the `original_draws`, which the values tell better than their scores.
    """
    originals = original_draws(scores) if originals is None else originals
    centred = scores - scores.mean(axis=0)
    variances, directions = np.linalg.eigh(centred.T @ centred)
    directions = directions[:, variances > 1e-9 * variances[-1]][:, :_MOST_COMPONENTS]
    series = [*centred.T, *np.abs(centred).T, *(centred @ directions).T]
    return len(scores) / max(design_effect(each, originals, len(series)) for each in series)


def design_effect(series: Floats, originals: Ints, tries: int = 1) -> float:
    """How many times the variance of a series' mean is that of as many independent draws.

    `tries` counts the series that are examined, any of which may look autocorrelated by chance.
    """
    if series.std() < 1e-9:
        return 1.0
    z, n = (series - series.mean()) / series.std(), len(series)
    time = _autocorrelation_time(z, tries)
    copies = np.bincount(originals)[originals]
    if copies.max() == 1:
        return time
    # A draw with c copies has the weight c. That costs the mean of c over the rows (Kish 1965), and
    # more where the draws with many copies lie far out.
    of_weights = max(copies.mean(), np.mean(copies * z**2))
    # A chain that stays put makes copies too, but near each other, and its time includes those.
    in_batch = originals * _BATCHES + np.arange(n) * _BATCHES // n
    near = np.sum(np.unique(in_batch, return_counts=True)[1] ** 2)
    return float(max(of_weights, time * copies.sum() / near))


def _autocorrelation_time(z: Floats, tries: int) -> float:
    """Geyer's (1992) initial monotone sequence estimator, for a standardised series.

    It is 1 unless the excess is beyond chance. Otherwise the largest of many noisy estimates would
    take a tenth or more from independent draws.
    """
    n = len(z)
    size = 2 ** (2 * n).bit_length()
    rho = np.fft.irfft(np.abs(np.fft.rfft(z, size)) ** 2)[: n - n % 2] / n
    pairs = np.minimum.accumulate(rho[::2] + rho[1::2])
    time, lags = 2 * float(pairs[pairs > 0].sum()) - 1, 2 * np.count_nonzero(pairs > 0) - 1
    # One autocorrelation of independent draws has the variance 1 / n. The spread of the products
    # keeps two rare values that happen to be neighbours from counting as proof.
    error = math.sqrt(max(1, float(np.mean((z[1:] * z[:-1]) ** 2))) / n)
    chance = -ndtri(_FALSE_ALARMS / tries) * error
    if time < 1 or (rho[1] < chance and time - 1 < 2 * math.sqrt(lags) * chance):
        time = 1.0
    # Where the rows of several chains alternate, neighbours are unrelated, but batches differ.
    if length := n // _BATCHES:
        means = z[: length * _BATCHES].reshape(_BATCHES, length).mean(axis=1)
        of_batches = length * float(means.var(ddof=1))
        if of_batches > time * chdtri(_BATCHES - 1, _FALSE_BATCHES / tries) / (_BATCHES - 1):
            return of_batches
    return time
