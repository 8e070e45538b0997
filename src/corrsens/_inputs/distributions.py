"""Distributions by name, as study files and SALib's problems give them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from corrsens._errors import CorrsensError, listing, require_between, suggestion
from corrsens._inputs.marginals import Marginal, Normal, Uniform, as_marginal

PARAMETERS = {
    "normal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "lognormal": ("meanlog", "sdlog"),
    "loguniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "truncated_normal": ("low", "high", "mean", "sd"),
}
_FROM_SALIB = {
    "unif": "uniform",
    "norm": "normal",
    "lognorm": "lognormal",
    "logunif": "loguniform",
    "truncnorm": "truncated_normal",
}
SALIB_KINDS = (*_FROM_SALIB, "triang", "weibull")
_NO_GROUP = re.compile(r"[-–—_.?/]*|n[/.]a\.?|<na>|#n/a|nan|none|null|nil|no[ _-]?group|ungrouped")


def named_marginal(distribution: str, **given: float) -> Marginal:
    """One of `PARAMETERS`, or any continuous ``scipy.stats`` family under SciPy's own names."""
    for name, value in given.items():
        require_between(name, value)
    if distribution not in PARAMETERS:
        return _scipy_marginal(distribution, given)
    if set(given) != set(PARAMETERS[distribution]):
        raise CorrsensError(
            f"a {distribution} distribution takes {listing(PARAMETERS[distribution])}; "
            f"found {listing(given) or 'none'}"
        )
    for name in {"sd", "sdlog"} & set(given):
        require_between(name, given[name], 0)
    low, high = given.get("low", -math.inf), given.get("high", math.inf)
    if low >= high:
        raise CorrsensError(f"low ({low:g}) must be below high ({high:g})")
    match distribution:
        case "normal":
            return Normal(given["mean"], given["sd"])
        case "uniform":
            return Uniform(low, high - low)
        case "lognormal":
            require_between("meanlog", given["meanlog"], -700, 700)
            scale = math.exp(given["meanlog"])
            return _scipy_marginal("lognorm", {"s": given["sdlog"], "scale": scale})
        case "loguniform":
            require_between("low", low, 0)
            return _scipy_marginal("loguniform", {"a": low, "b": high})
        case "triangular":
            if not low <= given["mode"] <= high:
                raise CorrsensError(f"mode ({given['mode']:g}) must lie between low and high")
            peak = (given["mode"] - low) / (high - low)
            return _scipy_marginal("triang", {"c": peak, "loc": low, "scale": high - low})
    mean, sd = given["mean"], given["sd"]
    cuts = {"a": (low - mean) / sd, "b": (high - mean) / sd}
    return _scipy_marginal("truncnorm", {**cuts, "loc": mean, "scale": sd})


def _scipy_marginal(name: str, given: Mapping[str, float]) -> Marginal:
    from scipy import stats

    family = getattr(stats, name, None)
    if not isinstance(family, stats.rv_continuous):
        raise CorrsensError(
            f"{name!r} is no continuous distribution of scipy.stats, nor one of ours; "
            f"{suggestion(name, PARAMETERS)}"
        )
    shapes = (family.shapes or "").replace(",", " ").split()
    if not set(shapes) <= set(given) <= {*shapes, "loc", "scale"}:
        raise CorrsensError(
            f"SciPy's {name} takes {listing([*shapes, 'loc', 'scale'])} (the last two are "
            f"optional); found {listing(given) or 'none'}"
        )
    return as_marginal(family(**given))


def from_salib_bounds(kind: str, bounds: Sequence[float]) -> dict[str, Any]:
    """Translate one input of a SALib problem into the arguments of `named_marginal`."""
    match kind, list(map(float, bounds)):
        case "triang", [*start, high, peak] if len(start) <= 1:
            # SALib gives the peak as a share of the range, which starts at 0 unless stated.
            low = start[0] if start else 0.0
            mode = low + peak * (high - low)
            return {"distribution": "triangular", "low": low, "mode": mode, "high": high}
        case "weibull", [shape, scale, *rest] if len(rest) <= 1:
            return {"distribution": "weibull_min", "c": shape, "scale": scale, "loc": sum(rest)}
        case _, values if kind in _FROM_SALIB and len(values) == len(PARAMETERS[_FROM_SALIB[kind]]):
            name = _FROM_SALIB[kind]
            return {"distribution": name, **dict(zip(PARAMETERS[name], values, strict=True))}
    if kind in SALIB_KINDS:
        raise CorrsensError(f"SALib's {kind!r} does not take {len(bounds)} bounds")
    raise CorrsensError(f"SALib has no distribution {kind!r}; {suggestion(kind, SALIB_KINDS)}")


def is_no_group(label: object) -> bool:
    """Whether the group of an input in a SALib problem is a placeholder, such as NA, NaN or -."""
    text = str(label).strip()
    return text in ("NA", "na") or bool(_NO_GROUP.fullmatch(text.lower()))  # Na is sodium.
