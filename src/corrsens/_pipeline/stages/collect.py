"""The end of stage 3: the outputs of all runs, from the store or from a user's file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError, collecting_notes, listing
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from corrsens._pipeline.stages.settings import CollectSettings
from corrsens._readers.curve import plain_axis_note
from corrsens._readers.runs import read_outputs
from corrsens._store import layout
from corrsens._store.arrays import load_points, save_arrays
from corrsens._store.atomic import csv_text
from corrsens._store.checksum import checksum
from corrsens._store.index import Index
from corrsens._store.journals import Journal
from corrsens._store.ledger import Ledger
from corrsens._store.model_behaviour import ModelBehaviour
from corrsens._store.results_folder import require_replaceable, withdraw_results
from corrsens._store.runs import Failure, RunStore
from corrsens._store.selection import Selection
from corrsens._store.stored_outputs import joined, wait_for_journals
from corrsens._store.table_of_runs import table_of_runs

_FAILURES_SHOWN = 3
_FAILURES_IN_REPORT = 200


def collect(
    settings: CollectSettings,
    *,
    points: Path | None,
    journals: Path | None,
    done: list[Path],
    home: Folder,
    latency_wait: float,
    outputs: Output,
) -> list[Path]:
    """Write ``y`` and its ``names``; and for a table of runs or a search, ``x`` too.

    `journals` is the model's folder in the store, and `done` are the reports of its jobs.
    """
    withdraw_results(home, failures=points is not None)
    if journals:
        wait_for_journals(journals, done, latency_wait)
    with collecting_notes() as notes:
        if points is None:
            assert settings.file is not None
            arrays = table_of_runs(
                Path(settings.file.path),
                settings.input_names,
                settings.selection,
                gaps=settings.drop_failed,
            )._asdict()
        else:
            arrays = _at_points(settings, load_points(points), home, notes)
    if settings.file and checksum(Path(settings.file.path)) != settings.file.checksum:
        raise CorrsensError(f"{settings.file.path} changed while it was read; run the study again")
    if settings.file:
        notes = [note.replace(f"{Path(settings.file.path).parent}/", "") for note in notes]
    require_replaceable(home, arrays["names"])
    save_arrays(outputs, arrays | {"notes": np.array(notes, dtype=str)})
    return [home / layout.FAILURES] if arrays.get("failed") else []


def _at_points(
    settings: CollectSettings, points: Floats, home: Path, notes: list[str]
) -> dict[str, Any]:
    inputs = settings.input_names or []
    if settings.fingerprint:
        runs = RunStore(
            home / layout.STORE, settings.fingerprint, settings.selection, settings.workdir
        )
        names, y, failures = _from_store(runs, points, settings.workdir, notes)
    else:
        assert settings.file is not None
        path = Path(settings.file.path)
        names, y, failures = _from_file(path, inputs, points, settings.selection, settings.labels)
    if failures:
        rows = ([run, *failure, *points[run].tolist()] for run, failure in failures.items())
        file = home / layout.FAILURES
        table = csv_text(["run", "reason", "error_output", *inputs], rows)
        Ledger(home).write({file: table.encode()})
        if not settings.drop_failed or len(failures) == len(points):
            can_retry = bool(settings.fingerprint)
            raise CorrsensError(_report(failures, inputs, points, file.absolute(), can_retry))
    listed = [
        [str(run), _describe(inputs, points[run]), *failures[run]]
        for run in list(failures)[:_FAILURES_IN_REPORT]
    ]
    found = {"y": y, "names": names, "failures": np.array(listed, str), "failed": len(failures)}
    return (found | {"x": points}) if settings.search else found


def _from_store(
    runs: RunStore, points: Floats, workdir: str | None, notes: list[str]
) -> tuple[list[str], Floats, dict[int, Failure]]:
    index, doubted = Index(points), 0

    def parts() -> Iterator[tuple[Ints, Sequence[str], Floats]]:
        nonlocal doubted
        for batch in runs.batches(index):  # One at a time, since a reduced series can be huge.
            if _is_doubted(batch.journal, workdir, runs.behaviour):
                doubted += len(batch.slots)
            yield batch[:3]

    names, y = joined(parts(), index.first, runs.selection)
    notes += runs.behaviour.notes()
    if (note := plain_axis_note(runs.stored_names())) and note not in notes:
        notes.append(note)
    if doubted:
        notes.append(
            f"{doubted:,} of the runs were made in the study's folder, where calls can get in "
            f"each other's way. If the model uses fixed file names and ran on several cores, they "
            f"may be wrong; `corrsens set-aside STUDY` has them run again, and `workdir: shared` "
            f"says that they are sound."
        )
    y = y[index.slot]
    failed = _failed(y)
    known = runs.failures(index) if len(failed) else {}
    if lost := [run for run in failed if index.slot[run] not in known]:
        raise CorrsensError(f"the store has no record of run {listing(lost)}; run the study again")
    return names, y, {int(run): known[index.slot[run]] for run in failed}


def _is_doubted(journal: Journal, workdir: str | None, behaviour: ModelBehaviour) -> bool:
    """Whether runs were kept apart less than the model is now thought to need."""
    if workdir == "shared" or not journal.circumstances.side_by_side:
        return False
    if journal.circumstances.workdir == "shared":
        return workdir == "private" or behaviour.need_the_folder_alone()
    is_unchecked = journal.circumstances.workdir == "watched" and not journal.is_vouched_for
    return is_unchecked and workdir == "private"


def _from_file(
    path: Path,
    inputs: list[str],
    points: Floats,
    selection: Selection,
    labels: dict[str, list[str]],
) -> tuple[list[str], Floats, dict[int, Failure]]:
    runs = np.arange(len(points))
    answers = read_outputs(
        path,
        runs,
        inputs,
        points,
        used=lambda n: selection.columns(n).values(),
        labels=labels,
        outputs=selection.outputs or (),
    )
    parts = answers.parts(answers.answered, is_series=bool(selection.reduce))
    names, y = joined(((runs[rows], of, raw) for rows, of, raw in parts), runs, selection)
    reasons = {True: f"has no finite value in {path.name}", False: f"is missing from {path.name}"}
    return names, y, {int(run): Failure(reasons[bool(answers.answered[run])]) for run in _failed(y)}


def _failed(y: Floats) -> Ints:
    return np.flatnonzero(~np.isfinite(y).all(axis=1))


def _describe(inputs: list[str], point: Floats) -> str:
    return ", ".join(f"{name} = {x!r}" for name, x in zip(inputs, point.tolist(), strict=True))


def _report(
    failures: dict[int, Failure], inputs: list[str], points: Floats, file: Path, can_retry: bool
) -> str:
    lines = [f"{len(failures):,} of {len(points):,} runs failed: run {listing(failures, 20)}"]
    for run, failure in list(failures.items())[:_FAILURES_SHOWN]:
        lines += [f"  run {run} {failure.reason}", f"    at {_describe(inputs, points[run])}"]
        lines += [f"    | {line}" for line in failure.stderr.splitlines()]
    retry = "The same command tries only these again; " if can_retry else ""
    lines.append(f"All are listed in {file}. {retry}--drop-failed goes on without their blocks.")
    return "\n".join(lines)


if __name__ == "__main__":
    job.run(collect)
