"""The indices of extended FAST, from the spectrum of the output along each curve."""

import numpy as np

from corrsens._core.arrays import Floats, Ints
from corrsens._core.bootstrap import Bootstrap, ratio
from corrsens._core.estimates import STAKE
from corrsens._core.joint import Joint
from corrsens._core.outputs import standardized
from corrsens._core.result import Findings
from corrsens._core.shares import note_on_indices, output_variance
from corrsens._methods.variance.fast import Fast


def measure(
    method: Fast, joint: Joint, inputs: Ints, outputs: dict[str, Floats], bootstrap: Bootstrap
) -> Findings:
    """`inputs` says whose curve each block is. An input whose curve was dropped stays undefined.

    One curve has no replicates. Its intervals resample the runs as if they were independent,
    which overstates the chance error, and are then widened by estimates of the systematic ones:
    the harmonics that are cut off, and the leakage and interference of the slow inputs.
    """
    n, omega, most = method.samples, method.frequency, method.harmonics
    findings, resamples, bins = Findings(), bootstrap.over(n), np.arange(n // 2 + 1)
    harmonic = np.isin(bins, omega * np.arange(1, most + 1))
    # The next harmonics lie beyond n / 2, and show at their aliases.
    aliases = omega * np.arange(most + 1, 2 * most) % n
    cut_off = np.isin(bins, np.minimum(aliases, n - aliases)) & ~harmonic
    # What the slow inputs leak beyond omega / 2 counts towards the total. For a spectrum that
    # falls as fast as that of a jump, it is at most their power in the octave below.
    bands = np.array(
        [harmonic, bins <= omega // 2, cut_off, (bins <= omega // 2) & (bins > omega // 4)]
    )
    for output, values in outputs.items():
        first, total = np.full((2, 3, joint.k), np.nan)
        curves, scale = standardized(values)
        variances = curves.var(axis=1)
        # Every curve should have the model's variance. Interference shows as their disagreement.
        interference = np.abs(ratio(variances, np.mean(variances, keepdims=True)) - 1)
        for i, curve, stray in zip(inputs, curves, interference, strict=True):
            y = curve - curve.mean()
            own, slow, lost, edge = np.fft.irfft(np.fft.rfft(y) * bands, n)
            # Each index is a share of y² that a projection explains, or leaves unexplained.
            terms = np.stack([y**2 - (y - own) ** 2, (y - slow) ** 2, lost**2, edge**2])
            variance = output_variance(y[None], resamples) * (np.ptp(curve) > 0)
            numbers = resamples.interval(ratio(resamples.means(terms), variance))
            numbers[2, 0] += numbers[0, 2]
            numbers[1, 1] -= numbers[0, 3]
            numbers[1:, :2] += np.outer([-stray, stray], numbers[0, :2])
            first[:, i], total[:, i] = numbers.T[:2]
        measures = {"first_order": first, "total_order": total, STAKE: total}
        findings.add_effects(output, joint.effects, joint.names, [measures])
        note_on_indices(findings, output, varies=scale > 0)
    return findings
