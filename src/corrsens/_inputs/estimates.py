"""Estimates that follow others, and so have no variance of their own in a fit's covariance."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_floats, as_names
from corrsens._errors import CorrsensError, listing, warn
from corrsens._inputs.marginals import Marginal
from corrsens._inputs.matrices import aligned

_NONMEM_VARIANCE = re.compile(r"(OMEGA|SIGMA)\(\d+,\d+\)")


def of_mapping(
    parameters: Mapping[Any, Any], covariance: Any, names: Sequence[str] | None
) -> tuple[tuple[str, ...], Floats, Floats]:
    """The names, means and covariance of numbers by name, or of lmfit's Parameters.

    lmfit's covariance covers only the parameters that vary. `names` reorders or else renames them.
    """
    keys, given = as_names(parameters, "mean"), list(parameters.values())
    means = as_floats([getattr(each, "value", each) for each in given], "mean")
    if means.ndim != 1:
        raise CorrsensError("mean must have one number for each name")
    if covariance is None:
        raise CorrsensError("covariance is None; did the fit estimate its uncertainties?")
    derived = [key for key, each in zip(keys, given, strict=True) if getattr(each, "expr", None)]
    free = [n for n, each in enumerate(given) if getattr(each, "vary", True)]
    if np.shape(covariance) == (len(keys), len(keys)):
        free, derived = list(range(len(keys))), []
    matrix = np.zeros((len(keys), len(keys)))
    matrix[np.ix_(free, free)] = aligned(covariance, [keys[n] for n in free], "covariance")
    names = keys if names is None else as_names(names, "names")
    if len(names) != len(keys):
        raise CorrsensError(f"there are {len(keys)} means for {len(names)} names")
    if derived:
        warn(
            f"the fit computes {listing(derived)} from other parameters, but here each is held at "
            f"its estimate; if the model needs one, let it compute that anew"
        )
    order = [keys.index(name) for name in names] if set(names) == set(keys) else range(len(keys))
    return names, means[order], matrix[np.ix_(order, order)]


def warn_of_copies(marginals: Mapping[str, Marginal], fixed: Collection[str] = ()) -> None:
    """NONMEM gives a block that is the SAME as another its estimates, and a covariance of 0."""
    variances = {name: m for name, m in marginals.items() if _NONMEM_VARIANCE.fullmatch(name)}
    varying = {(name[0], m.nominal): name for name, m in variances.items() if not m.constant}
    copies = [
        f"{name} for {varying[name[0], m.nominal]}"
        for name, m in variances.items()
        if m.constant and m.nominal and (name[0], m.nominal) in varying and name not in fixed
    ]
    if copies:
        warn(
            f"a SAME block's copy is held while its original varies: {', '.join(copies)}. Let the "
            f"model use the original in both places, or its effect comes out wrong; in a study, "
            f"then list the copy under `fixed`"
        )
