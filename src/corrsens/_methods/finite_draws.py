"""What it means for a result that the inputs are known from a table of draws."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.joint import Joint
from corrsens._inputs.lost_correlation import Lost, lost_correlations
from corrsens._results import measures
from corrsens._results.findings import Findings
from corrsens._results.notes import Note

# Fewer effective draws get a warning. Vehtari et al. (2021) ask for as many from each chain.
_FEW = 100
# Ours: the noise of ranks, as a share of a conditional variance. At 300 draws with a correlation
# of 0.99 it is about 0.8, and a share of 0.5 that hung on that tie was off by 0.05.
_MOST_BLUR = 0.5
# The errors of these means of squares are proportional to their size.
_RELATIVE = (measures.FIXING_ERROR, measures.FIXING_SHARE, measures.TOTAL_ORDER)
_SHARES = (measures.FIRST_ORDER, measures.TOTAL_ORDER, measures.FIXING_SHARE, measures.SHAPLEY)
# Ours: the standard errors by which a lost correlation may exceed that of the draws, and its limit.
_LOST_ERRORS, _MOST_LOST = 2, 0.99
NOT_ALLOWED_FOR = "The measures take the distribution fitted to them as exact."
_INSTEAD = "fixing, find_fixable and propagation use the draws themselves."


def misfit_notes(joint: Joint) -> list[Note]:
    """For a method that uses the fitted copula: where that is unlike the draws."""
    if joint.draws is None:
        return []
    notes = []
    if names := list(compress(joint.names, joint.draws.constrained())):
        text = (
            "The draws of {inputs} obey a constraint, such as a fixed sum, which the points of "
            f"this method break, since they come from a fitted Gaussian copula. {_INSTEAD}"
        )
        notes.append(Note("broken_constraint", text, inputs=names))
    poor = compress(joint.names, joint.draws.misfits(joint.precision))
    if others := [name for name in poor if name not in names]:
        text = (
            "A Gaussian copula fits the draws of {inputs} poorly, as with a curved relation, a "
            "constraint or several modes. The measures describe that copula, and not the draws. "
            f"{_INSTEAD}"
        )
        notes.append(Note("poor_copula", text, inputs=others))
    blurred = compress(joint.names, joint.draws.blur(joint.precision) > _MOST_BLUR)
    if tied := [name for name in blurred if name not in names + others]:
        text = (
            "The draws are too few for how closely the other inputs determine {inputs}. The fitted "
            "copula ties them less closely, which inflates any effect of their small differences. "
            "Use more draws, or declare the distributions with their correlation."
        )
        notes.append(Note("blurred_copula", text, inputs=tied))
    lost = [
        each
        for each in lost_correlations(joint.draws, joint.matrix)
        if each.is_clear and joint.names[each.columns[0]] not in names + others
    ]
    if lost:
        text = (
            "The draws of {inputs} are correlated by up to {figure:.2f} more than the points of "
            "this method, whose copula cannot follow a discrete input. Variance shares can be off "
            "by as much. Analyse the draws for each value of the discrete input apart; or use "
            "fixing, find_fixable or propagation, which take the draws themselves."
        )
        notes.append(_lost_note(joint, lost, text, warning=True))
    return notes


def _lost_note(joint: Joint, lost: list[Lost], text: str, *, warning: bool) -> Note:
    inputs = [joint.names[i] for i in sorted({i for each in lost for i in each.columns})]
    largest = max(each.size for each in lost)
    return Note("lost_correlation", text, inputs=inputs, figures=[largest], warning=warning)


def size_notes(joint: Joint, consequence: str, *, least: float = 0) -> list[Note]:
    """How many independent draws the table is worth. Below `least`, or with few, it warns."""
    if joint.draws is None:
        return []
    rows, size = len(joint.draws.rows), joint.draws.effective_size
    text = f"The {rows:,} draws seem independent, but are only a sample. "
    if size < rows:
        copies = f", of which {joint.draws.copies:,} repeat another," if joint.draws.copies else ""
        text = f"The {rows:,} draws{copies} are worth about {size:,.0f} independent ones. "
    return [Note("effective_draws", text + consequence, warning=size < max(_FEW, least))]


def size_settings(joint: Joint) -> dict[str, float]:
    return {} if joint.draws is None else {"effective_draws": round(joint.draws.effective_size, 1)}


def widen_intervals(findings: Findings, joint: Joint, blocks: int) -> None:
    """Allow for the error of the table itself, which no number of blocks removes.

    A mean over n blocks has the variance σ²/n about the table's mean, and that has σ²/m about the
    true one, for m effective draws. So each side of an interval grows by √(1 + n/m).
    """
    if joint.draws is None:
        return
    factor = math.sqrt(1 + blocks / joint.draws.effective_size)
    for (_, measure), estimates in findings.estimates.items():
        _widen(estimates.numbers, factor, is_relative=measure in _RELATIVE)
    _widen_learning(findings, partial(_widen, factor=factor, is_relative=True))
    _allow_for_lost_correlation(findings, joint)


def _allow_for_lost_correlation(findings: Findings, joint: Joint) -> None:
    """Widen the shares for the correlation of discrete inputs that the copula lacks, and say so."""
    shares = {key: each for key, each in findings.estimates.items() if key[1] in _SHARES}
    lost = lost_correlations(joint.draws, joint.matrix) if joint.draws and shares else []
    if not lost:
        return
    r = min(max(each.size + _LOST_ERRORS * each.error for each in lost), _MOST_LOST)
    for (effect, _), estimates in shares.items():
        widen = _rescale if effect == measures.Effect.UNCORRELATED else _turn
        widen(estimates.numbers, r)
    _widen_learning(findings, partial(_turn, r=r))
    if not any(each.is_clear for each in lost):
        text = (
            "The points lack a correlation of {figure:.2g} between {inputs} that the draws show, "
            "since the copula cannot follow a discrete input. It is slight or may be chance, and "
            "the intervals of variance shares allow for it."
        )
        largest = max(lost, key=lambda each: each.size)
        findings.notes.append(_lost_note(joint, [largest], text, warning=False))


def _turn(numbers: Floats, r: float) -> None:
    """Widen the (3, ...) value, low and high of shares, for a lost correlation of up to `r`.

    In a linear model a share is the squared cosine of the angle between an input and the output.
    The correlation turns an input by arcsin r, and so changes that angle by no more.
    """
    angle = np.arcsin(np.sqrt(np.clip(numbers[0], 0, 1)))
    least, share, most = (
        np.sin(np.clip(angle + side * math.asin(r), 0, np.pi / 2)) ** 2 for side in (-1, 0, 1)
    )
    _add_margins(numbers, share - least, most - share)


def _rescale(numbers: Floats, r: float) -> None:
    """`_turn` for uncorrelated shares. Only variances change for them, by a factor from 1 - r."""
    _add_margins(numbers, numbers[0] * r, numbers[0] * r / (1 - r))


def _add_margins(numbers: Floats, down: Floats, up: Floats) -> None:
    value, low, high = numbers
    wider = value - np.hypot(value - low, down), value + np.hypot(high - value, up)
    numbers[1:] = np.where(np.isfinite(numbers[1:]), wider, numbers[1:])


def _widen_learning(findings: Findings, widen: Callable[[Floats], None]) -> None:
    for steps in findings.learning.values():
        for n, step in enumerate(steps):
            # Once all inputs that act are learnt, nothing remains under any distribution.
            if step.high:
                numbers = np.array([step.remaining, step.low, step.high])
                widen(numbers)
                steps[n] = replace(step, low=float(numbers[1]), high=float(numbers[2]))


def _widen(numbers: Floats, factor: float, *, is_relative: bool) -> None:
    """Move the ends among the (3, ...) value, low and high, in place."""
    value, ends = numbers[0], numbers[1:]
    with np.errstate(all="ignore"):
        wider = value + factor * (ends - value)
        if is_relative:
            is_positive = (value > 0) & (ends >= 0)
            wider = np.where(is_positive, value * (ends / value) ** factor, wider)
    ends[:] = np.where(np.isfinite(ends), wider, ends)
