"""The values at which inputs are fixed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_mapping
from corrsens._errors import CorrsensError, listing, suggestion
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


def values_keeping_constraints(joint: Joint, at: Mapping[str, float | str] | None) -> Floats:
    """Like `fixing_values`, but the columns of a constraint get values that keep it.

    These are their means, or a row near them. If `at` names only some, the others make up for it.
    """
    is_given = np.array([name in (at or {}) for name in joint.names])
    values = joint.central_values(np.where(is_given, fixing_values(joint, at), np.nan))
    low, high = np.array([marginal.support for marginal in joint.marginals]).T
    is_forced_out = ~is_given & ((values < low) | (values > high))
    forced = [columns for columns in joint.constraints if is_forced_out[columns].any()]
    for columns in joint.broken_by(values[None]) + forced:
        names = np.array(joint.names)[columns]
        raise CorrsensError(
            f"the draws of {listing(names)} obey a constraint, such as a fixed sum, which does not "
            f"allow what at gives for {listing(names[is_given[columns]])}; give values for all of "
            f"them that keep it, or for none"
        )
    return values


def as_values(at: Any) -> dict[str, float | str] | None:
    """The argument `at` of a public function, as a plain dictionary."""
    return None if at is None else as_mapping(at, "at takes the names of inputs with their values")
