"""The outputs' distributions, from (outputs, n) values at independent draws of the inputs."""

import bisect
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, betaincinv, ndtri, stdtrit

from corrsens._arrays import Bools, Floats
from corrsens._errors import CorrsensError, require_between
from corrsens._results.bootstrap import Bootstrap, Resamples, ratio, without_interval
from corrsens._results.findings import Findings
from corrsens._results.notes import Note
from corrsens._results.series import NOTABLE_SHARE

QUANTILES = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)
# Outputs are taken in batches of about so many values.
_CELLS = 2**18
# Ours; docs/intervals.md has their calibration. A tail is heavy if the farthest draw has this
# share of the sum of squares, and lies where a normal sample reaches only with this probability.
_HEAVY_SHARE, _HEAVY_CHANCE = 0.005, 0.005
_LEAST_FOR_SKEWNESS = 1000


class Statistic(NamedTuple):
    output: str
    statistic: str
    value: float
    low: float
    high: float


def statistics(
    findings: Findings,
    outputs: Sequence[str],
    quantiles: Sequence[float] = (),
    above: Sequence[float] = (),
) -> list[Statistic]:
    """The moments, the usual and the further `quantiles`, and the probabilities to be `above`.

    The intervals follow the findings' own settings. Where the inputs come from a table that is
    worth so many `effective_draws`, its error adds to that of the n runs, which then count as
    1 / (1/n + 1/effective_draws). Runs at `all_rows` of the table have no error but the table's.
    """
    if findings.draws is None:
        raise CorrsensError(
            "these runs are no sample of the inputs' joint distribution, so they do not show the "
            "output's; use propagation (plan_propagation), find_fixable, fixing, sobol, or "
            "screening with the radial design"
        )
    for level in quantiles:
        require_between("a quantile", level, 0, 1)
    for limit in above:
        require_between("above", limit)
    levels, limits = sorted({*QUANTILES, *quantiles}), list(dict.fromkeys(above))
    names = ["mean", "sd", "skewness"]
    names += [f"q{_plain(level)}" for level in levels] + [f"p>{_plain(each)}" for each in limits]
    settings = findings.settings
    bootstrap = Bootstrap(settings["bootstrap"], settings["confidence"])
    effective_draws = settings.get("effective_draws")
    n, tail = findings.draws.shape[1], (1 - bootstrap.confidence) / 2
    if effective_draws is None:
        worth = n
    elif settings.get("all_rows"):
        worth = max(1, min(n, int(effective_draws)))
    else:
        worth = max(1, int(1 / (1 / n + 1 / effective_draws)))
    resamples, size = bootstrap.over(n), max(1, _CELLS // max(n, bootstrap.resamples))
    outputs, rows = findings.layout.columns_of(outputs), []
    for start in range(0, len(outputs), size):
        batch = outputs[start : start + size]
        y = findings.draws[[findings.position[output] for output in batch]]
        ordered = np.sort(y, axis=1)
        columns = _moments(y, resamples, tail)
        if worth < n:
            columns = [each[0] + (each - each[0]) * (n / worth) ** 0.5 for each in columns]
            columns[1] = np.maximum(columns[1], 0)  # The lower end of the sd.
        columns += [_quantile(ordered, level, tail, worth) for level in levels]
        columns += [_exceedance(y, limit, tail, worth) for limit in limits]
        numbers = np.array(columns).transpose(2, 0, 1)  # (outputs, statistics, 3)
        if not bootstrap.resamples:
            numbers[..., 1:] = np.nan
        for output, table in zip(batch, numbers.tolist(), strict=True):
            rows += [Statistic(output, name, *row) for name, row in zip(names, table, strict=True)]
    return rows


def tail_notes(findings: Findings, outputs: Sequence[str]) -> list[Note]:
    """Say which outputs have moments that rest on a few draws."""
    assert findings.draws is not None
    heavy = []
    for output in outputs:
        series = findings.layout.series.get(output)
        rows = series.columns if series else [findings.position[output]]
        z, _, sd = _standardized(findings.draws[rows])
        is_heavy = _heavy_ends(z).any(axis=0)
        if is_heavy.any():
            variances = findings.layout.weights[rows] * (sd / sd.max()) ** 2
            if variances[is_heavy].sum() >= NOTABLE_SHARE * variances.sum():
                heavy.append(output)
    text = (
        "{Output} has a heavy tail or a rare event, so the interval of the sd may be too narrow, "
        "and that of the skewness is open. Those of quantiles and probabilities hold all the same."
    )
    return [Note("heavy_moments", text, heavy)] if heavy else []


def standard_deviations(y: Floats) -> Floats:
    """Those of (columns, n) draws, in any units."""
    return _standardized(y)[2]


def widest_point(findings: Findings, output: str) -> str:
    """The point at which a series varies most. Any other output stands for itself."""
    series = findings.layout.series.get(output)
    if series is None or findings.draws is None:
        return output
    widest = standard_deviations(findings.draws[series.columns]).argmax()
    return findings.layout.columns[series.columns[widest]]


def _heavy_ends(z: Floats) -> Bools:
    """Whether the lower and the upper tail of standardised values is heavy, as (2, outputs)."""
    n = z.shape[1]
    limit = max((_HEAVY_SHARE * n) ** 0.5, -ndtri(_HEAVY_CHANCE / (2 * n)))
    return np.stack([z.min(axis=1) < -limit, z.max(axis=1) > limit])


def _plain(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _standardized(y: Floats) -> tuple[Floats, Floats, Floats]:
    """Values with mean 0 and variance 1, or all 0, with each output's mean and sd."""
    width = np.ptp(y, axis=1)
    mean = np.where(width > 0, y.mean(axis=1), y[:, 0])
    # Dividing by the range first keeps the squares finite in any units.
    z = (y - mean[:, None]) / np.where(width > 0, width, 1)[:, None]
    spread = z.std(axis=1)
    return z / np.where(spread > 0, spread, 1)[:, None], mean, width * spread


def _moments(y: Floats, resamples: Resamples, tail: float) -> list[Floats]:
    """The (3, outputs) mean, sd and skewness."""
    (z, mean, sd), n = _standardized(y), y.shape[1]
    # The moments about 0 of each resample, and from these those about its own mean.
    powers = np.stack(list(itertools.accumulate([z] * 6, np.multiply)))
    a1, a2, a3, a4, a5, a6 = resamples.means(powers).swapaxes(0, 1)
    m2 = a2 - a1**2
    m2 = np.where(m2 > 1e-12 * a2, m2, 0.0)  # Rounding leaves a trace in a constant resample.
    m3 = a3 - 3 * a1 * a2 + 2 * a1**3
    m4 = a4 - 4 * a1 * a3 + 6 * a1**2 * a2 - 3 * a1**4
    m5 = a5 - 5 * a1 * a4 + 10 * a1**2 * a3 - 10 * a1**3 * a2 + 4 * a1**5
    m6 = a6 - 6 * a1 * a5 + 15 * a1**2 * a4 - 20 * a1**3 * a3 + 15 * a1**4 * a2 - 5 * a1**6
    # n times the variance of the skewness, by the delta method.
    of_skewness = (
        ratio(m6 - 6 * m2 * m4 + 9 * m2**3, m2**3)
        - ratio(3 * m3 * (m5 - 4 * m2 * m3), m2**4)
        + ratio(9 * m3**2 * (m4 - m2**2), 4 * m2**5)
    )
    # Bonett's (2006) term keeps this one positive for two equally frequent values.
    of_variance = m4 - m2**2 * (n - 3) / n
    shift, variance, skewness = (
        _studentized(draws, np.sqrt(np.abs(spread) / n), n, tail)
        for draws, spread in [(a1, m2), (m2, of_variance), (ratio(m3, m2**1.5), of_skewness)]
    )
    # Draws that are still to come can move a third moment by any amount. A small sample that is
    # clearly skewed has mostly not seen its tail yet.
    is_open = _heavy_ends(z)
    if n < _LEAST_FOR_SKEWNESS:
        is_open |= np.stack([skewness[2] < 0, skewness[1] > 0])
    skewness[1:] = np.where(is_open, [[-np.inf], [np.inf]], skewness[1:])
    means = mean + sd * (shift - shift[0])
    sds = sd * np.sqrt(np.maximum(variance, 0) * (n / (n - 1) if n > 1 else np.nan))
    return [means, sds, skewness]


def _studentized(draws: Floats, errors: Floats, n: int, tail: float) -> Floats:
    """The bootstrap-t interval (Efron and Tibshirani 1993), joined with Student's.

    `draws` and their standard `errors` are (1 + resamples, outputs), with the data's first.
    A constant resample has no t. If there are many, as with a rare event, an end is infinite.
    """
    if len(draws) == 1:
        return without_interval(draws[0])
    change, error = draws[1:] - draws[0], np.where(errors[0] > 0, errors[0], np.nan)
    t = ratio(change, errors[1:])
    upward = np.where(np.isnan(t), np.where(change < 0, -np.inf, np.inf), t)
    downward = np.where(np.isnan(t), np.where(change > 0, np.inf, -np.inf), t)
    least = -stdtrit(n - 1, tail)
    below = np.maximum(np.quantile(upward, 1 - tail, axis=0, method="higher"), least)
    over = np.maximum(-np.quantile(downward, tail, axis=0, method="lower"), least)
    return np.stack([draws[0], draws[0] - below * error, draws[0] + over * error])


def _quantile(ordered: Floats, level: float, tail: float, n: int) -> Floats:
    """A quantile between two order statistics, which holds for any distribution.

    The number of draws below it is binomial (Hahn and Meeker 1991, section 5.2). Where the draws
    are too few for an end, that is infinite. They are worth `n` independent ones.
    """
    step, unbounded = (ordered.shape[1] + 1) / (n + 1), np.full(len(ordered), np.inf)
    first = bisect.bisect_right(range(n), tail, key=lambda count: bdtr(count, n, level)) - 1
    last = bisect.bisect_left(range(n), 1 - tail, key=lambda count: bdtr(count, n, level))
    low = ordered[:, int((first + 1) * step) - 1] if first >= 0 else -unbounded
    high = ordered[:, math.ceil((last + 1) * step) - 1] if last < n else unbounded
    return np.stack([np.quantile(ordered, level, axis=1), low, high])


def _exceedance(y: Floats, limit: float, tail: float, n: int) -> Floats:
    """The share of the draws above a limit, with Clopper and Pearson's (1934) interval."""
    count = np.sum(y > limit, axis=1) / (y.shape[1] / n)  # Among the n that they are worth.
    low = np.where(count > 0, betaincinv(count, n - count + 1, tail), 0)
    high = np.where(count < n, betaincinv(count + 1, n - count, 1 - tail), 1)
    return np.stack([count / n, low, high])
