"""What the estimators of variance shares have in common."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import listing
from corrsens._inputs.joint import Joint
from corrsens._outputs.rounding import constant_note, output_range
from corrsens._results.bootstrap import Resamples, ratio
from corrsens._results.estimates import STAKE, select
from corrsens._results.result import Findings

_VISIBLE, _NOTABLE = 1e-5, 0.01
# The effective count of blocks from which a variance is taken to be known, however many there are.
_ENOUGH_EFFECTIVE = 25


def output_variance(y: Floats, resamples: Resamples) -> Floats:
    """The (1 + resamples, 1) variance of centred (runs, blocks) outputs, pooled over the runs."""
    terms = np.stack([y.mean(axis=0), np.einsum("ij,ij->j", y, y) / len(y)])
    mean, square = resamples.means(terms).T
    variance = square - mean**2
    # A constant resample has no variance, though rounding may leave a trace of one.
    return np.where(variance > 1e-12 * square, variance, 0.0)[:, None]


def stake(joint: Joint, total: Floats, nonlinear: Floats | float) -> Floats:
    """The share of the variance at stake in fixing an input, from its uncorrelated total index.

    That index varies an input only as far as the others leave it free: by 1 / P_ii of its
    variance. Fixing takes away all of it. In X1 - X2 + X3 with ρ12 = 0.999, both indices of X1 are
    tiny, and yet fixing it doubles the variance. No run goes that far, so the upper end lets the
    `nonlinear` part of the effect grow as a square would.
    """
    inflation = np.diag(joint.precision)
    numbers = total * inflation
    numbers[2] *= 1 + nonlinear * (inflation - 1)
    return numbers


def nonlinear_share(change: Floats, step: Floats) -> Floats:
    """The share of each input's (inputs, blocks) changes that no constant slope explains."""
    # Scaling by a power of 2 loses no bit, and keeps the squares in range in any units.
    step = np.ldexp(step, -np.frexp(np.abs(step).max(axis=1, keepdims=True))[1])
    squares = np.sum(change**2, axis=1) * np.sum(step**2, axis=1)
    explained = np.sum(change * step, axis=1) ** 2
    # An input that changes nothing has no non-linear part. A NaN stays one.
    return np.divide(squares - explained, squares, out=np.zeros(len(step)), where=squares != 0)


def jansen(change: Floats, variance: Floats, resamples: Resamples) -> Floats:
    """Total indices from the (factors, blocks) changes of the output (Jansen 1999)."""
    return ratio(resamples.means(change**2) / 2, variance)


def effective_blocks(terms: Floats) -> Floats:
    """Kish's effective count of (factors, blocks) terms of one sign; NaN where all are 0."""
    return ratio(terms.sum(axis=1) ** 2, np.einsum("ij,ij->i", terms, terms))


def heavy_tail_notes(
    output: str, factors: Sequence[str], y: Floats, changes: Sequence[Floats]
) -> list[str]:
    """A note on the factors whose total index rests on few blocks, if there are any.

    The bootstrap knows only the blocks that were drawn. Where a few of them carry a sum, larger
    ones are likely to be missing, and the interval is too short. `y` holds the centred
    (runs, blocks) outputs, and `changes` the (factors, blocks) changes of each effect.
    """
    blocks, spread = y.shape[1], np.einsum("ij,ij->j", y, y) / len(y)
    # The limits are ours, and docs/mathematics.md has their calibration. Squared changes have
    # longer tails than the variance even in tame models, so theirs is lower.
    least = min(blocks / 5, math.sqrt(blocks), _ENOUGH_EFFECTIVE)
    heavy_variance = effective_blocks(spread[None]) < least
    heavy = np.zeros(len(factors), dtype=bool)
    for change in changes:
        squares = change**2
        visible = squares.mean(axis=1) / 2 > _VISIBLE * spread.mean()
        heavy |= visible & (heavy_variance | (effective_blocks(squares) < least / 4))
    if not heavy.any():
        return []
    return [
        f"For output {output!r}, the shares of {listing(np.array(factors)[heavy])} rest on a few "
        f"extreme blocks, as with a heavy tail or a rare event. Their intervals are then too "
        f"narrow, and verdicts less sure than they look. Add blocks, or analyse a tamer output, "
        f"such as the logarithm."
    ]


def pair_names(factors: Sequence[str]) -> list[str]:
    return [f"{first}:{second}" for first, second in itertools.combinations(factors, 2)]


def note_on_indices(findings: Findings, output: str, y: Floats) -> None:
    """Say if an output's indices are undefined, or if one lies outside [0, 1]."""
    estimates = select(findings.estimates, output)
    values = np.concatenate([estimate.value for estimate in estimates])
    if np.isnan(values).all():
        if not output_range(y):
            findings.notes.append(constant_note(output, y, "its indices"))
            return
        findings.notes.append(
            f"Output {output!r} varies in too few runs to have indices; it needs more samples."
        )
        # Unlike a constant output, this one has a say in the verdicts: nothing bounds its shares.
        for estimate in select(findings.estimates, output, STAKE):
            estimate.numbers[2] = np.inf
        return
    beyond = np.fmax(-values, values - 1)
    if (excess := np.nanmax(beyond)) > _VISIBLE:
        names = np.concatenate([estimate.inputs for estimate in estimates])[beyond > _VISIBLE]
        # An index near 0 falls below it half of the time, which is no reason for a warning.
        (findings.notes if excess > _NOTABLE else findings.remarks).append(
            f"For output {output!r}, estimates for {listing(dict.fromkeys(names))} lie outside "
            f"[0, 1] by up to {excess:.1g}, and are shown as they are. That is sampling error; "
            f"four times the samples would about halve it."
        )
