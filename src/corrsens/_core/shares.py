"""What the estimators of variance shares have in common."""

import itertools
from collections.abc import Sequence

import numpy as np

from corrsens._core.arrays import Floats
from corrsens._core.bootstrap import Resamples, ratio
from corrsens._core.errors import listing
from corrsens._core.estimates import select
from corrsens._core.joint import Joint
from corrsens._core.outputs import constant_note
from corrsens._core.result import Findings

_VISIBLE, _NOTABLE = 1e-5, 0.01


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
    squares = np.sum(change**2, axis=1) * np.sum(step**2, axis=1)
    explained = np.sum(change * step, axis=1) ** 2
    return np.divide(squares - explained, squares, out=np.zeros(len(step)), where=squares > 0)


def jansen(change: Floats, variance: Floats, resamples: Resamples) -> Floats:
    """Total indices from the (factors, blocks) changes of the output (Jansen 1999)."""
    return ratio(resamples.means(change**2) / 2, variance)


def pair_names(factors: Sequence[str]) -> list[str]:
    return [f"{first}:{second}" for first, second in itertools.combinations(factors, 2)]


def note_on_indices(findings: Findings, output: str, *, varies: bool = True) -> None:
    """Say if an output's indices are undefined, or if one lies outside [0, 1]."""
    estimates = select(findings.estimates, output)
    values = np.concatenate([estimate.value for estimate in estimates])
    if np.isnan(values).all():
        rare = f"Output {output!r} varies in too few runs to have indices; it needs more samples."
        findings.notes.append(rare if varies else constant_note(output, "its indices"))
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
