"""Jointly normal inputs, from the estimates of a fit and their covariance."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_floats, as_names, labels_of, numbered
from corrsens._errors import CorrsensError, listing, require_between, warn
from corrsens._inputs.definite import checked
from corrsens._inputs.marginals import Constant, Marginal, Normal
from corrsens._inputs.matrices import aligned, positions

_NONMEM_VARIANCE = re.compile(r"(OMEGA|SIGMA)\(\d+,\d+\)")


def of_estimates(
    mean: Any, covariance: Any, names: Sequence[str] | None, *, nearest: bool
) -> tuple[dict[str, Marginal], Floats]:
    """`normal_parts` of the arguments of `Inputs.normal`, which may have labels."""
    if isinstance(mean, Mapping):
        names, mean, covariance = _of_mapping(mean, covariance, names)
    means = as_floats(mean, "mean")
    if means.ndim == 2 and means.shape[1] == 1:
        means = means[:, 0]
    if means.ndim != 1:
        raise CorrsensError(f"mean must be a vector, not of shape {means.shape}")
    labels = labels_of(mean, "index")
    heads = labels_of(covariance) or labels_of(covariance, "index")
    if names is None:
        names = labels or heads
    elif bool(labels) != bool(heads) and tuple(names) != (labels or heads):
        raise CorrsensError(
            "names differs from the labels of the mean or the covariance, and the other has "
            "none, so its order is unknown; label both"
        )
    names = numbered("x", len(means)) if names is None else as_names(names, "names")
    if labels:
        means = means[positions(labels, names, "mean")]
    if len(means) != len(names):
        raise CorrsensError(f"there are {len(means)} means for {len(names)} names")
    matrix = aligned(covariance, names, "covariance")
    marginals, scaled = normal_parts(means, matrix, names, nearest=nearest)
    warn_of_copies(marginals)
    return marginals, scaled


def normal_parts(
    means: Floats, covariance: Floats, names: Sequence[str], *, nearest: bool
) -> tuple[dict[str, Marginal], Floats]:
    """The marginals and the correlation of jointly normal inputs. A row of zeros is a constant."""
    held = np.asarray(~(covariance.any(axis=0) | covariance.any(axis=1)))
    marginals: dict[str, Marginal] = {}
    for i, name in enumerate(names):
        require_between(f"the mean of {name!r}", float(means[i]))
        if held[i]:
            marginals[name] = Constant(float(means[i]))
        else:
            require_between(f"the variance of {name!r}", float(covariance[i, i]), 0)
            marginals[name] = Normal(float(means[i]), float(np.sqrt(covariance[i, i])))
    # Only the correlation is ever factored: scale alone can make a covariance singular.
    matrix = covariance.copy()
    matrix[held, held] = 1
    return marginals, checked(
        matrix, names, "covariance", sd=np.sqrt(np.diag(matrix)), nearest=nearest
    )


def _of_mapping(
    parameters: Mapping[Any, Any], covariance: Any, names: Sequence[str] | None
) -> tuple[tuple[str, ...], Floats, Floats]:
    """The names, means and covariance of numbers by name, or of lmfit's Parameters.

    lmfit's covariance covers only the parameters that vary. `names` reorders or else renames them.
    """
    keys, given = _names_of(parameters, covariance, names), list(parameters.values())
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


def _names_of(
    parameters: Mapping[Any, Any], covariance: Any, names: Sequence[str] | None
) -> tuple[str, ...]:
    """The parameters' own names, or the labels by which the covariance renames those of lmfit.

    lmfit's covariance has the parameters' order, so its labels rename them by position. A
    parameter's name in another place shows that the order is not theirs.
    """
    keys = as_names(parameters, "mean")
    labels = labels_of(covariance) or labels_of(covariance, "index") or ()
    is_fit = all(hasattr(each, "vary") for each in parameters.values())
    has_other_names = names is not None and as_names(names, "names") != labels
    if not is_fit or has_other_names or len(labels) != len(keys):
        return keys
    is_reordered = any(label in keys and label != keys[n] for n, label in enumerate(labels))
    return keys if is_reordered else labels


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
