"""The indices of extended FAST, from the spectrum of the output along each curve."""

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._designs.blocks import Design
from corrsens._errors import listing
from corrsens._inputs.joint import Joint
from corrsens._methods.shares import note_on_indices, output_variance
from corrsens._methods.variance.fast import Fast
from corrsens._outputs.mismatch import curves_look_unrelated, unrelated_note
from corrsens._outputs.outputs import standardized
from corrsens._results.bootstrap import Bootstrap, ratio
from corrsens._results.estimates import STAKE
from corrsens._results.result import Findings

# Power that is cut off, as a share of the variance, beyond which the indices deserve a warning.
_NOTABLE = 0.03


def measure(
    method: Fast, joint: Joint, design: Design, outputs: dict[str, Floats], bootstrap: Bootstrap
) -> Findings:
    """An input whose curve was dropped stays undefined.

    One curve has no replicates. Its intervals resample the runs as if they were independent,
    which overstates the chance error, and are then widened by estimates of the systematic ones:
    the harmonics that are cut off, and the leakage and interference of the slow inputs.
    """
    findings, resamples = Findings(), bootstrap.over(method.samples)
    slowest = int(design["frequency"].min())
    bands = _bands(method, slowest)
    # Beside the frequency 1, aliases fall on interactions, which are no reason for a warning.
    telling = np.array([slowest > 1 or not marginal.bounded for marginal in joint.marginals])
    for output, values in outputs.items():
        first, total = np.full((2, 3, joint.k), np.nan)
        lost = np.zeros(joint.k)
        curves, scale = standardized(values)
        variances = curves.var(axis=1)
        # Every curve should have the model's variance. Interference shows as their disagreement.
        interference = np.abs(ratio(variances, np.mean(variances, keepdims=True)) - 1)
        for i, curve, stray in zip(design["input"], curves, interference, strict=True):
            y = curve - curve.mean()
            own, slow, *others = np.fft.irfft(np.fft.rfft(y) * bands, len(y))
            # Each index is a share of y² that a projection explains, or leaves unexplained.
            terms = np.stack([y**2 - (y - own) ** 2, (y - slow) ** 2])
            variance = output_variance(y[None], resamples) * (np.ptp(curve) > 0)
            numbers = resamples.interval(ratio(resamples.means(terms), variance))
            higher, highest, edge = ratio(np.mean(np.square(others), axis=1), variance[0])
            # Where a spectrum falls like that of a jump, all beyond a frequency has as much power
            # as the octave below it. That of an unbounded input falls a little more slowly.
            lost[i], leaked = higher + 2 * highest, 2 * edge
            numbers[1] -= stray * numbers[0] + [0, leaked]
            numbers[2] += stray * numbers[0] + [lost[i], lost[i] / method.harmonics]
            first[:, i], total[:, i] = _bounded_by_each_other(*numbers.T)
        measures = {"first_order": first, "total_order": total, STAKE: total.copy()}
        findings.add_effects(output, joint.effects, joint.names, [measures])
        if scale and curves_look_unrelated(values):
            findings.notes.append(unrelated_note(output))
            continue
        note_on_indices(findings, output, values)
        if rough := listing(np.array(joint.names)[(lost > _NOTABLE) & telling]):
            findings.notes.append(
                f"For output {output!r}, {method.harmonics} harmonics miss much of the effect of "
                f"{rough}, as happens with unbounded inputs and jumps. First-order indices are "
                f"then too low, and the other inputs' totals too high, with any number of samples. "
                f"Raise harmonics, or use sobol."
            )
    return findings


def _bounded_by_each_other(first: Floats, total: Floats) -> tuple[Floats, Floats]:
    """Narrow the (value, low, high) of both indices by the fact that first ≤ total.

    The allowances take all power in a band for an error. It may as well be the last harmonic of a
    smooth effect, and then exceeds anything that can have leaked. Each interval keeps its value.
    """
    lows = np.minimum([first[1], np.maximum(first[1], total[1])], [first[0], total[0]])
    highs = np.maximum([np.minimum(first[2], total[2]), total[2]], [first[0], total[0]])
    return np.array([first[0], lows[0], highs[0]]), np.array([total[0], lows[1], highs[1]])


def _bands(method: Fast, slowest: int) -> Bools:
    """Masks on the spectrum.

    They pick the harmonics that count, the slow inputs, the harmonics that are cut off, the
    highest octave of those, and the highest octave of the slow inputs.
    """
    n, omega, most = method.samples, method.frequency, method.harmonics
    bins = np.arange(n // 2 + 1)

    def harmonics(low: int, high: int) -> Bools:
        # Those beyond n / 2 show at their aliases.
        aliases = omega * np.arange(low, high) % n
        return np.isin(bins, np.minimum(aliases, n - aliases))

    # Higher ones would have their aliases among the frequencies of the slow inputs.
    drift = max(1, n - 2 * most * omega)
    top = max(2 * most, min(most * slowest // drift, omega // 4))
    own = harmonics(1, most + 1)
    higher, highest = (harmonics(low, top) & ~own for low in (most + 1, top // 2))
    return np.array(
        [own, bins <= omega // 2, higher, highest, (bins <= omega // 2) & (bins > omega // 4)]
    )
