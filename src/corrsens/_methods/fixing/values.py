"""The values at which inputs are fixed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_mapping
from corrsens._errors import CorrsensError, require_between, suggestion
from corrsens._inputs.joint import Joint


def default_values(joint: Joint) -> Floats:
    """Where each input is fixed unless the user says otherwise: at its median."""
    return np.array([marginal.from_unit(np.array([0.5]))[0] for marginal in joint.marginals])


def fixing_values(joint: Joint, at: Mapping[str, float] | None) -> Floats:
    """A value for each input: the one that `at` gives, or else its default."""
    values = default_values(joint)
    for name, value in (at or {}).items():
        if name not in joint.names:
            raise CorrsensError(
                f"at names {name!r}, which is no input that varies; {suggestion(name, joint.names)}"
            )
        require_between(f"at[{name!r}]", value)
        place = joint.names.index(name)
        low, high = joint.marginals[place].support
        if not low <= value <= high:
            raise CorrsensError(f"at[{name!r}] is {value:g}, outside [{low:g}, {high:g}]")
        values[place] = value
    return values


def as_values(at: Any) -> dict[str, float] | None:
    """The argument `at` of a public function, as a plain dictionary."""
    return None if at is None else as_mapping(at, "at takes the names of inputs with their values")
