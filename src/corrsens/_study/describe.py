"""Describing a study's inputs, from whichever keys and files declare them."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._errors import CorrsensError, listing
from corrsens._inputs.distributions import declared_marginal, from_salib_bounds
from corrsens._inputs.estimates import normal_parts, warn_of_copies
from corrsens._inputs.inputs import Inputs, joint_of, marginals_of
from corrsens._inputs.marginals import Marginal, Normal, Uniform
from corrsens._methods.plan import MOST_INPUTS
from corrsens._models.builtin import benchmark
from corrsens._readers.draws import read_draws
from corrsens._readers.parameters import read_estimates, read_matrix, read_salib
from corrsens._readers.text import folded, parse_number, respelled, say
from corrsens._study.correlation import describe_correlation
from corrsens._study.inputs import checksum_of_draws
from corrsens._study.schema import StepSection, StudyFile
from corrsens._study.spec import DrawsSpec, InputsSpec, StepSpec
from corrsens._study.yaml_file import Source

_INFINITIES = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf}


def describe_inputs(file: StudyFile, folder: Path, source: Source) -> InputsSpec | None:
    """None where the study gives no distributions."""
    matrix, groups, draws = file.correlation, file.groups, None
    if file.draws:
        draws, columns = _draws(file, folder, source)
        marginals: dict[str, Any] = {name: {"distribution": "draws"} for name in columns}
    elif file.estimates or file.covariance:
        if not (file.estimates and file.covariance) or file.inputs or matrix:
            raise source.fault(
                (), "give both 'estimates' and 'covariance', in place of 'inputs' and 'correlation'"
            )
        marginals, matrix = _estimated(folder / file.estimates, folder / file.covariance, file)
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
        marginals = _described(marginals_of(usual))
        if matrix is None and usual.correlation is not None:
            matrix = usual.correlation.tolist()
    else:
        return None
    names = list(marginals)
    if len(names) > MOST_INPUTS:
        raise source.fault(("inputs",), f"there are {len(names):,}; the limit is {MOST_INPUTS:,}")
    if reserved := [name for name in names if folded(name) == "run" or "\n" in name]:
        raise source.fault(("inputs",), f"{listing(reserved)} cannot name a column beside 'run'")
    kind: str = file.correlation_kind
    if matrix is not None:
        declared = {name: declared_marginal(keys) for name, keys in marginals.items()}
        matrix, kind = describe_correlation(matrix, declared, file, folder, source)
    first = _step(file, marginals, list(groups))
    spec = InputsSpec(
        marginals=list(marginals.items()),
        correlation=matrix,
        correlation_kind=kind,
        groups={group: respelled(members, names) for group, members in groups.items()},
        fixed=first["fixed"],
    )
    if draws:
        spec["draws"] = draws
    if first["tied"]:
        spec["tied"] = first["tied"]
    if file.then:
        spec["then"] = [_step(step, marginals, list(groups)) for step in file.then]
    return spec


def _step(keys: StudyFile | StepSection, marginals: dict[str, Any], groups: list[str]) -> StepSpec:
    fixed = zip(respelled(list(keys.fixed), list(marginals)), keys.fixed.values(), strict=True)
    return StepSpec(
        fixed={name: _fixed_value(value, marginals.get(name, {})) for name, value in fixed},
        # Sorted, since their order changes no point, and so must not change a key in the store.
        tied=sorted(respelled(keys.tied, [*marginals, *groups])),
    )


def _draws(file: StudyFile, folder: Path, source: Source) -> tuple[DrawsSpec, tuple[str, ...]]:
    """The description of a table of draws, and the names of its inputs."""
    columns = file.inputs
    if isinstance(columns, str | dict) or file.correlation or file.estimates or file.covariance:
        raise source.fault(
            ("draws",),
            "the draws give the distributions and the dependence; beside them, 'inputs' can only "
            "list the columns to use",
        )
    paths = [folder / name for name in file.draws or ()]
    if len(set(paths)) < len(paths):
        raise source.fault(("draws",), "a file is listed twice")
    table = read_draws(paths, columns)
    files = list(map(str, paths))
    return DrawsSpec(files=files, columns=columns, checksum=checksum_of_draws(table)), table.names


def _marginal(name: str, keys: dict[str, Any], source: Source) -> dict[str, Any]:
    given = {folded(key): _as_number(value) for key, value in keys.items()}
    with source.at("inputs", name):
        if not isinstance(kind := given.pop("distribution", None), str):
            raise CorrsensError("the key 'distribution' is missing")
        declared_marginal(described := {"distribution": folded(kind), **given})
    return _without_open_bounds(described)


def _as_number(value: Any) -> Any:
    """A float for anything that is written as a number. All else stays as it is."""
    if isinstance(value, str):
        number = parse_number(value.strip())
        return _INFINITIES.get(folded(value), value) if number is None else number
    return float(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _fixed_value(value: Any, marginal: dict[str, Any]) -> Any:
    """A label stays as it is written, even if it looks like a number."""
    return value if marginal.get("distribution") == "categorical" else _as_number(value)


def _without_open_bounds(keys: dict[str, Any]) -> dict[str, Any]:
    """An infinite bound is one that is left out, and JSON has no number for it."""
    return {key: value for key, value in keys.items() if value not in (math.inf, -math.inf)}


def _estimated(
    estimates: Path, covariance: Path, file: StudyFile
) -> tuple[dict[str, Any], list[list[float]]]:
    means = read_estimates(estimates)
    fixed = respelled(list(file.fixed), list(means))
    matrix = read_matrix(covariance, list(means), unit_diagonal=False, fixed=fixed)
    try:
        marginals, scaled = normal_parts(
            np.array(list(means.values())), matrix, list(means), nearest=file.nearest_correlation
        )
    except CorrsensError as error:
        raise CorrsensError(f"{covariance}: {error}") from None
    warn_of_copies(marginals, fixed)
    return _described(marginals), scaled.tolist()


def _salib(path: Path) -> tuple[dict[str, Any], dict[str, list[str]]]:
    problem = read_salib(path)
    try:
        groups = joint_of(Inputs.from_salib(problem)).groups
    except CorrsensError as error:
        raise CorrsensError(f"{path}: {error}") from None
    marginals = map(
        _without_open_bounds, map(from_salib_bounds, problem["dists"], problem["bounds"])
    )
    listed = {group: list(members) for group, members in groups.items()}
    return dict(zip(problem["names"], marginals, strict=True)), listed


def _described(marginals: dict[str, Marginal]) -> dict[str, Any]:
    """The description of inputs that are uniform, normal or constant."""
    return {
        name: {"distribution": "uniform", "low": float(m.support[0]), "high": float(m.support[1])}
        if isinstance(m, Uniform)
        else {
            "distribution": "normal",
            "mean": m.mean if isinstance(m, Normal) else m.nominal,
            "sd": m.sd,
        }
        for name, m in marginals.items()
    }
