"""Telling an output that only rounding moves from one that is honestly small.

Size cannot tell: 1e-20 is a fine value in SI units. Digits can. A difference of nearly equal
numbers, such as a balance that should be 0, keeps only the last few of their 53 bits, while a small
product has all of them. All limits here are ours; docs/warnings.md gives their calibration.
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from corrsens._arrays import Floats
from corrsens._results.notes import Note

_EPSILON = float(np.finfo(float).eps)
# A range of so many steps between neighbouring floats is rounding for certain, or perhaps.
_CERTAIN_STEPS, _POSSIBLE_STEPS = 8, 1024
# Larger numbers with few bits may be counts, or shares such as 3/1024.
_LARGEST_RESIDUAL = 1e-4
# The relative error of a number that was written to a file with six digits.
_PRINTING = 5e-6
_ENOUGH_VALUES = 1024


def output_range(y: Floats) -> float:
    """The range of an output; 0 where only rounding moves it, as with a conserved quantity."""
    low, high = float(y.min()), float(y.max())
    size = max(-low, high)
    if high - low <= _CERTAIN_STEPS * math.ulp(size):
        return 0.0
    if size < _LARGEST_RESIDUAL and _has_few_bits(y):
        return 0.0
    return high - low


def _has_few_bits(y: Floats) -> bool:
    """Whether most distinct values are a small whole number times a power of 2."""
    mantissas = np.frexp(np.unique(np.abs(y[y != 0])))[0]
    # Among a handful of values, a match to ten bits could be chance.
    whole = mantissas * (2**10 if len(mantissas) >= 8 else 2**3)
    printed = np.abs(whole - np.rint(whole)) <= _PRINTING * whole
    exact = mantissas * 2**16 % 1 == 0
    return bool(np.sum(exact | printed) > len(mantissas) / 2)


def constant_note(output: str, y: Floats, undefined: str) -> Note:
    """The note for an output whose `output_range` is 0."""
    size = float(np.abs(y).max())
    if np.ptp(y) <= _CERTAIN_STEPS * math.ulp(size):
        text = "{Output} is constant, up to rounding, so " + undefined + " are undefined."
        return Note("constant", text, [output])
    text = (
        "{Output} is only rounding noise, of at most {figure:.0e}: its values have the few "
        "binary digits that a difference of equal numbers leaves. It counts as constant, so "
        f"{undefined} are undefined. If it is real, give it in units that bring it near 1."
    )
    return Note("rounding_noise", text, [output], figures=[size])


def possible_noise_notes(x: Floats, outputs: Sequence[str], values: Floats) -> list[Note]:
    """Notes on outputs that may be rounding noise, on evidence too weak to set them aside."""
    text = (
        "{Output} may be only rounding noise: it varies by {figure:.0e}, in the last digits of "
        "the numbers that it comes from. If so, leave it out, since its measures count in "
        "rankings and verdicts like any other's."
    )
    largest = functools.cache(lambda: float(max(np.abs(x).max(), np.abs(values).max())))
    return [
        Note("possible_noise", text, [output], figures=[float(np.ptp(y))])
        for output, y in zip(outputs, values, strict=True)
        if _may_be_noise(y, largest) and output_range(y)
    ]


def _may_be_noise(y: Floats, largest: Callable[[], float]) -> bool:
    """`largest` gives the size of the largest input or output, which takes a pass over all."""
    low, high = float(y.min()), float(y.max())
    size = max(-low, high)
    if high - low <= _POSSIBLE_STEPS * math.ulp(size):
        return True
    if not low < 0 < high:  # Rounding errs to both sides.
        return False
    # A relative error has all its bits, but is often exactly 0, which a real quantity seldom is.
    if _EPSILON / 8 <= size <= 64 * _EPSILON and np.mean(y == 0) > 0.01:
        return True
    if not _has_few_bits(y.flat[:_ENOUGH_VALUES]):
        return False
    # The residual of large numbers is not small itself. Whole numbers may be counts, though.
    steps = 2**20 if (y % 1).any() else 64
    return size <= steps * _EPSILON * largest()
