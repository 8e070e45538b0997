"""How many independent draws the rows of a Markov chain are worth."""

import numpy as np
from scipy.special import chdtri

from corrsens._arrays import Floats

# Ours: the batches of the second estimate, and how often chance alone may bring it in.
_BATCHES, _FALSE_ALARMS = 20, 1e-3
_MOST_COMPONENTS = 50


def effective_size(scores: Floats) -> float:
    """The least effective sample size of (rows, inputs) normal scores, chain after chain.

    An output may depend on the inputs' sizes, spreads or differences. So the least is taken over
    the scores, their absolute values (as in Vehtari et al. 2021) and the principal components of
    least variance. Chains that disagree show as a long autocorrelation.
    """
    centred = scores - scores.mean(axis=0)
    variances, directions = np.linalg.eigh(centred.T @ centred)
    directions = directions[:, variances > 1e-9 * variances[-1]][:, :_MOST_COMPONENTS]
    series = [*centred.T, *np.abs(centred).T, *(centred @ directions).T]
    times = [
        _autocorrelation_time((each - each.mean()) / each.std(), len(series))
        for each in series
        if each.std() > 1e-9
    ]
    return len(scores) / max(1.0, *times)


def _autocorrelation_time(z: Floats, tries: int) -> float:
    """Geyer's (1992) initial monotone sequence estimator, for a standardised series."""
    n = len(z)
    size = 2 ** (2 * n).bit_length()
    rho = np.fft.irfft(np.abs(np.fft.rfft(z, size)) ** 2)[: n - n % 2] / n
    pairs = np.minimum.accumulate(rho[::2] + rho[1::2])
    time = 2 * float(pairs[pairs > 0].sum()) - 1
    # Where the rows of several chains alternate, neighbours are unrelated, but batches differ.
    if length := n // _BATCHES:
        means = z[: length * _BATCHES].reshape(_BATCHES, length).mean(axis=1)
        of_batches = length * float(means.var(ddof=1))
        if of_batches > time * chdtri(_BATCHES - 1, _FALSE_ALARMS / tries) / (_BATCHES - 1):
            return of_batches
    return time
