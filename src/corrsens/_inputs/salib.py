"""The inputs and groups of a SALib problem."""

import re
from collections.abc import Mapping
from typing import Any

from corrsens._arrays import as_names, numbered
from corrsens._errors import CorrsensError, listing, suggestion, warn
from corrsens._inputs.distributions import declared_marginal, from_salib_bounds
from corrsens._inputs.marginals import Marginal

_SALIB_KEYS = ("bounds", "names", "dists", "groups", "num_vars")
_SALIB_KEYS_WITHOUT_EFFECT = ("outputs", "sample_scaled")  # SALib adds the second by itself.
_NO_GROUP = re.compile(r"[-–—_.?/]*|n[/.]a\.?|<na>|#n/a|nan|none|null|nil|no[ _-]?group|ungrouped")


def of_problem(problem: Mapping[str, Any]) -> tuple[dict[str, Marginal], dict[str, list[str]]]:
    """The marginal of each input, and the members of each group."""
    if not isinstance(problem, Mapping) or not hasattr(problem.get("bounds"), "__len__"):
        raise CorrsensError("a SALib problem is a dictionary with a list of 'bounds'")
    _warn_of_unknown_keys(problem)
    k = len(problem["bounds"])
    defaults = {"names": numbered("x", k), "dists": ["unif"] * k, "groups": [None] * k}
    given = {key: problem[key] for key in defaults if problem.get(key) is not None}
    sizes = {"num_vars": problem.get("num_vars", k), **{n: len(v) for n, v in given.items()}}
    for key, size in sizes.items():
        if size != k:
            raise CorrsensError(f"the SALib problem has {k} bounds, but {size} in {key!r}")
    names, kinds, labels = (defaults | given).values()
    marginals: dict[str, Marginal] = {}
    groups: dict[str, list[str]] = {}
    rows = zip(as_names(names, "names"), kinds, problem["bounds"], labels, strict=True)
    for name, kind, bounds, group in rows:
        try:
            marginals[name] = declared_marginal(from_salib_bounds(str(kind), bounds))
        except (TypeError, ValueError) as error:
            raise CorrsensError(f"input {name!r}: {error}") from None
        if not is_no_group(group):
            groups.setdefault(str(group), []).append(name)
    if k > 1 and [len(members) for members in groups.values()] == [k]:
        message = f"the group {listing(groups)} is ignored, since it holds every input"
        warn(message)
        groups = {}
    return marginals, groups


def _warn_of_unknown_keys(problem: Mapping[str, Any]) -> None:
    """SALib ignores them in silence, so a misspelt 'dists' makes all inputs uniform."""
    for key, value in problem.items():
        if key in (*_SALIB_KEYS, *_SALIB_KEYS_WITHOUT_EFFECT) or value is None:
            continue
        word = str(key).lower()
        advice = suggestion("dists" if word.startswith("dist") else word, _SALIB_KEYS)
        if word.startswith(("cor", "cov", "rho")):
            advice = "give a correlation as the argument `correlation`"
        warn(f"the key {key!r} of the SALib problem is not used; {advice}")


def is_no_group(label: object) -> bool:
    """Whether the group of an input in a SALib problem is a placeholder, such as NA, NaN or -."""
    text = str(label).strip()
    return text in ("NA", "na") or bool(_NO_GROUP.fullmatch(text.lower()))  # Na is sodium.
