"""Describing a study's inputs, from whichever keys and files declare them."""

from pathlib import Path
from typing import Any

import numpy as np

from corrsens._errors import CorrsensError, listing
from corrsens._inputs import correlation
from corrsens._inputs.distributions import from_salib_bounds, named_marginal
from corrsens._inputs.inputs import Inputs, joint_of
from corrsens._inputs.marginals import Normal
from corrsens._methods.plan import MOST_INPUTS
from corrsens._readers.parameters import read_estimates, read_matrix, read_salib
from corrsens._readers.settings import Source
from corrsens._readers.text import folded, parse_number, respelled, say
from corrsens._runs.models.builtin import benchmark
from corrsens._studyfile.schema import StudyFile
from corrsens._studyfile.spec import InputsSpec


def describe_inputs(file: StudyFile, folder: Path, source: Source) -> InputsSpec | None:
    """None where the study gives no distributions."""
    matrix, groups = file.correlation, file.groups
    if file.estimates or file.covariance:
        if not (file.estimates and file.covariance) or file.inputs or matrix:
            raise source.fault(
                (), "give both 'estimates' and 'covariance', in place of 'inputs' and 'correlation'"
            )
        marginals, matrix = _estimated(folder / file.estimates, folder / file.covariance)
    elif isinstance(file.inputs, str):
        marginals, listed = _salib(folder / file.inputs)
        if groups and any(len(members) > 1 for members in listed.values()):
            say(folder / file.inputs, [], "its groups are not used, since the study has `groups`")
        groups = groups or listed
    elif isinstance(file.inputs, dict) and file.inputs:
        marginals = {name: _marginal(name, keys, source) for name, keys in file.inputs.items()}
    elif file.model and file.model.builtin and not file.inputs:
        with source.at("model"):
            usual = benchmark(file.model.builtin, file.model.parameters).inputs
        marginals = _described(usual)
        if matrix is None and usual.correlation is not None:
            matrix = usual.correlation.tolist()
    else:
        return None
    names = list(marginals)
    if len(names) > MOST_INPUTS:
        raise source.fault(("inputs",), f"there are {len(names):,}; the limit is {MOST_INPUTS:,}")
    if reserved := [name for name in names if folded(name) == "run" or "\n" in name]:
        raise source.fault(("inputs",), f"{listing(reserved)} cannot name a column beside 'run'")
    if isinstance(matrix, str):
        path = folder / matrix
        values = read_matrix(path, names, unit_diagonal=True)
        matrix = correlation.checked(values, names, f"{path}: the correlation").tolist()
    elif matrix is not None:
        with source.at("correlation"):
            correlation.checked(
                correlation.aligned(matrix, names, "the matrix"), names, "the matrix"
            )
    return InputsSpec(
        marginals=list(marginals.items()),
        correlation=matrix,
        correlation_kind=file.correlation_kind,
        groups={group: respelled(members, names) for group, members in groups.items()},
        fixed=dict(zip(respelled(list(file.fixed), names), file.fixed.values(), strict=True)),
    )


def _marginal(name: str, keys: dict[str, Any], source: Source) -> dict[str, Any]:
    given = {folded(key): value for key, value in keys.items()}
    with source.at("inputs", name):
        if not isinstance(kind := given.pop("distribution", None), str):
            raise CorrsensError("the key 'distribution' is missing")
        for key, value in given.items():
            if isinstance(value, str) and (number := parse_number(value.strip())) is not None:
                given[key] = number
        named_marginal(folded(kind), **given)
    return {"distribution": folded(kind), **{key: float(value) for key, value in given.items()}}


def _estimated(estimates: Path, covariance: Path) -> tuple[dict[str, Any], list[list[float]]]:
    means = read_estimates(estimates)
    matrix = read_matrix(covariance, list(means), unit_diagonal=False)
    try:
        inputs = Inputs.normal(np.array(list(means.values())), matrix, names=list(means))
    except CorrsensError as error:
        raise CorrsensError(f"{covariance}: {error}") from None
    return _described(inputs), joint_of(inputs).matrix.tolist()


def _salib(path: Path) -> tuple[dict[str, Any], dict[str, list[str]]]:
    problem = read_salib(path)
    try:
        groups = joint_of(Inputs.from_salib(problem)).groups
    except CorrsensError as error:
        raise CorrsensError(f"{path}: {error}") from None
    marginals = map(from_salib_bounds, problem["dists"], problem["bounds"])
    listed = {group: list(members) for group, members in groups.items()}
    return dict(zip(problem["names"], marginals, strict=True)), listed


def _described(inputs: Inputs) -> dict[str, Any]:
    """The description of inputs that are normal or uniform."""
    return {
        name: {"distribution": "normal", "mean": m.mean, "sd": m.sd}
        if isinstance(m, Normal)
        else {"distribution": "uniform", "low": float(m.support[0]), "high": float(m.support[1])}
        for name, m in zip(inputs.names, joint_of(inputs).marginals, strict=True)
    }
