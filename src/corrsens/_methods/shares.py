"""What the estimators of variance shares have in common. Arrays lead with the outputs' axis."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._inputs.discrete import Finite
from corrsens._inputs.joint import Joint
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.outputs.pooling import Fraction
from corrsens._methods.outputs.rounding import constant_note, output_range
from corrsens._results.bootstrap import Resamples, ratio
from corrsens._results.findings import Findings
from corrsens._results.measures import (
    FIRST_ORDER,
    FIXING_SHARE,
    SECOND_ORDER,
    SHAPLEY,
    TOTAL_ORDER,
    Measure,
)
from corrsens._results.notes import Note

# Shares below the first get no note, and below the second no warning. Ours, by judgement: lower
# limits would speak of errors that change no decision.
_VISIBLE, _NOTABLE = 1e-5, 0.01
# The effective count of blocks from which a variance is taken to be known, however many there are.
_ENOUGH_EFFECTIVE = 25
# A score's distance from what the others predict has the variance 1 / P_ii in the runs, and
# 1 - 1 / P_ii once it is fixed. Above this P_ii, fixing thus goes farther out than the runs do.
_MOST_INFLATION = 2 + 1e-9
# A slope counts as far as it exceeds so many standard errors. Ours: with hundreds of inputs, two
# would often be chance.
_SLOPE_ERRORS = 3
# Ours, by judgement: fewer moves than this cannot show that a discrete input does little.
_LEAST_MOVES = 5


def output_variance(y: Floats, resamples: Resamples) -> Floats:
    """The (1 + resamples, outputs, 1) variance of centred (outputs, runs, blocks) values."""
    terms = np.stack([y.mean(axis=1), _mean_squares(y)])
    mean, square = resamples.means(terms).swapaxes(0, 1)
    variance = square - mean**2
    # A constant resample has no variance, though rounding may leave a trace of one.
    return np.where(variance > 1e-12 * square, variance, 0.0)[..., None]


def _mean_squares(y: Floats) -> Floats:
    return np.einsum("oij,oij->oj", y, y) / y.shape[1]


def fixing_share(joint: Joint, total: Floats, linear: Fraction) -> Floats:
    """The share of the variance that fixing an input can change, from its uncorrelated total.

    That index varies an input only as far as the others leave it free: by 1 / P_ii of its
    variance. Fixing takes away all of it. In X1 - X2 + X3 with ρ12 = 0.999, both indices of X1 are
    tiny, and yet fixing it doubles the variance. So the `linear` part of the index, given with its
    lower bound, grows by P_ii. The rest may be noise, and not grow at all. Or the change may go
    with the square of the distance moved, and its mean square then grows by P_ii². The upper end
    allows for that. docs/verdicts.md has an example.
    """
    inflation = joint.inflation
    # An input that changes nothing has no linear part. A NaN stays one.
    part, least = np.where(linear.variance == 0, 0, linear.value)
    # In which direction a group acts is not known: perhaps in that which grows most.
    part, least = np.where(joint.alone, part, 1), np.where(joint.alone, least, 0)
    value = total[0] * (1 + part * (inflation - 1))
    low = total[1] * (1 + least * (inflation - 1))
    high = total[2] * inflation * (1 + (1 - least) * (inflation - 1))
    unseen = (inflation > _MOST_INFLATION) & ~np.isnan(high)
    return np.stack([value, low, np.where(unseen, np.inf, high)])


def linear_share(change: Floats, step: Floats) -> Fraction:
    """The share of the (outputs, inputs, blocks) changes that a slope explains, and its least."""
    # Scaling by a power of 2 loses no bit, and keeps the squares in range in any units.
    step = np.ldexp(step, -np.frexp(np.abs(step).max(axis=1, keepdims=True))[1])
    steps, products = np.sum(step**2, axis=1), np.sum(change * step, axis=-1)
    residuals = change - ratio(products, steps)[..., None] * step
    # White's (1980) standard error of the products' sum.
    error = np.sqrt(np.sum((residuals * step) ** 2, axis=-1))
    explained = np.stack([products, np.maximum(np.abs(products) - _SLOPE_ERRORS * error, 0)]) ** 2
    return Fraction(explained, (np.sum(change**2, axis=-1) * steps)[None])


def jansen(change: Floats, variance: Floats, resamples: Resamples) -> Fraction:
    """Total indices from the (outputs, factors, blocks) changes (Jansen 1999)."""
    return Fraction(resamples.means(change**2) / 2, variance)


def effective_blocks(terms: Floats) -> Floats:
    """Kish's effective count of (..., blocks) terms of one sign; NaN where all are 0."""
    return ratio(terms.sum(axis=-1) ** 2, np.einsum("...j,...j->...", terms, terms))


