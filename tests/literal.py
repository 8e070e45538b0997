"""Slow, literal versions of the estimators, and the standard errors that repeating them gives.

Tolerances come from here, and never from the intervals under test. Of the library, this uses only
the inputs' distribution, which tests/core/test_inputs.py holds against SciPy.
"""

import itertools

import numpy as np
from scipy import stats

from corrsens._inputs.inputs import joint_of

# A standard deviation of this many repetitions has a relative error of 3.5%.
REPETITIONS = 400
BLOCKS = 256


def mean(terms):
    return terms.mean(axis=-1)


def sobol_indices(a, b, c, first="saltelli2010", total="jansen"):
    """From the outputs at A and B, (..., blocks), and at each C_i, (factors, ..., blocks)."""
    centre = ((mean(a) + mean(b)) / 2)[..., None]
    a, b, c = a - centre, b - centre, c - centre
    variance, pooled = mean(a**2 + b**2) / 2, mean((b + c) / 2) ** 2
    firsts = {
        "saltelli2010": mean(b * (c - a)) / variance,
        "saltelli2002": (mean(b * c) - mean(a * b)) / a.var(axis=-1),
        "janon": (mean(b * c) - pooled) / (mean(b**2 + c**2) / 2 - pooled),
    }
    totals = {
        "jansen": mean((a - c) ** 2) / (2 * variance),
        "sobol_homma": (mean(a**2) - mean(a * c)) / a.var(axis=-1),
    }
    return {"first_order": firsts[first], "total_order": totals[total]}


def second_order(a, b, c, d):
    """C_i is A with factor i from B, and D_i is B with factor i from A."""
    variance = np.concatenate([a, b], axis=-1).var(axis=-1)
    return np.array(
        [
            mean((d[i] - b) * (c[j] - a) + (d[j] - b) * (c[i] - a)) / (2 * variance)
            for i, j in itertools.combinations(range(len(c)), 2)
        ]
    )


def screening_measures(changes, steps, sd, variance):
    """From (inputs, ..., blocks) changes of the output and of the input that steps."""
    effects = changes / steps
    found = {"mu": mean(effects), "mu_star": mean(abs(effects)), "sigma": effects.std(-1, ddof=1)}
    found |= {f"{name}_normalized": (v.T * sd).T / variance**0.5 for name, v in found.items()}
    return found | {"total_order": mean(changes**2) / (2 * variance)}


class RadialBlocks:
    """Repetitions of independent random blocks. A group is taken to be independent of the rest."""

    def __init__(self, model, inputs, blocks=BLOCKS):
        self.model, self.joint = model, joint_of(inputs)
        matrix, k = self.joint.matrix, self.joint.k
        scores = np.random.default_rng(0).standard_normal((2, REPETITIONS, blocks, k))
        z, w = scores @ np.linalg.cholesky(matrix).T
        precision = np.linalg.inv(matrix)
        moves = [(w - z, matrix), ((w - z) @ precision / np.diag(precision), np.eye(k))]
        self.members = [self.joint.factor_of == g for g in range(len(self.joint.factors))]
        self.blocks, self.x_a, self.x_b = blocks, self._values(z), self._values(w)
        self.a, self.b = self._outputs(self.x_a), self._outputs(self.x_b)
        self.x_c, self.c = {}, {}
        for effect, (sizes, directions) in zip(self.joint.effects, moves, strict=False):
            self.x_c[effect] = [self._values(z + (sizes * m) @ directions) for m in self.members]
            self.c[effect] = np.array([self._outputs(x) for x in self.x_c[effect]])

    def _values(self, z):
        return np.stack([m.from_score(z[..., i]) for i, m in enumerate(self.joint.marginals)], -1)

    def _outputs(self, x):
        return self.model(x.reshape(-1, x.shape[-1])).reshape(x.shape[:-1])

    def _errors(self, estimates, blocks):
        return {m: v.std(axis=1, ddof=1) * (self.blocks / blocks) ** 0.5 for m, v in estimates}

    def sobol_errors(self, blocks, effect="plain", **estimators):
        """By measure, the standard errors at that many blocks. Sobol' points do no worse."""
        found = sobol_indices(self.a, self.b, self.c[effect], **estimators)
        if effect == "plain":
            d = [self._outputs(np.where(m, self.x_a, self.x_b)) for m in self.members]
            found["second_order"] = second_order(self.a, self.b, self.c[effect], d)
        return self._errors(found.items(), blocks)

    def screening_errors(self, blocks, effect="plain"):
        """The same for a screening. Of a group, only the total index is meant."""
        variance = np.concatenate([self.a[None], *self.c.values()]).var(axis=(0, 2))
        steps = np.array([(x - self.x_a)[..., i] for i, x in enumerate(self.x_c[effect])])
        sd = self.joint.sd[: len(steps)]
        found = screening_measures(self.c[effect] - self.a, steps, sd, variance)
        return self._errors(found.items(), blocks)


def chatterjee(x, y):
    """For one input, along the last axis, without ties."""
    ranks = stats.rankdata(np.take_along_axis(y, x.argsort(axis=-1), -1), axis=-1)
    return 1 - 3 * np.abs(np.diff(ranks)).sum(axis=-1) / (y.shape[-1] ** 2 - 1)


def pawn(x, y):
    return np.median(slice_distances(x, y), axis=-1)


def slice_distances(x, y, slices=10):
    """For one input, along the last axis, without ties."""
    cdf = stats.rankdata(np.take_along_axis(y, x.argsort(axis=-1), -1), axis=-1) / y.shape[-1]
    parts = np.sort(cdf.reshape(*y.shape[:-1], slices, -1))
    own = np.arange(1, parts.shape[-1] + 1) / parts.shape[-1]
    gaps = np.maximum(own - parts, (parts - 1 / y.shape[-1]) - (own - own[0]))
    return gaps.max(axis=-1)


def repeated(statistic, sample, runs):
    """The (inputs, repetitions) values of a statistic of one input and the output."""
    x, y = sample(REPETITIONS * runs, 12345)
    shape = (REPETITIONS, runs)
    return np.array([statistic(column.reshape(shape), y.reshape(shape)) for column in x.T])


def delta_error(rho, runs):
    """The standard error of δ for a bivariate normal, if the region of excess were known.

    δ is then the share of the runs in that region less its area, on the scale of ranks.
    """
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, REPETITIONS, runs))
    y = rho * x + np.sqrt(1 - rho**2) * noise
    x, y = stats.norm.ppf(stats.rankdata([x, y], axis=-1) / (runs + 1))
    excess = stats.norm.pdf(y, rho * x, np.sqrt(1 - rho**2)) > stats.norm.pdf(y)
    return mean(excess).std(ddof=1)
