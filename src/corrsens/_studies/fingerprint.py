"""Describing a study's model, with the fingerprint under which its runs are stored."""

import os
import re
import shlex
import shutil
from pathlib import Path

from corrsens import testfunctions
from corrsens._core.errors import CorrsensError
from corrsens._studies.evaluate import MODELS
from corrsens._studies.models.base import checksum
from corrsens._studies.models.builtin import benchmark
from corrsens._studies.schema import ModelSection
from corrsens._studies.sources import local_files
from corrsens._studies.spec import ModelSpec
from corrsens._studies.store import digest

_SCRIPTS = {".py", ".r", ".jl", ".m", ".sh", ".pl", ".rb", ".js", ".lua", ".do", ".jar", ".awk"}
# An update of these is no change of the model.
_INTERPRETER = re.compile(
    r"(python|pypy|rscript|julia|octave|matlab|node|java|perl|ruby|uv|conda|mpirun|mpiexec|srun)[\d.]*"
)
_SYSTEM_FOLDERS = (Path("/bin"), Path("/usr/bin"))


def describe_model(model: ModelSection, inputs: list[str], folder: Path) -> ModelSpec:
    kinds = [kind for kind in MODELS if getattr(model, kind) is not None]
    if len(kinds) != 1:
        raise CorrsensError("give exactly one of 'builtin', 'python' and 'command'")
    kind, target, parameters = kinds[0], getattr(model, kinds[0]), model.parameters
    files = {file for pattern in model.depends_on for file in _declared(pattern, folder)}
    version = None
    if kind == "builtin":
        if target == "linear":
            parameters = {"coefficients": [1] * len(inputs)} | parameters
        if (k := len(benchmark(target, parameters).inputs)) != len(inputs):
            raise CorrsensError(f"{target} takes {k} inputs, but the study has {len(inputs)}")
        version = checksum(Path(testfunctions.__file__))
    elif kind == "python":
        files |= _python_files(target, folder)
    else:
        if parameters or "vectorized" in model.model_fields_set:
            raise CorrsensError("'parameters' and 'vectorized' do not apply to a command")
        files |= _command_files(target, folder)
    # Relative names, so that a study and its folder can be moved.
    names = (os.path.relpath(f, folder) if f.is_relative_to(folder) else str(f) for f in files)
    checksums = {name: checksum(folder / name) for name in sorted(names)}
    # A command is timed as a whole, so a limit for each run needs a call for each.
    alone = 1 if kind == "command" and model.timeout else None
    return ModelSpec(
        kind=kind,
        target=target,
        parameters=parameters,
        vectorized=model.vectorized,
        inputs=inputs,
        folder=str(folder) if kind != "builtin" else "",
        files=checksums,
        fingerprint=digest(
            [kind, target, parameters, model.vectorized, inputs, checksums, version]
        ),
        timeout=model.timeout,
        retries=model.retries,
        runs_per_call=model.runs_per_call or alone,
    )


def _declared(pattern: str, folder: Path) -> list[Path]:
    """The files that an entry of ``depends_on`` names: a file, a folder or a pattern."""
    path = folder / pattern
    paths = [path] if path.exists() else Path(path.anchor).glob(str(path.relative_to(path.anchor)))
    found = [file for each in paths for file in (each.rglob("*") if each.is_dir() else [each])]
    files = [file for file in found if file.is_file() and "__pycache__" not in file.parts]
    if not files:
        raise CorrsensError(f"depends_on names {pattern!r}, but {folder} has no such file")
    return files


def _python_files(target: str, folder: Path) -> set[Path]:
    file, _, function = target.rpartition(":")
    if not file.endswith(".py") or not function.isidentifier():
        raise CorrsensError(f"python must be FILE.py:FUNCTION, such as model.py:f, not {target!r}")
    if not (folder / file).is_file():
        raise CorrsensError(f"there is no file {folder / file}")
    return local_files(folder / file, folder, (folder / file).parent)


def _command_files(command: str, folder: Path) -> set[Path]:
    """The programs and scripts that a command names. Other files may be its logs."""
    if "{input}" not in command or "{output}" not in command:
        raise CorrsensError("the command must contain {input} and {output}")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise CorrsensError(f"the command cannot be read: {error}") from None
    paths = [folder / word for word in words if len(word) < 256 and (folder / word).is_file()]
    if "/" not in words[0] and (program := shutil.which(words[0])):
        paths.append(Path(program))
    files: set[Path] = set()
    for path in paths:
        is_tool = _INTERPRETER.fullmatch(path.name.lower()) or path.parent in _SYSTEM_FOLDERS
        if path.suffix == ".py":
            files |= local_files(path, folder, path.parent)
        elif path.suffix.lower() in _SCRIPTS or (os.access(path, os.X_OK) and not is_tool):
            files.add(path)
    return files
