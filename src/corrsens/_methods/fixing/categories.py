"""Rare values of discrete inputs. Unlike other rare events they are known before any run.

So no verdict may overlook one. But a count has ever rarer values without end, and only those that
stand out can be asked for.
"""

from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._inputs.joint import Joint
from corrsens._inputs.marginals import Marginal
from corrsens._methods.fixing.notes import blocks_to_see
from corrsens._results.notes import Note

# All ours; docs/fixing.md has what they find and cost.
# A declared table of so few values is like a list of categories.
_FEW_VALUES = 10
# The common values have this much of the probability. The rest is no tail of theirs if it falls
# short of their trend by this factor. Poisson and binomial tails fall short by 4 at most.
_COMMON, _CLIFF = 0.95, 10
# A count needs no more blocks than any other input for values that are as likely as this.
_ORDINARY = 0.1
# The blocks for anything rarer would overflow an integer, and no plan comes near these.
_NEVER = 1e-15


def blocks_for_categories(joint: Joint) -> Ints:
    """For each input, the blocks that would hardly miss its rare values; 0 if it has none."""
    rarest = map(_rarest_event, joint.marginals)
    return np.array([0 if each is None else blocks_to_see(max(each, _NEVER)) for each in rarest])


def _rarest_event(marginal: Marginal) -> float | None:
    """The probability of the rarest value, or set of values, that must show."""
    if (masses := marginal.masses()) is None:
        return None
    values, shares = masses
    if marginal.labels or len(values) == 2 or (marginal.listed and len(values) <= _FEW_VALUES):
        return float(shares.min())
    rarest = min(_farthest_values(values - marginal.nominal, shares), _beyond_a_cliff(shares))
    return rarest if rarest < _ORDINARY else None


def _farthest_values(distances: Floats, shares: Floats) -> float:
    """The probability of those that carry half of the mean squared distance."""
    order = np.argsort(-np.abs(distances), kind="stable")
    carried = np.cumsum((shares * distances**2)[order])
    return float(shares[order][: np.searchsorted(carried, carried[-1] / 2) + 1].sum())


def _beyond_a_cliff(shares: Floats) -> float:
    """The probability of all but the common values, if it is abruptly lower than theirs; else 1."""
    falling = np.sort(shares)[::-1]
    last = int(np.searchsorted(np.cumsum(falling), _COMMON))
    trend = falling[last] ** 2 / falling[max(last - 1, 0)]
    rest = float(falling[last + 1 :].sum())
    return rest if 0 < rest < trend / _CLIFF else 1.0


def rare_category_note(inputs: Sequence[str], remedy: str) -> Note:
    text = (
        "The cost of fixing {inputs} has no upper bound, since so few blocks may miss a rare "
        f"category or value. {remedy}."
    )
    return Note("rare_category", text, inputs=inputs)
