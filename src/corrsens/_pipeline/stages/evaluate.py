"""Stage 3: run the model on a range of the points."""

import math
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError, collecting_notes
from corrsens._models import constant_outputs, output_limit, recovery
from corrsens._models.base import Model
from corrsens._models.call_size import STARTS_A_JOB, CallSize
from corrsens._models.kinds import make_model
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from corrsens._pipeline.stages.settings import EvaluateSettings
from corrsens._store.arrays import load_points
from corrsens._store.atomic import write_json
from corrsens._store.index import Index
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.results_folder import require_replaceable, withdraw_results
from corrsens._store.runs import RunStore, open_store

_ROWS_A_SEARCH = 2**16
# Ours: a model that has failed this often, and three blocks' worth, without one success is broken.
_LEAST_PATIENCE = 20
# Ours: after a first call of up to this length, a second is worth the wait, to see the true pace.
_LONGEST_START = 30.0


def evaluate(
    settings: EvaluateSettings,
    *,
    points: Path,
    store: Folder,
    start: int,
    stop: int,
    seconds: float,
    company: str,
    done: Output,
) -> None:
    """Run those of the rows from `start` to before `stop` that the store lacks.

    A failed run is recorded there, and does not fail the job. With a finite number of `seconds`
    the job is a pilot: it starts with a single run, and leaves the rest to others after that time.
    The pilot of a search gets the pool as its `points`, and chooses its rows by itself.
    Its `company` is "alone" if no other job of the study runs beside it.
    """
    spec, rows = settings.model, range(start, stop)
    open_store(store, create=True)
    runs = RunStore(store, spec.fingerprint, settings.selection, spec.workdir)
    if names := runs.output_names():  # They may not have been known when the study began.
        require_replaceable(store.parent, names)
    withdraw_results(store.parent)
    with collecting_notes() as notes:
        recovery.recover(spec, runs, rows)
        with (
            recovery.scratch_folder(runs, rows) as scratch,
            closing(make_model(spec, runs, scratch, only_job=company == "alone")) as model,
        ):
            if settings.search and math.isfinite(seconds):
                summary = _pilot_search(model, settings, load_points(points), seconds)
            else:
                summary = _Attempts(model, settings, load_points(points), rows, seconds).make()
    behaviour = runs.behaviour
    for note in notes:
        behaviour.add_note(note)
    for reason in behaviour.reasons_for_slowness(recheck=spec.recheck):
        print(reason)
    write_json(done, {"journals": runs.written, **summary})


def _pilot_search(
    model: Model, settings: EvaluateSettings, pool: Floats, seconds: float
) -> dict[str, float]:
    """Take a search through as many rounds as the time allows; a quick model through all.

    A model that is slow to start gets more time, since each later round would start it anew.
    """
    from corrsens._pipeline.stages.rounds import points_so_far  # Only it needs SciPy.

    assert settings.search is not None
    summary = {"reached": 0.0, "seconds_a_run": 0.0, "seconds_to_start": 0.0}
    spent = 0.0

    def try_round(points: Floats, first: int) -> None:
        nonlocal spent
        while (left := seconds + STARTS_A_JOB * summary["seconds_to_start"] - spent) > 0:
            began, rows = time.monotonic(), range(first, len(points))
            made = _Attempts(model, settings, points, rows, left).make()
            summary["reached"] = first = int(made["reached"])
            summary["seconds_to_start"] += made["seconds_to_start"]
            if made["seconds_a_run"]:  # Rounds that were in the store take none of the time.
                summary["seconds_a_run"] = made["seconds_a_run"]
                spent += time.monotonic() - began - made["seconds_to_start"]
            if first == len(points) or not made["seconds_to_start"]:
                return

    points_so_far(settings.search, pool, model.runs, try_round)
    return summary


