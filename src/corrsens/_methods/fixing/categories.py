"""Rare categories. Unlike other rare events they are declared, so no verdict may overlook one."""

import math
from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Ints
from corrsens._inputs.discrete import Finite
from corrsens._inputs.joint import Joint
from corrsens._inputs.marginals import Marginal
from corrsens._methods.fixing.notes import blocks_to_see
from corrsens._results.notes import Note


def blocks_for_categories(joint: Joint) -> Ints:
    """For each input, the blocks that would hardly miss its rarest category; 0 if it has none."""
    rarest = map(_rarest_category, joint.marginals)
    return np.array([0 if each is None else blocks_to_see(each) for each in rarest])


def _rarest_category(marginal: Marginal) -> float | None:
    """Its probability. Yes and no are categories too."""
    if isinstance(marginal, Finite) and marginal.labels:
        return float(marginal.probabilities[marginal.probabilities > 0].min())
    if marginal.discrete and marginal.support == (0, 1):
        variance = min(marginal.sd**2, 0.25)  # It is p (1 - p).
        return 2 * variance / (1 + math.sqrt(1 - 4 * variance))
    return None


def rare_category_note(inputs: Sequence[str], remedy: str) -> Note:
    text = (
        "The cost of fixing {inputs} has no upper bound, since so few blocks may miss a rare "
        f"category. {remedy}."
    )
    return Note("rare_category", text, inputs=inputs)
