"""Warnings where fixing or tying makes points that a table of draws rules out."""

from collections.abc import Iterable

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._errors import listing
from corrsens._inputs.joint import Joint
from corrsens._inputs.ties import Ties

# Ours, by judgement. A tie is out of range by this share of an sd, which forgives rounding. Chance
# takes a close fit beyond the range in a row or two, so it counts from this share and number on.
_MARGIN, _SHARE_OUTSIDE, _ROWS_OUTSIDE = 0.01, 0.005, 8


def fixing_cautions(joint: Joint, sets: Iterable[Bools], values: Floats, remedy: str) -> list[str]:
    """Tell where any of the `sets` of columns breaks a constraint at these values."""
    if not (joint.draws and joint.constraints):
        return []
    broken, constrained = np.zeros(joint.k, dtype=bool), joint.draws.constrained()
    for fixed in sets:
        if (fixed & constrained).any():
            for columns in joint.broken_by(np.where(fixed, values, joint.draws.rows)):
                broken[columns] = True
    if not broken.any():
        return []
    return [
        f"The draws of {_names(joint, broken)} obey a constraint, such as a fixed sum, which "
        f"fixing breaks here. {remedy}, or fix them together at values that keep it, such as "
        f"their means."
    ]


def tying_cautions(joint: Joint, all_ties: Iterable[Ties]) -> list[str]:
    """Tell where any of the ties leaves the range of the draws, or breaks a constraint."""
    if not joint.draws:
        return []
    rows, cautions = joint.draws.rows, []
    outside, broken = np.zeros((2, joint.k), dtype=bool)
    for ties in all_ties:
        points = ties.apply(rows)
        outside[ties.tied] |= _leaves_range(rows[:, ties.tied], points[:, ties.tied])
        for columns in joint.broken_by(points):
            broken[columns] = True
    if outside.any():
        cautions.append(
            f"Tied by least squares, {_names(joint, outside)} can leave the range of the draws, as "
            f"a negative share would. Check that the model takes such values, or leave it free."
        )
    if broken.any():
        cautions.append(
            f"The draws of {_names(joint, broken)} obey a constraint, such as a fixed sum, which "
            f"the ties can miss, since each discrete input is rounded to one of its own values. "
            f"Tie only one of them, or all."
        )
    return cautions


def _leaves_range(drawn: Floats, fitted: Floats) -> Bools:
    """Which columns do so often, or ever take a sign that no draw has."""
    low, high, margin = drawn.min(axis=0), drawn.max(axis=0), _MARGIN * drawn.std(axis=0)
    outside = np.sum((fitted < low - margin) | (fitted > high + margin), axis=0)
    turns_negative = (low >= 0) & (fitted.min(axis=0) < -margin)
    turns_positive = (high <= 0) & (fitted.max(axis=0) > margin)
    is_often = outside >= max(_ROWS_OUTSIDE, _SHARE_OUTSIDE * len(drawn))
    return np.asarray(is_often | turns_negative | turns_positive)


def _names(joint: Joint, columns: Bools) -> str:
    return listing(np.array(joint.names)[columns])
