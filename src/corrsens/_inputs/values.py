"""Single values of an input, as users give them and as they are shown."""

import math
import numbers
from typing import Any

import numpy as np

from corrsens._errors import CorrsensError, require_between, suggestion
from corrsens._inputs.marginals import Marginal


def as_value(marginal: Marginal, given: Any, what: str) -> float:
    """The number that stands for a value in the points. A category is given by its label."""
    if marginal.labels:
        return float(_position(marginal.labels, given, what))
    if marginal.whole and isinstance(given, bool | np.bool_):
        return float(given)
    require_between(what, given)
    if marginal.whole and given % 1:
        raise CorrsensError(f"{what} must be a whole number, not {given!r}")
    return float(given)


def shown_value(marginal: Marginal, value: float) -> float | str:
    """A category's label, or else the number."""
    return marginal.labels[int(value)] if marginal.labels else value


def _position(labels: tuple[str, ...], given: Any, what: str) -> int:
    if str(given) in labels and not isinstance(given, float):
        return labels.index(str(given))
    if isinstance(given, numbers.Real):
        # YAML reads the labels 010 and true as numbers.
        readings = [_number(label) for label in labels]
        if readings.count(float(given)) == 1:
            return readings.index(float(given))
        # A position, as the points have it, will do where no label could be taken for one.
        if all(map(math.isnan, readings)) and float(given) in range(len(labels)):
            return int(float(given))
    raise CorrsensError(f"{what} is {given!r}, which is no label; {suggestion(given, labels)}")


def _number(label: str) -> float:
    try:
        return float({"true": "1", "false": "0"}.get(label.lower(), label))
    except ValueError:
        return math.nan
