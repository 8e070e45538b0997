"""The inputs of a study, from their description."""

import functools
import hashlib
import json
import warnings
from pathlib import Path

from corrsens._errors import CorrsensError, CorrsensWarning
from corrsens._inputs.draw_columns import DrawTable
from corrsens._inputs.inputs import Inputs, inputs_of_draws
from corrsens._store.checksum import digest
from corrsens._study.spec import DrawsSpec, InputsSpec, StepSpec


def make_inputs(spec: InputsSpec) -> Inputs:
    """They are built once in a process and its forks.

    This gives no warnings. They were given when the study was read.
    """
    return _built(json.dumps(spec))


@functools.lru_cache(maxsize=4)
def _built(text: str) -> Inputs:
    spec: InputsSpec = json.loads(text)
    with warnings.catch_warnings(action="ignore", category=CorrsensWarning):
        if "draws" in spec:
            inputs = inputs_of_draws(_table(spec["draws"]), spec["groups"])
        else:
            inputs = Inputs(
                dict(spec["marginals"]),
                spec["correlation"],
                correlation_kind=spec["correlation_kind"],
                groups=spec["groups"],
            )
        first = StepSpec(fixed=spec["fixed"], tied=spec.get("tied", []))
        for step in [first, *spec.get("then", [])]:
            inputs = inputs.fix(step["fixed"]) if step["fixed"] else inputs
            inputs = inputs.tie(step["tied"])
    return inputs


def _table(spec: DrawsSpec) -> DrawTable:
    from corrsens._readers.draws import read_draws

    table = read_draws([Path(file) for file in spec["files"]], spec["columns"])
    if checksum_of_draws(table) != spec["checksum"]:
        raise CorrsensError(
            f"the draws in {', '.join(spec['files'])} changed while the study ran; run it again"
        )
    return table


def checksum_of_draws(table: DrawTable) -> str:
    """That of the numbers, so that a file may be moved, or get other comments."""
    numbers = hashlib.sha256(table.rows.astype("<f8").tobytes()).hexdigest()
    return digest([table.names, table.labels, numbers])


def identity(spec: InputsSpec) -> InputsSpec:
    """What stands for the inputs in the keys of the store: all but the places of files."""
    if "draws" not in spec:
        return spec
    return {**spec, "draws": {**spec["draws"], "files": [], "columns": None}}