class _Attempts:
    """The calls of one job."""

    def __init__(
        self, model: Model, settings: EvaluateSettings, points: Floats, rows: range, seconds: float
    ) -> None:
        self._model, self._settings, self._start = model, settings, rows.start
        self._points = np.array(points[rows.start : rows.stop])
        self._index = Index(self._points)
        # The distinct points that are not this job's to run.
        self._skipped = np.zeros(len(self._index), dtype=bool)
        if settings.costly:  # Equal points fall to the job with the first of them.
            for n in range(0, rows.start, _ROWS_A_SEARCH):
                earlier = points[n : min(n + _ROWS_A_SEARCH, rows.start)]
                self._skipped[self._index.find(earlier)[1]] = True
        if settings.drop_failed:
            self._skipped[list(model.runs.failures(self._index))] = True
        self._must_vary, self._most_values = settings.model.must_vary, settings.most_values
        self._all_runs = len(points)
        self._patience = constant_outputs.patience(settings.block_size, len(points))
        self._deadline = time.monotonic() + seconds
        self._reached, self._failed, self._seconds_a_run = len(self._points), 0, 0.0
        self._cold_call = 0.0  # The time of a pilot's first call, where that includes a start.

    def make(self) -> dict[str, float]:
        """Give the first row that is left to other jobs, the latest pace, and a start's cost."""
        for _ in range(1 + self._settings.model.retries):
            if not self._try_each_run():
                break
        return {
            "reached": self._start + self._reached,
            "seconds_a_run": self._seconds_a_run,
            "seconds_to_start": max(0.0, self._cold_call - self._seconds_a_run),
        }

    def _try_each_run(self) -> bool:
        """Give each missing run one fair try. False if none was missing."""
        wanted = ~self._model.runs.finished(self._index) & ~self._skipped
        if self._settings.costly:
            waiting = np.sort(self._index.first[wanted])
        else:
            waiting = np.flatnonzero(wanted[self._index.slot])
        waiting = waiting[waiting < self._reached]
        if not len(waiting):
            return False
        is_pilot, model = math.isfinite(self._deadline), self._model
        pace = CallSize(len(waiting) if model.takes_all and not is_pilot else model.runs_per_call)
        size = 1 if is_pilot else pace.size
        while len(waiting):
            rows, waiting, began = waiting[:size], waiting[size:], time.monotonic()
            was_cold = model.is_cold
            went_well = self._run(rows)
            seconds = time.monotonic() - began
            self._require_room()
            self._require_variation()
            self._seconds_a_run = seconds / len(rows)
            measures_pace = is_pilot and not self._settings.chunk_size
            if was_cold and measures_pace and not self._cold_call and seconds < _LONGEST_START:
                self._cold_call = seconds  # It does not count as the pilot's time, or as a pace.
                self._deadline += seconds
            elif went_well:
                pace.observe(len(rows), seconds)
            size = pace.size
            # A call of a set size may take far longer than the ones that adapt to the pace.
            ahead = self._seconds_a_run * min(size, len(waiting)) if model.runs_per_call else 0
            if len(waiting) and time.monotonic() + ahead > self._deadline:
                self._reached, self._deadline = int(waiting[0]), math.inf
                break
        return True

    def _require_room(self) -> None:
        """The number of outputs is known only once a run has worked."""
        if self._most_values and (names := self._model.runs.output_names()):
            output_limit.require_within(self._most_values, self._all_runs, len(names))
            self._most_values = None

    def _require_variation(self) -> None:
        runs = self._model.runs
        if self._must_vary and runs.counter()() >= self._patience:
            if not constant_outputs.outputs_vary(runs):
                runs.behaviour.add(Behaviour.NEVER_CHANGES)
                raise constant_outputs.never_changes(runs)
            self._must_vary = False  # It has.

    def _run(self, first_call: Ints) -> bool:
        """Call the model until each run has an answer, or is known to be the cause of a failure."""
        calls, went_well = [first_call], True
        while calls:
            rows = calls.pop()
            answered, failure, first_is_culprit = self._model.call(
                self._start + rows, self._points[rows]
            )
            left = rows[~answered]
            if failure is None or not len(left):
                continue
            went_well = False
            if len(rows) > 1 and not first_is_culprit:
                parts = self._model.suspects(left, after_progress=bool(answered.any()))
                calls += [part for part in reversed(parts) if len(part)]
                continue
            self._model.fail(self._points[left[0]], failure)
            if len(left) > 1:
                calls.append(left[1:])
            self._failed += 1
            patience = max(_LEAST_PATIENCE, 3 * self._settings.block_size)
            if self._failed == patience and not self._model.runs.counter()():
                raise CorrsensError(
                    f"the model has failed {patience} times and never worked. Run "
                    f"{self._start + left[0]} {failure.reason}{self._model.folder_note()}:\n"
                    f"{failure.stderr}"
                )
        return went_well


if __name__ == "__main__":
    job.run(evaluate)
