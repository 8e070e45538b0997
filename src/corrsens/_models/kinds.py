"""The three kinds of model: a built-in test function, a command, and a Python function."""

from pathlib import Path

from corrsens._models.base import Model
from corrsens._models.command import Command
from corrsens._models.python import PythonFunction
from corrsens._models.spec import ModelSpec
from corrsens._store.runs import RunStore


def make_model(spec: ModelSpec, runs: RunStore, scratch: Path, *, only_job: bool) -> Model:
    if spec.kind == "builtin":
        from corrsens._models.builtin import Builtin  # Only it needs SciPy.

        return Builtin(spec, runs)
    kind = Command if spec.kind == "command" else PythonFunction
    return kind(spec, runs, scratch, only_job=only_job)
