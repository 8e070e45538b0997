"""A logarithmic axis for shares of the variance, around a threshold."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.axis import Axis


def lay_out_decades(
    axis: Axis, shares: Iterable[float], threshold: float, *, most_ticks: int
) -> tuple[int, int]:
    """Mark whole decades, and give the exponents of the ends. Tiny shares lie beyond the first.

    The axis is linear in the logarithm, since matplotlib's own takes long to draw its ticks.
    """
    centre = math.log10(threshold)
    logs = np.log10([threshold, *(share for share in shares if 0 < share < math.inf)])
    first = max(math.floor(logs.min() - 1), math.floor(centre) - 4)
    last = math.ceil(max(logs.max(), centre + 0.5))
    ticks = range(first, last + 1, math.ceil((last - first) / (most_ticks - 1)))
    axis.set_ticks(ticks, [_power_in_percent(tick) for tick in ticks])
    axis.grid(color="0.92")
    axis.axes.set_axisbelow(True)
    return first, last


def _power_in_percent(exponent: int) -> str:
    """Written out as long as that leaves room for the next label."""
    power = exponent + 2
    return f"{10.0**power:,g}%" if -4 <= power <= 4 else f"$10^{{{power}}}$%"
