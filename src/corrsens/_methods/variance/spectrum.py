"""The indices of extended FAST, from the spectrum of the output along each curve."""

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._inputs.joint import Joint
from corrsens._methods.designs.blocks import Design
from corrsens._methods.outputs.outputs import Outputs, standardized
from corrsens._methods.outputs.pooling import Fraction, Pool
from corrsens._methods.outputs.shuffling import curves_look_unrelated, unrelated_note
from corrsens._methods.shares import note_on_indices, note_on_series, output_variance
from corrsens._results.bootstrap import Bootstrap, ratio
from corrsens._results.findings import Findings
from corrsens._results.measures import FIRST_ORDER, FIXING_SHARE, TOTAL_ORDER
from corrsens._results.notes import Note

# Power that is cut off, as a share of the variance, beyond which the indices deserve a warning.
# Ours, by judgement: a lower limit also warns where the intervals' allowance does the job.
_NOTABLE = 0.03


def measure(
    joint: Joint, design: Design, outputs: Outputs, bootstrap: Bootstrap, omega: int, harmonics: int
) -> Findings:
    """`omega` is the fast frequency. An input whose curve was dropped stays undefined.

    One curve has no replicates. Its intervals resample the runs as if they were independent,
    which overstates the chance error, and are then widened by estimates of the systematic ones:
    the harmonics that are cut off, and the leakage and interference of the slow inputs.
    """
    samples, slowest = outputs.values.shape[-1], int(design["frequency"].min())
    findings, resamples = Findings(outputs.names), bootstrap.over(samples)
    bands = _bands(samples, omega, harmonics, slowest)[:, None]
    # Beside the frequency 1, aliases fall on interactions, which are no reason for a warning.
    checked = np.array([slowest > 1 or not marginal.bounded for marginal in joint.marginals])
    # For each input, its indices in each resample, and the allowances for systematic errors.
    pool: Pool[int] = Pool(outputs)
    allowances: Pool[int] = Pool(outputs)
    for batch in outputs.batches(samples * max(joint.k, len(bands))):
        curves, scales = standardized(batch.values)
        first, total = np.full((2, 3, len(curves), joint.k), np.nan)
        truncated = np.zeros((len(curves), joint.k))
        variances = curves.var(axis=-1)
        # Every curve should have the model's variance. Interference shows as their disagreement.
        interference = np.abs(ratio(variances, variances.mean(axis=1, keepdims=True)) - 1)
        for block, i in enumerate(design["input"]):
            curve = curves[:, block]
            y = curve - curve.mean(axis=1, keepdims=True)
            own, slow, *others = np.fft.irfft(np.fft.rfft(y) * bands, samples)
            # Each index is a share of y² that a projection explains, or leaves unexplained.
            terms = np.stack([y**2 - (y - own) ** 2, (y - slow) ** 2])
            variance = output_variance(y[:, None], resamples)[..., 0] * (np.ptp(curve, axis=1) > 0)
            # (3, first and total, outputs)
            parts = resamples.means(terms)
            numbers = resamples.interval(ratio(parts, variance[:, None]))
            higher, highest, edge = ratio(np.mean(np.square(others), axis=-1), variance[0])
            # Where a spectrum falls like that of a jump, all beyond a frequency has as much power
            # as the octave below it. That of an unbounded input falls a little more slowly.
            truncated[:, i], leakage = higher + 2 * highest, 2 * edge
            error = interference[:, block] * numbers[0]
            down = error + np.stack([np.zeros_like(leakage), leakage])
            up = error + np.stack([truncated[:, i], truncated[:, i] / harmonics])
            numbers[1:] += [-down, up]
            pool.add(batch.names, i, Fraction(parts.swapaxes(1, 2), variance[..., None]))
            wider = np.stack([-down.T, up.T])
            allowances.add(batch.names, i, Fraction.weighted(wider, variance[:1, :, None]))
            first[..., i], total[..., i] = _bounded_by_each_other(numbers[:, 0], numbers[:, 1])
        measures = {FIRST_ORDER: first, TOTAL_ORDER: total, FIXING_SHARE: total}
        findings.add_effects(batch.names, joint.effects, joint.names, [measures])
        for n, (output, values) in enumerate(batch.items()):
            if scales[n] and output in outputs.inspected and curves_look_unrelated(values):
                findings.notes.append(unrelated_note(output))
                continue
            note_on_indices(findings, output, values)
            if rough := np.array(joint.names)[(truncated[n] > _NOTABLE) & checked].tolist():
                text = (
                    "For {output}, {figure} harmonics miss much of the effect of {inputs}, as "
                    "happens with unbounded inputs and jumps. First-order indices are then too "
                    "low, and the other inputs' totals too high, with any number of samples. "
                    "Raise harmonics, or use sobol."
                )
                findings.notes.append(Note("few_harmonics", text, [output], rough, [harmonics]))
    if pool.names:
        first, total = np.full((2, 3, len(pool.names), joint.k), np.nan)
        for i, fraction in pool.sums.items():
            numbers = resamples.interval(fraction.value)
            numbers[1:] += allowances.sums[i].value
            first[..., i], total[..., i] = _bounded_by_each_other(numbers[..., 0], numbers[..., 1])
        measures = {FIRST_ORDER: first, TOTAL_ORDER: total, FIXING_SHARE: total}
        findings.add_effects(pool.names, joint.effects, joint.names, [measures])
        note_on_series(findings, outputs)
    return findings


def _bounded_by_each_other(first: Floats, total: Floats) -> tuple[Floats, Floats]:
    """Narrow the (value, low, high) of both indices by the fact that first ≤ total.

    The allowances take all power in a band for an error. It may as well be the last harmonic of a
    smooth effect, and then exceeds anything that can have leaked. Each interval keeps its value.
    """
    lows = np.minimum([first[1], np.maximum(first[1], total[1])], [first[0], total[0]])
    highs = np.maximum([np.minimum(first[2], total[2]), total[2]], [first[0], total[0]])
    return np.array([first[0], lows[0], highs[0]]), np.array([total[0], lows[1], highs[1]])


def _bands(n: int, omega: int, most: int, slowest: int) -> Bools:
    """Masks on the spectrum.

    They pick the harmonics that count, the slow inputs, the harmonics that are cut off, the
    highest octave of those, and the highest octave of the slow inputs.
    """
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
    slow = bins <= omega // 2
    return np.array([own, slow, higher, highest, slow & (bins > omega // 4)])
