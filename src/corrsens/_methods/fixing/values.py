"""The values at which inputs are fixed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_mapping
from corrsens._errors import CorrsensError, suggestion
from corrsens._inputs.joint import Joint
from corrsens._inputs.values import as_value


def fixing_values(joint: Joint, at: Mapping[str, float | str] | None) -> Floats:
    """A value for each input: the one that `at` gives, or else its median or likeliest category."""
    values = np.array([marginal.nominal for marginal in joint.marginals])
    for name, given in (at or {}).items():
        if name not in joint.names:
            raise CorrsensError(
                f"at names {name!r}, which is no input that varies; {suggestion(name, joint.names)}"
            )
        place = joint.names.index(name)
        marginal = joint.marginals[place]
        value, (low, high) = as_value(marginal, given, f"at[{name!r}]"), marginal.support
        # Draws show what is likely, and not what is possible.
        if not (low <= value <= high or joint.draws or marginal.labels):
            raise CorrsensError(f"at[{name!r}] is {value:g}, outside [{low:g}, {high:g}]")
        values[place] = value
    return values


def as_values(at: Any) -> dict[str, float | str] | None:
    """The argument `at` of a public function, as a plain dictionary."""
    return None if at is None else as_mapping(at, "at takes the names of inputs with their values")
