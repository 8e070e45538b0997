"""A result's table as arrays, since selecting rows of thousands of frames would take long."""

from collections import defaultdict

import numpy as np

import corrsens as cs
from corrsens._arrays import Floats


def estimates(result: cs.Result) -> dict[tuple[str, str], Floats]:
    """By (output, measure), the (3, inputs) value, low and high. There must be one effect only."""
    rows = defaultdict(list)
    for output, _, _, measure, *numbers in result.to_frame().to_numpy().tolist():
        rows[output, measure].append(numbers)
    return {key: np.transpose(numbers) for key, numbers in rows.items()}
