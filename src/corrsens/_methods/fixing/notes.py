"""What a measured fixing error cannot show, as notes."""

import math
from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._methods.fixing.error import carrying_blocks, tail_index
from corrsens._results.notes import Note

# An event counts as seen if the blocks miss it with at most this probability. Ours: it leaves room
# within the 5% of the guarantee.
MISS = 0.02
# A tail counts as heavy with few blocks in effect, or with a few more and a high tail index. Ours;
# docs/gallery.md has how many wrong answers escape the note.
_FEW_BLOCKS, _SOME_BLOCKS, _HIGH_INDEX = 8, 32, 1.1


def rarest_seen(blocks: int) -> float:
    """The probability of the rarest event that so many blocks would hardly have missed."""
    return float(1 - MISS ** (1 / blocks))


def blocks_to_see(probability: float) -> int:
    """The inverse of `rarest_seen`."""
    return math.ceil(math.log(MISS) / math.log1p(-probability))


def has_heavy_tail(deviations: Floats, changes: Floats) -> Bools:
    """(..., outputs): whether few blocks carry the mean square of the changes, or the variance."""
    fewest = np.minimum(carrying_blocks(changes), carrying_blocks(deviations))
    index = tail_index(changes**2)
    is_steep = np.isfinite(index) & (index > _HIGH_INDEX)
    is_few = fewest < np.where(is_steep, _SOME_BLOCKS, _FEW_BLOCKS)
    return np.asarray(is_few & changes.any(axis=-1))


def heavy_tail_note(
    output: str, inputs: Sequence[str], remedy: str, *, warning: bool = True
) -> Note:
    text = (
        "For {output}, a few blocks carry the cost of fixing {inputs}, or the variance. With such "
        f"a heavy tail, or so few blocks, the true cost can lie above its upper bound. {remedy}."
    )
    return Note("heavy_tail", text, [output], inputs, warning=warning)


def steps_note(blocks: int) -> Note:
    """For a set that would take more blocks to verify than the search has draws."""
    rarest = rarest_seen(blocks)
    digit = 10.0 ** math.floor(math.log10(rarest))
    rarest = math.floor(rarest / digit) * digit
    text = (
        f"An output moves in steps, as a yes/no answer or a rounded number does, so a few unseen "
        f"steps would cost more than the threshold. Verifying the proposed set takes about "
        f"{blocks:,} blocks of 2 runs, and the search has too few draws left. It has enough with "
        f"rarest = {np.format_float_positional(rarest, 1, fractional=False)}. It is cheaper to "
        f"analyse the smooth quantity behind the steps, if the model has one."
    )
    return Note("steps", text)


def no_change_note(
    outputs: Sequence[str], inputs: Sequence[str], blocks: int, *, warning: bool
) -> Note:
    text = (
        "All changes of {output} were zero when {inputs} stood fixed. An effect in fewer than 1 "
        f"of {1 / rarest_seen(blocks):,.0f} cases may have been missed by these {blocks:,} "
        "blocks, whatever its size."
    )
    return Note("no_change", text, outputs, inputs, warning=warning)


def failed_when_fixed_note(failures: int) -> Note:
    text = (
        f"With inputs fixed, the model failed in {failures:,} of its runs at draws where it "
        f"works otherwise. That counts as a change without bound, against fixing those inputs."
    )
    return Note("failed_when_fixed", text)


def constant_note(output: str) -> Note:
    text = (
        "{Output} was constant over the draws of the inputs, so {its} fixing errors are undefined. "
        "Only a change of it counts against fixing."
    )
    return Note("constant", text, [output])
