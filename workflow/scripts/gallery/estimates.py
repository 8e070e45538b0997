"""A result's table as arrays, since making thousands of frames would take long."""

import corrsens as cs
from corrsens._arrays import Floats
from corrsens._views.result import estimates_of


def estimates(result: cs.Result) -> dict[tuple[str, str], Floats]:
    """By (output, measure), the (3, inputs) value, low and high. For one effect and no series."""
    return {
        (output, each.measure.name): each.numbers
        for output in result.outputs
        for each in estimates_of(result, output)
    }