def heavy_tails(y: Floats, changes: Sequence[Floats]) -> Bools:
    """Which (outputs, factors) have a total index that rests on few blocks.

    The bootstrap knows only the blocks that were drawn. Where a few of them carry a sum, larger
    ones are likely to be missing, and the interval is too short. `y` holds the centred
    (outputs, runs, blocks) values, and `changes` each effect's (outputs, factors, blocks).
    """
    blocks, spread = y.shape[-1], _mean_squares(y)[:, None]
    # The limits are ours, and docs/warnings.md has their calibration. Squared changes have
    # longer tails than the variance even in tame models, so theirs is lower.
    least = min(blocks / 5, math.sqrt(blocks), _ENOUGH_EFFECTIVE)
    heavy_variance = effective_blocks(spread) < least
    heavy = np.zeros(changes[0].shape[:-1], dtype=bool)
    for change in changes:
        squares = change**2
        visible = squares.mean(axis=-1) / 2 > _VISIBLE * spread.mean(axis=-1)
        heavy |= visible & (heavy_variance | (effective_blocks(squares) < least / 4))
    return heavy


def heavy_tail_note(output: str, factors: Sequence[str], heavy: Bools) -> Note:
    text = (
        "For {output}, the shares of {inputs} rest on a few extreme blocks, as with a heavy tail "
        "or a rare event. Their intervals are then too narrow, and verdicts less sure than they "
        "look. Add blocks, or analyse a tamer output, such as the logarithm."
    )
    return Note("heavy_tail", text, [output], list(itertools.compress(factors, heavy)))


def hardly_moved(joint: Joint, before: Floats, after: Floats) -> Bools:
    """Which inputs are discrete, and hardly tried by the (blocks, inputs) steps."""
    untried = np.zeros(joint.k, dtype=bool)
    for i in np.flatnonzero(joint.discrete).tolist():
        moved, marginal = before[:, i] != after[:, i], joint.marginals[i]
        untried[i] = moved.sum() < _LEAST_MOVES
        if isinstance(marginal, Finite) and marginal.labels:
            untried[i] |= not np.isin(marginal.values, [before[moved, i], after[moved, i]]).all()
    return untried


def doubt_unmoved(findings: Findings, joint: Joint, before: Floats, after: Floats) -> None:
    """Open the upper bounds of the inputs that have `hardly_moved`.

    A step that does not move is a change of 0, so without moves any input would look fixable.
    """
    untried = hardly_moved(joint, before, after)
    if not untried.any():
        return
    factors = joint.factors_with(untried)
    for (_, measure), estimates in findings.estimates.items():
        if measure in (FIRST_ORDER, TOTAL_ORDER, FIXING_SHARE, SHAPLEY):
            high = estimates.numbers[2]
            high[factors & ~np.isnan(high)] = np.inf
    text = (
        f"{{inputs}} changed its value in fewer than {_LEAST_MOVES} blocks, or never took one of "
        "its categories, so its shares have no upper bound. Add blocks."
    )
    findings.notes.append(
        Note("unmoved", text, inputs=list(itertools.compress(joint.names, untried)))
    )


def add_indices(
    findings: Findings, outputs: Sequence[str], joint: Joint, found: list[dict[Measure, Floats]]
) -> None:
    """Add each effect's indices. Those of second order are of pairs, and come last."""
    pairs = found[0].pop(SECOND_ORDER, None)
    findings.add_effects(outputs, joint.effects, joint.factors, found)
    if pairs is not None and pairs.size:
        names = [f"{a}:{b}" for a, b in itertools.combinations(joint.factors, 2)]
        findings.add_effects(outputs, joint.effects, names, [{SECOND_ORDER: pairs}])


def note_on_series(findings: Findings, outputs: Outputs) -> None:
    """`note_on_indices` for each series, which varies if its weightiest point does."""
    for name, series in outputs.layout.series.items():
        weightiest = series.columns[outputs.shares[series.columns].argmax()]
        note_on_indices(findings, name, outputs.values[weightiest])


def note_on_indices(findings: Findings, output: str, y: Floats) -> None:
    """Say if an output's indices are undefined, or if one lies outside [0, 1]."""
    estimates = findings.select(output)
    values = np.concatenate([estimate.value for estimate in estimates])
    if np.isnan(values).all():
        if not output_range(y):
            findings.notes.append(constant_note(output, y, "its indices"))
            return
        text = "{Output} varies in too few runs to have indices; it needs more samples."
        findings.notes.append(Note("rarely_varies", text, [output]))
        # Unlike a constant output, this one has a say in the verdicts: nothing bounds its shares.
        for estimate in findings.select(output, FIXING_SHARE):
            estimate.numbers[2] = np.inf
        return
    beyond = np.fmax(-values, values - 1)
    if (excess := float(np.nanmax(beyond))) > _VISIBLE:
        names = np.concatenate([estimate.inputs for estimate in estimates])[beyond > _VISIBLE]
        text = (
            "For {output}, estimates for {inputs} lie outside [0, 1] by up to {figure:.1g}, and "
            "are shown as they are. That is sampling error; four times the samples would about "
            "halve it."
        )
        # An index near 0 falls below it half of the time, which is no reason for a warning.
        inputs, warning = list(dict.fromkeys(names.tolist())), excess > _NOTABLE
        findings.notes.append(Note("out_of_range", text, [output], inputs, [excess], warning))
