"""Upper ends for inferred shares of fixing that allow for changes which no block has shown."""

import math
from itertools import compress

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.joint import Joint
from corrsens._methods.designs.transform import Pairs
from corrsens._methods.fixing.categories import blocks_for_categories, rare_category_note
from corrsens._methods.outputs.outputs import Outputs
from corrsens._methods.outputs.rounding import output_range
from corrsens._methods.outputs.steps import step_sizes
from corrsens._results.findings import Findings
from corrsens._results.measures import FIRST_ORDER, FIXING_SHARE, TOTAL_ORDER

# Ours: an input is tied to the others from this P_ii, where they explain a fifth of its score's
# variance. Its changes are rare if at most this share of the blocks has any.
_TIED, _RARE = 1.25, 0.05


def allow_for_unseen(
    findings: Findings,
    joint: Joint,
    outputs: Outputs,
    pairs: Pairs,
    confidence: float,
    *,
    on_grid: bool = False,
) -> None:
    """Raise the upper ends, which the bootstrap takes only from the changes that it is given.

    `pairs` move each factor alone. An output with steps may have some unseen ones: as many as a
    Poisson count of 0 allows. And where a correlated input hardly ever changed an output, nothing
    tells how often it would once it is fixed, and so parted from the others.
    """
    layout, blocks = outputs.layout, outputs.values.shape[1]
    unseen = -math.log((1 - confidence) / 2) / blocks
    is_tied = joint.inflation > _TIED if joint.dependent else np.zeros(1, dtype=bool)
    for place, output in enumerate(layout.outputs):
        # Views of the columns, since a copy of a long series would double the memory.
        columns = np.flatnonzero(layout.owner == place)
        y = [outputs.values[n] for n in columns]
        for estimate in findings.select(output, FIXING_SHARE)[-1:]:
            value, _, high = estimate.numbers
            # A grid gives few values to any output, but seldom only two.
            if not on_grid or _has_two_values(y):
                least = value + unseen * _step_share(y, layout.weights[columns])
                high[:] = np.where(least > high, least, high)
            if is_tied.any():
                high[is_tied & (_share_moved(y, pairs) <= _RARE) & ~np.isnan(high)] = np.inf
    # A block draws each input twice.
    allow_for_rare_values(findings, joint, blocks, draws_each=2)


def allow_for_rare_values(
    findings: Findings, joint: Joint, blocks: int, *, draws_each: int
) -> None:
    """Open the upper ends of the inputs whose rare values so few blocks may have missed."""
    needed = np.ceil(blocks_for_categories(joint) / draws_each).astype(int)
    # For categories, the runs themselves tell which were missed.
    is_rare = (needed > blocks) & ~joint.categorical
    opened = np.zeros(len(joint.factors), dtype=bool)
    for (_, measure), estimates in findings.estimates.items():
        if measure in (FIRST_ORDER, TOTAL_ORDER, FIXING_SHARE):
            high = estimates.numbers[2]
            is_bounded = joint.factors_with(is_rare) & np.isfinite(high)
            high[is_bounded] = np.inf
            opened |= is_bounded.any(axis=0)
    if opened.any():
        remedy = f"It takes {needed[is_rare & opened[joint.factor_of]].max():,} blocks"
        findings.notes.append(rare_category_note(list(compress(joint.factors, opened)), remedy))


def _has_two_values(y: list[Floats]) -> bool:
    seen = np.empty(0)
    for column in y:
        seen = np.union1d(seen, column)
        if len(seen) > 2:
            return False
    return len(seen) == 2


def _share_moved(y: list[Floats], pairs: Pairs) -> Floats:
    """For each factor, the share of the blocks in which its step changed any of the columns."""
    each, moved = np.arange(len(y[0]))[:, None], np.zeros(1, dtype=bool)
    for column in y:
        moved = moved | (column[each, pairs.after] != column[each, pairs.before])
    return np.asarray(moved.mean(axis=0))


def _step_share(y: list[Floats], weights: Floats) -> float:
    """The squared step over the variance, from the (blocks, runs) columns of one output."""
    steps = step_sizes(np.array([column[:, 0] for column in y]))
    unit = max(map(output_range, y)) if steps.any() else 0
    if not unit:
        return 0.0
    variance = weights @ [np.var(column / unit) for column in y]
    return float(weights @ (steps / unit) ** 2 / variance)
