"""Distributions by name, as study files and SALib's problems give them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from corrsens._arrays import as_names, numbered
from corrsens._errors import CorrsensError, listing, require_between, suggestion
from corrsens._inputs.discrete import Categorical, Finite, Integers
from corrsens._inputs.marginals import Constant, Marginal, Normal, Uniform, as_marginal

PARAMETERS = {
    "normal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "lognormal": ("meanlog", "sdlog"),
    "loguniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "pert": ("low", "mode", "high"),
    "truncated_normal": ("low", "high", "mean", "sd"),
    "integer": ("low", "high"),
    "boolean": ("p",),
    "categorical": ("values", "probabilities"),
}
_DEFAULTS = {"truncated_normal": {"low": -math.inf, "high": math.inf}, "boolean": {"p": 0.5}}
_QUANTILE = re.compile(r"q(0?\.\d+)")
# What other programs call a family, where that resembles no name here.
_OTHER_NAMES = {
    "weibull": "weibull_min",
    "gaussian": "normal",
    "exponential": "expon",
    "binomial": "binom",
    "negative_binomial": "nbinom",
    "student": "t",
    "student_t": "t",
    "gumbel": "gumbel_r",
    "discrete": "categorical",
    "choice": "categorical",
}
_FROM_SALIB = {
    "unif": "uniform",
    "norm": "normal",
    "lognorm": "lognormal",
    "logunif": "loguniform",
    "truncnorm": "truncated_normal",
}
SALIB_KINDS = (*_FROM_SALIB, "triang", "weibull")


def declared_marginals(
    given: Mapping[str, Any] | Sequence[Any],
) -> tuple[tuple[str, ...], list[Marginal]]:
    """The names and marginals of a mapping, or of a sequence, whose inputs are numbered."""
    if not isinstance(given, Mapping | Sequence) or not given:
        raise CorrsensError("Inputs needs a mapping from names to distributions, not empty")
    if not isinstance(given, Mapping):
        given = dict(zip(numbered("x", len(given)), given, strict=True))
    names, marginals = as_names(given, "inputs"), []
    for name, distribution in given.items():
        try:
            marginals.append(declared_marginal(distribution))
        except CorrsensError as error:
            raise CorrsensError(f"input {name!r}: {error}") from None
    return names, marginals


def declared_marginal(given: Any) -> Marginal:
    """The marginal of a SciPy distribution, a `Categorical`, or the keys of a study file."""
    if isinstance(given, Categorical):
        return given._marginal
    if not isinstance(given, Mapping):
        return as_marginal(given)
    if not isinstance(given.get("distribution"), str):
        raise CorrsensError("the key 'distribution' is missing")
    return named_marginal(**{str(key): value for key, value in given.items()})


def named_marginal(distribution: str, **given: Any) -> Marginal:
    """One of `PARAMETERS`, or any ``scipy.stats`` family under SciPy's own names."""
    if distribution == "categorical":
        if set(given) - {"probabilities"} != {"values"}:
            raise _wrong_keys(distribution, given)
        return Categorical(**given)._marginal
    defaults = _DEFAULTS.get(distribution, {})
    for name, value in given.items():
        if not (isinstance(value, float) and value == defaults.get(name)):
            require_between(name, value)
    if distribution not in PARAMETERS:
        return _scipy_marginal(distribution, given)
    if distribution in ("normal", "lognormal") and any(map(_QUANTILE.fullmatch, given)):
        given = _from_quantiles(distribution, given)
    if set(defaults | given) != set(PARAMETERS[distribution]):
        raise _wrong_keys(distribution, given)
    if distribution == "truncated_normal" and not {"low", "high"} & set(given):
        raise _wrong_keys(distribution, given)
    given = defaults | given
    for name in {"sd", "sdlog"} & set(given):
        if given[name]:
            require_between(name, given[name], 0)
    if "low" in given:
        return _bounded_marginal(distribution, **given)
    if distribution == "normal":
        return Normal(given["mean"], given["sd"]) if given["sd"] else Constant(given["mean"])
    if distribution == "boolean":
        if not 0 <= given["p"] <= 1:
            raise CorrsensError(f"p must lie between 0 and 1, not {given['p']:g}")
        return Finite(np.array([0.0, 1.0]), np.array([1.0 - given["p"], given["p"]]))
    require_between("meanlog", given["meanlog"], -700, 700)
    median = math.exp(given["meanlog"])
    if not given["sdlog"]:
        return Constant(median)
    return _scipy_marginal("lognorm", {"s": given["sdlog"], "scale": median})


def _wrong_keys(distribution: str, given: Mapping[str, Any]) -> CorrsensError:
    keys = listing(PARAMETERS[distribution])
    if distribution in ("normal", "lognormal"):
        keys += ", or two quantiles such as 'q0.05', 'q0.95'"
    if distribution == "truncated_normal":
        keys += " (one bound may be left out)"
    return CorrsensError(
        f"a {distribution} distribution takes {keys}; found {listing(given) or 'none'}"
    )


