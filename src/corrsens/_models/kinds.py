"""The three kinds of model: a built-in test function, a command, and a Python function."""

from pathlib import Path

from corrsens._models.base import Model
from corrsens._models.spec import ModelSpec
from corrsens._store.runs import RunStore


def make_model(spec: ModelSpec, runs: RunStore, scratch: Path, *, only_job: bool) -> Model:
    """Only the kind in use is imported, since each job of a model starts a fresh process."""
    if spec.kind == "builtin":
        from corrsens._models.builtin import Builtin

        return Builtin(spec, runs)
    if spec.kind == "command":
        from corrsens._models.command import Command

        return Command(spec, runs, scratch, only_job=only_job)
    from corrsens._models.python import PythonFunction

    return PythonFunction(spec, runs, scratch, only_job=only_job)
