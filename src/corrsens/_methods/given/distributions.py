"""Borgonovo's δ and PAWN: how far knowing an input moves the output's distribution."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import Floats, Ints
from corrsens._errors import require_between, require_choice, require_count
from corrsens._methods.given.ranking import FromRanks, classes, each_output, ranks
from corrsens._methods.outputs.data import Data
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.measures import DELTA, PAWN

NOISE_FLOOR = "dummy_noise_floor"
_PAWN_STATISTICS = ("median", "mean", "max")
# Ours, by judgement, like the number of classes of δ: more lower the bias, and cost time.
# docs/gallery.md has the coverage of the intervals that they give.
_FOLDS = 10
_MOST_DUMMIES = 199
_PAWN_BINS = 63


@dataclass(frozen=True, kw_only=True)
class Delta(FromRanks):
    name = "delta"
    least_rows = 50

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        return _measure_delta(data, bootstrap)


@dataclass(frozen=True, kw_only=True)
class Pawn(FromRanks):
    name = "pawn"
    analysis_options = ("slices", "statistic")

    slices: int = 10
    statistic: str = "median"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("slices", self.slices, 2)
        require_between("slices", self.slices, 1, 1001)
        require_choice("statistic", self.statistic, _PAWN_STATISTICS)

    def on_data(self, data: Data, bootstrap: Bootstrap) -> Findings:
        checked = data.checked(f"pawn with {self.slices} slices", 5 * self.slices)
        return _measure_pawn(checked, bootstrap, self.slices, self.statistic)


def _noise_floor(index: Callable[[Ints], float], n: int, count: int, bootstrap: Bootstrap) -> float:
    """The largest index among dummy inputs; so many that chance beats it with 1 - confidence."""
    rng, even = bootstrap.generator().spawn(1)[0], np.arange(n) * count // n
    dummies = min(_MOST_DUMMIES, max(1, round(1 / (1 - bootstrap.confidence)) - 1))
    return max(index(rng.permutation(even)) for _ in range(dummies))


def _critical_value(bootstrap: Bootstrap) -> float:
    """How many standard errors an interval spans to each side; NaN where none is wanted."""
    return float(ndtri((1 + bootstrap.confidence) / 2)) if bootstrap.resamples else math.nan


def _measure_delta(data: Data, bootstrap: Bootstrap) -> Findings:
    n = len(data.x)
    size = int(min(127, max(15, 2 * n**0.4))) | 1
    fold = bootstrap.generator().permutation(n) % _FOLDS
    classes_of_x = [classes(x, size) for x in data.x.T]

    def estimate(output: str, y: Floats, findings: Findings) -> Floats:
        cell = (fold * size + classes(y, size)) * size

        def of(x: Ints) -> tuple[float, float, float]:
            return _delta(np.bincount(cell + x, minlength=_FOLDS * size**2).reshape(-1, size, size))

        value, ceiling, error = np.array([of(x) for x in classes_of_x]).T
        floor = _noise_floor(lambda dummy: of(dummy)[0], n, size, bootstrap)
        findings.details[output] = {NOISE_FLOOR: floor}
        margin = _critical_value(bootstrap) * error
        # The classes blur a sharp relation, over up to three of them.
        ceiling = np.maximum(value, ceiling) / (1 - 3 / size)
        return np.stack([value, value - margin, ceiling + margin])

    return each_output(data, DELTA, estimate)


def _delta(counts: Ints) -> tuple[float, float, float]:
    """δ, its estimate without cross-fitting, and a standard error, from each fold's table of ranks.

    δ is the mass by which the joint distribution exceeds that of independence, where it does. If
    the same runs choose that region and weigh it, noise counts as excess: the usual bias. Here
    each fold weighs the region that the others have chosen, which can only fall short of δ.
    """
    whole, sizes = counts.sum(axis=0), counts.sum(axis=(1, 2))
    regions = _region(np.concatenate([whole - counts, whole[None]]))
    # Within a fold, the product of the margins holds 1 / size of the dependence too.
    held_out = (regions[:-1] * _excess(counts)).sum(axis=(1, 2)) * sizes / (sizes - 1)
    region, joint = regions[-1].astype(float), whole / whole.sum()
    influence = region - (region @ joint.sum(axis=0))[:, None] - joint.sum(axis=1) @ region
    variance = np.sum(joint * (influence - np.sum(joint * influence)) ** 2)
    # Each run both weighs a region and helps to choose the others', which can double the variance.
    error = math.sqrt(2 * variance / whole.sum())
    return float(np.average(held_out, weights=sizes)), float(np.sum(region * _excess(whole))), error


def _excess(counts: Ints) -> Floats:
    joint = counts / counts.sum(axis=(-2, -1), keepdims=True)
    return joint - joint.sum(axis=-1, keepdims=True) * joint.sum(axis=-2, keepdims=True)


def _region(counts: Ints) -> Floats:
    """Where the smoothed excess of each table is positive.

    In the cosine basis a reflecting Gaussian kernel is a product, and the width with the least
    estimated squared error has a closed form for each candidate.
    """
    from scipy.fft import dct

    size = counts.shape[-1]
    # As a matrix, the transform is much faster than by FFT at these small, odd sizes.
    cosines = dct(np.eye(size), axis=0, norm="ortho")
    spectrum = cosines @ _excess(counts) @ cosines.T
    widths = np.geomspace(0.25, 0.5 / size, 10)
    damping = np.exp(-((np.pi * widths[:, None] * np.arange(size)) ** 2) / 2)
    kernels = damping[:, :, None] * damping[:, None, :]
    kernels[:, 0] = kernels[:, :, 0] = 0
    noise = 1 / (counts.sum(axis=(1, 2)) * size**2)
    risk = np.tensordot(spectrum**2, kernels**2 - 2 * kernels, ((1, 2), (1, 2)))
    risk += 2 * np.outer(noise, kernels.sum(axis=(1, 2)))
    smooth = cosines.T @ (spectrum * kernels[risk.argmin(axis=1)]) @ cosines
    return (smooth > 1e-15).astype(float)


def _measure_pawn(data: Data, bootstrap: Bootstrap, slices: int, statistic: str) -> Findings:
    n, summarize = len(data.x), getattr(np, statistic)
    slices_of_x = [classes(x, slices) for x in data.x.T]

    def estimate(output: str, y: Floats, findings: Findings) -> Floats:
        order, below, up_to = ranks(y)
        before, after, bins = below[order] / n, up_to[order] / n, classes(y, _PAWN_BINS)

        def of(slice_of: Ints) -> float:
            return float(summarize(_distances(slice_of[order], before, after)))

        value, error, upward = np.full((3, len(data.names)), np.nan)
        for i, slice_of in enumerate(slices_of_x):
            value[i] = of(slice_of)
            if bootstrap.resamples:
                table = np.bincount(slice_of * _PAWN_BINS + bins, minlength=slices * _PAWN_BINS)
                draws = _resampled_distances(table.reshape(slices, -1), bootstrap)
                error[i] = summarize(draws, axis=1).std(ddof=1)
                # Where slices tie for the median, that of their noisy distances falls short. Our
                # allowance is one slice's error; docs/gallery.md has the coverage.
                of_a_slice = np.median(draws.std(axis=0, ddof=1)) if statistic == "median" else 0
                upward[i] = max(error[i], of_a_slice)
        floor = _noise_floor(of, n, slices, bootstrap)
        findings.details[output] = {NOISE_FLOOR: floor}
        # Noise can only be expected to add to a distance, and by about the floor at most.
        margin = _critical_value(bootstrap) * error
        low = value - np.maximum(margin, floor + margin / 2)
        return np.stack([value, low, value + _critical_value(bootstrap) * upward])

    return each_output(data, PAWN, estimate)


def _distances(slice_of: Ints, before: Floats, after: Floats) -> Floats:
    """The Kolmogorov-Smirnov distance of each slice that has runs, in linear time.

    The runs are in the order of y, and `before` and `after` hold its distribution function just
    before and at each run.
    """
    grouped = np.argsort(slice_of.astype(np.uint16), kind="stable")
    sizes = np.bincount(slice_of)
    sizes = sizes[sizes > 0]
    starts = np.cumsum(sizes) - sizes
    place, size = np.arange(len(slice_of)) - np.repeat(starts, sizes), np.repeat(sizes, sizes)
    gaps = np.maximum((place + 1) / size - after[grouped], before[grouped] - place / size)
    return np.maximum.reduceat(gaps, starts)


def _resampled_distances(table: Ints, bootstrap: Bootstrap) -> Floats:
    """(resamples, slices) distances, resampling within slices the counts in classes of y."""
    table = table[table.any(axis=1)]
    sizes = table.sum(axis=1)
    shape = (bootstrap.resamples, len(table))
    counts = bootstrap.generator().multinomial(sizes, table / sizes[:, None], shape).cumsum(axis=2)
    whole = counts.sum(axis=1, keepdims=True) / sizes.sum()
    return np.abs(counts / sizes[:, None] - whole).max(axis=2)
