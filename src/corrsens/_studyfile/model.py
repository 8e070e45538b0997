"""Describing a study's model, with the fingerprint under which its runs are stored."""

import os
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._files.checksum import checksum, digest
from corrsens._runs import watch
from corrsens._runs.models.builtin import REVISION, benchmark
from corrsens._runs.places import shared_places
from corrsens._runs.spec import ModelSpec
from corrsens._studyfile.schema import ModelSection


def describe_model(
    model: ModelSection, inputs: list[str], folder: Path, chunk_size: int | None
) -> ModelSpec:
    kinds = [kind for kind in ("builtin", "python", "command") if getattr(model, kind) is not None]
    if len(kinds) != 1:
        raise CorrsensError("give exactly one of 'builtin', 'python' and 'command'")
    kind, target, parameters = kinds[0], getattr(model, kinds[0]), model.parameters
    files = {file for pattern in model.depends_on for file in watch.declared_files(pattern, folder)}
    version = None
    code: set[Path] = set()
    others: set[Path] = set()
    if kind == "builtin":
        if target == "linear":
            parameters = {"coefficients": [1] * len(inputs)} | parameters
        if (k := len(benchmark(target, parameters).inputs)) != len(inputs):
            raise CorrsensError(f"{target} takes {k} inputs, but the study has {len(inputs)}")
        version = REVISION
    elif kind == "python":
        code = watch.function_files(target, folder)
    else:
        if parameters or "vectorized" in model.model_fields_set:
            raise CorrsensError("'parameters' and 'vectorized' do not apply to a command")
        code, others = watch.command_files(target, folder)
    files |= code
    checksums = {name: checksum(folder / name) for name in _relative(files, folder)}
    places = []
    if kind != "builtin" and model.workdir != "shared":
        command = target if kind == "command" else ""
        places = shared_places(command, code, folder, private=model.workdir == "private")
    # A command is timed as a whole, so a limit for each run needs a call for each.
    per_call = 1 if kind == "command" and model.timeout else chunk_size
    return ModelSpec(
        kind=kind,
        target=target,
        parameters=parameters,
        vectorized=model.vectorized,
        inputs=inputs,
        folder=str(folder) if kind != "builtin" else "",
        files=checksums,
        shared_places=places,
        unwatched=_relative(others - files, folder),
        fingerprint=digest(
            [kind, target, parameters, model.vectorized, inputs, checksums, version]
        ),
        workdir="shared" if kind == "builtin" else model.workdir,
        timeout=model.timeout,
        retries=model.retries,
        runs_per_call=model.runs_per_call or per_call,
    )


def _relative(files: set[Path], folder: Path) -> list[str]:
    """Names within the study's folder, so that the folder can be moved."""
    return sorted(
        {os.path.relpath(f, folder) if f.is_relative_to(folder) else str(f) for f in files}
    )
