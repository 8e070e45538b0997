"""The command that tries a study's model at the nominal point, and stores nothing."""

import contextlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._cli.messages import say_note
from corrsens._errors import CorrsensError, collecting_notes, listing
from corrsens._inputs.inputs import nominal_point
from corrsens._models.base import Model, UserModel
from corrsens._models.folder_snapshot import Snapshot, our_open_files
from corrsens._models.kinds import make_model
from corrsens._models.spec import ModelSpec
from corrsens._store.model_behaviour import of_any_call
from corrsens._store.runs import RunStore, UnstoredRuns
from corrsens._study.inputs import make_inputs
from corrsens._study.load import load_study
from corrsens._study.spec import Study

_MOST_SHOWN = 12


class Trial(NamedTuple):
    seconds: float
    outputs: dict[str, float]
    written: list[str]


def check(path: Path) -> None:
    study = load_study(path)
    for note in study.notes:
        say_note(note)
    if study.model is None or study.plan is None:
        raise CorrsensError(f"{path} has no `model` to try")
    spec, point = study.model, nominal_point(make_inputs(study.plan.inputs))
    print(f"The nominal point: {_shown(spec.values(point))}", flush=True)
    scratch = Path(tempfile.mkdtemp(prefix="corrsens-check-"))
    try:
        with collecting_notes() as notes:
            first, *others = _trials(study, spec, point, scratch / "first", 2)
            if spec.kind == "python":  # It may draw random numbers once, when it is imported.
                others += _trials(study, spec, point, scratch / "second", 1)
    finally:
        if not any(scratch.rglob("failed-calls")):  # That is named in the error.
            shutil.rmtree(scratch, ignore_errors=True)
    for note in dict.fromkeys(map(of_any_call, notes)):
        say_note(note)
    seconds = others[0].seconds
    print(f"Time: {first.seconds:.3g} s for the first run, {seconds:.3g} s for the second.")
    if not study.is_search:
        total = study.plan.runs * seconds
        print(f"One by one, the study's {study.plan.runs:,} runs would take {total:,.1f} s.")
    print(f"Outputs ({len(first.outputs)}): {_shown(first.outputs)}")
    print(f"Files that it wrote: {listing(first.written, _MOST_SHOWN) or 'none'}.")
    if first.written and spec.workdir != "private":
        print("They lie where all calls run. With `workdir: private`, each call has its own.")
    print(_repetition(first, others))


def _trials(study: Study, spec: ModelSpec, point: Floats, home: Path, count: int) -> list[Trial]:
    """Start the model once, and run it so many times."""
    runs = UnstoredRuns(RunStore(home / "store", spec.fingerprint, study.selection, spec.workdir))
    runs.folder.mkdir(parents=True)
    with _silenced(), contextlib.closing(make_model(spec, runs, home, only_job=True)) as model:
        return [_trial(model, runs, spec, point, home) for _ in range(count)]


def _trial(model: Model, runs: UnstoredRuns, spec: ModelSpec, point: Floats, home: Path) -> Trial:
    places = [spec.folder, *spec.shared_places] if spec.folder else []
    ignored = our_open_files() | {str(home.parent)}
    before, began = Snapshot(places, home, ignored), time.monotonic()
    failure = model.call(np.array([0]), point[None]).failure
    seconds = time.monotonic() - began
    if failure:
        model.fail(point, failure)
    if failure := runs.latest_failure:
        raise CorrsensError(f"at the nominal point, the model {failure.reason}\n{failure.stderr}")
    (outputs,) = runs.take(point[None])
    written = model.private.written() if isinstance(model, UserModel) and model.private else []
    changes = Snapshot(places, home, ignored).changes_since(before)
    return Trial(seconds, outputs, written + [os.path.relpath(p, spec.folder) for p in changes])


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """What a model prints would go to its job's log. Here it shows only with a failure."""
    screen = os.dup(1)
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(screen, 1)
        os.close(screen)


def _shown(values: dict[str, float | int | str] | dict[str, float]) -> str:
    parts = [f"{n} = {v if isinstance(v, str) else format(v, '.6g')}" for n, v in values.items()]
    rest = f", and {len(parts) - _MOST_SHOWN:,} more" if len(parts) > _MOST_SHOWN else ""
    return ", ".join(parts[:_MOST_SHOWN]) + rest


def _repetition(first: Trial, others: list[Trial]) -> str:
    for other in others:
        if list(other.outputs) != list(first.outputs):
            difference = f"the outputs {listing(list(other.outputs))}"
        elif other.outputs != first.outputs:
            name = next(name for name, y in first.outputs.items() if other.outputs[name] != y)
            difference = f"{name} = {other.outputs[name]} in place of {first.outputs[name]}"
        else:
            continue
        return (
            f"It does not repeat itself: another run gave {difference}. Noise adds to the measured "
            f"effect of every input, so give the model a fixed seed if you can."
        )
    return "It repeats itself: another run gave the same outputs."