def _from_quantiles(distribution: str, given: Mapping[str, float]) -> dict[str, float]:
    """The usual parameters of a normal or lognormal distribution that has two quantiles."""
    quantiles = {float(m[1]): given[m[0]] for m in map(_QUANTILE.fullmatch, given) if m}
    if len(given) != 2 or len(quantiles) != 2 or 0 in quantiles:
        raise _wrong_keys(distribution, given)
    (p, lower), (q, upper) = sorted(quantiles.items())
    if lower > upper:
        raise CorrsensError(f"q{p:g} ({lower:g}) must be below q{q:g} ({upper:g})")
    if distribution == "lognormal":
        require_between(f"q{p:g}", lower, 0)
        lower, upper = math.log(lower), math.log(upper)
    sd = (upper - lower) / float(ndtri(q) - ndtri(p))
    return dict(zip(PARAMETERS[distribution], (lower - sd * float(ndtri(p)), sd), strict=True))


def _bounded_marginal(distribution: str, low: float, high: float, **given: float) -> Marginal:
    if low > high:
        raise CorrsensError(f"low ({low:g}) must be below high ({high:g})")
    if not low <= given.get("mode", low) <= high:
        raise CorrsensError(f"mode ({given['mode']:g}) must lie between low and high")
    if distribution == "integer":
        if low % 1 or high % 1:
            raise CorrsensError(f"low and high must be whole numbers, not {low:g} and {high:g}")
        return Integers(low, high)
    if low == high:
        return Constant(low)
    match distribution:
        case "uniform":
            return Uniform(low, high - low)
        case "loguniform":
            require_between("low", low, 0)
            return _scipy_marginal("loguniform", {"a": low, "b": high})
        case "triangular" | "pert":
            peak, span = (given["mode"] - low) / (high - low), {"loc": low, "scale": high - low}
            if distribution == "triangular":
                return _scipy_marginal("triang", {"c": peak, **span})
            # The beta distribution with this mode and the mean (low + 4·mode + high) / 6.
            return _scipy_marginal("beta", {"a": 1 + 4 * peak, "b": 5 - 4 * peak, **span})
    mean, sd = given["mean"], given["sd"]
    if not sd:
        if not low <= mean <= high:
            raise CorrsensError(f"with sd 0, mean ({mean:g}) must lie between low and high")
        return Constant(mean)
    cuts = {"a": (low - mean) / sd, "b": (high - mean) / sd}
    return _scipy_marginal("truncnorm", {**cuts, "loc": mean, "scale": sd})


def _scipy_marginal(name: str, given: Mapping[str, float]) -> Marginal:
    from scipy import stats

    family, kinds = getattr(stats, name, None), (stats.rv_continuous, stats.rv_discrete)
    if not isinstance(family, kinds):
        known = [*PARAMETERS, *(n for n, each in vars(stats).items() if isinstance(each, kinds))]
        hint = suggestion(_OTHER_NAMES.get(name, name), known)
        raise CorrsensError(f"{name!r} is no distribution of scipy.stats, nor one of ours; {hint}")
    shapes = (family.shapes or "").replace(",", " ").split()
    optional = ["loc"] if isinstance(family, stats.rv_discrete) else ["loc", "scale"]
    if not set(shapes) <= set(given) <= {*shapes, *optional}:
        last = "the last is" if len(optional) == 1 else "the last two are"
        raise CorrsensError(
            f"SciPy's {name} takes {listing([*shapes, *optional])} ({last} optional); "
            f"found {listing(given) or 'none'}"
        )
    return as_marginal(family(**given))


def from_salib_bounds(kind: str, bounds: Sequence[float]) -> dict[str, Any]:
    """Translate one input of a SALib problem into the arguments of `named_marginal`."""
    match kind, list(map(float, bounds)):
        case "triang", [*start, high, peak] if len(start) <= 1:
            # SALib gives the peak as a share of the range, which starts at 0 unless stated.
            low = start[0] if start else 0.0
            if not 0 <= peak <= 1:
                raise CorrsensError(
                    f"the last number of SALib's 'triang' is the peak as a share of the range, "
                    f"in [0, 1], not {peak:g}"
                )
            mode = min(low + peak * (high - low), high)
            return {"distribution": "triangular", "low": low, "mode": mode, "high": high}
        case "weibull", [shape, scale, *rest] if len(rest) <= 1:
            return {"distribution": "weibull_min", "c": shape, "scale": scale, "loc": sum(rest)}
        case _, values if kind in _FROM_SALIB and len(values) == len(PARAMETERS[_FROM_SALIB[kind]]):
            name = _FROM_SALIB[kind]
            return {"distribution": name, **dict(zip(PARAMETERS[name], values, strict=True))}
    if kind in SALIB_KINDS:
        raise CorrsensError(f"SALib's {kind!r} does not take {len(bounds)} bounds")
    raise CorrsensError(f"SALib has no distribution {kind!r}; {suggestion(kind, SALIB_KINDS)}")
