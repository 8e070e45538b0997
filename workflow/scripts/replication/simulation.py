"""Standard errors of a radial screening, from a literal version of its equations.

The validation takes its tolerances from here. Of the library, this uses only the test function and
its inputs' distribution: no design, estimator or interval.
"""

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.inputs import joint_of
from corrsens.testfunctions import Benchmark

# Our choice. From this many samples a standard error is known to 1 / √2000, or about 2%.
SAMPLES = 1000
BLOCKS = 256


def standard_errors(function: Benchmark, blocks: int) -> dict[tuple[str, str], Floats]:
    """By (effect, measure), the standard errors of estimates from independent random blocks."""
    return {
        key: estimates.std(axis=1, ddof=1) * np.sqrt(BLOCKS / blocks)
        for key, estimates in _estimates(function).items()
    }


def _estimates(function: Benchmark) -> dict[tuple[str, str], Floats]:
    """The (inputs, samples) estimates of each measure, with one base point for both effects."""
    joint, rng = joint_of(function.inputs), np.random.default_rng(0)
    matrix, precision = joint.matrix, np.linalg.inv(joint.matrix)
    z, w = rng.standard_normal((2, SAMPLES, BLOCKS, joint.k)) @ np.linalg.cholesky(matrix).T

    def values(scores: Floats) -> Floats:
        return np.stack([m.from_score(scores[..., i]) for i, m in enumerate(joint.marginals)], -1)

    # The step of input i adds entry i of the sizes times row i of the directions to the scores.
    moves = [(w - z, matrix), ((w - z) @ precision / np.diag(precision), np.eye(joint.k))]
    x = values(z)
    y = function(x)
    outputs, steps = {}, {}
    for effect, (sizes, directions) in zip(joint.effects, moves, strict=False):
        after = [values(z + sizes[..., i, None] * directions[i]) for i in range(joint.k)]
        outputs[effect] = np.array([function(point) for point in after])
        steps[effect] = np.array([point[..., i] - x[..., i] for i, point in enumerate(after)])
    variance = np.concatenate([y[None], *outputs.values()]).var(axis=(0, 2))

    found = {}
    for effect in joint.effects:
        changes = outputs[effect] - y
        effects = changes / steps[effect]
        mu_star = np.abs(effects).mean(axis=2)
        found[effect, "mu_star"] = mu_star
        found[effect, "mu_star_normalized"] = mu_star * joint.sd[:, None] / np.sqrt(variance)
        found[effect, "sigma"] = effects.std(axis=2, ddof=1)
        found[effect, "total_order"] = np.mean(changes**2, axis=2) / (2 * variance)
    return found
