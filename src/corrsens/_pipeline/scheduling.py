"""Which runs a study still needs, and how they are divided among jobs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._models import recovery
from corrsens._models.call_size import STARTS_A_JOB
from corrsens._models.recheck import repeats_for
from corrsens._models.spec import ModelSpec
from corrsens._pipeline.planning import planned_points
from corrsens._pipeline.stages.rounds import points_so_far
from corrsens._pipeline.stages.settings import MeasureSettings
from corrsens._store import layout
from corrsens._store.arrays import load_arrays, save_arrays
from corrsens._store.atomic import read_json
from corrsens._store.index import Index
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.runs import RunStore
from corrsens._study.spec import Study

# All ours. A job takes some 0.3 s to start, which is small beside these two times.
PILOT_SECONDS, _JOB_SECONDS = 2.0, 10.0
# A few jobs for each core even out their ends. Clusters get at least this many of a slow model.
_JOBS_A_CORE, _LEAST_JOB_LIMIT = 4, 20
_MOST_PILOTS = 20
_BUILTIN_CHUNK = 500_000


class Needs(NamedTuple):
    runs: int
    distinct: int
    stored: int
    rows: Ints  # Those that are still to be run.
    recoverable: int  # Of those, the ones that a killed job has finished.
    repeats: int  # The most that the check by repetition takes, if they all agree.


class Timing(NamedTuple):
    """What a model takes for each run, and once in each job, as for compiling itself."""

    seconds_a_run: float = 0.0
    seconds_to_start: float = 0.0


def timing_of(reports: Sequence[Mapping[str, Any]]) -> Timing:
    """The mean pace and the longest start of the jobs that have run the model."""
    paces = [report["seconds_a_run"] for report in reports if report["seconds_a_run"]]
    starts = [report.get("seconds_to_start", 0.0) for report in reports]
    return Timing(float(np.mean(paces or [0])), max(starts, default=0.0))


class Job(NamedTuple):
    """The rows from `start` to before `stop`, and whether no other job may run beside it."""

    start: int
    stop: int
    alone: bool

    @property
    def company(self) -> str:
        return "alone" if self.alone else "parallel"

    @property
    def name(self) -> str:
        return f"{self.start}-{self.stop}-{self.company}"


def stored_runs(study: Study, home: Path) -> RunStore:
    assert study.model is not None
    return RunStore(
        home / layout.STORE, study.model.fingerprint, study.selection, study.model.workdir
    )


def search_settings(study: Study) -> MeasureSettings | None:
    if not study.is_search:
        return None
    return MeasureSettings(study.inputs, study.method, study.analyses["main"], study.drop_failed)


def known_points(study: Study, home: Path) -> Floats:
    """The points of a study, without a job; of a search, as far as its stored runs lead."""
    assert study.plan is not None
    points, search = planned_points(study.plan, home, pin=False), search_settings(study)
    return points_so_far(search, points, stored_runs(study, home)) if search else points


def missing_rows(runs: RunStore, index: Index, *, drop_failed: bool) -> Ints:
    """In ascending order, the first row of each distinct point that is still to be run."""
    wanted = ~runs.finished(index)
    if drop_failed:
        wanted[list(runs.failures(index))] = False
    return np.sort(index.first[wanted])


def needs(model: ModelSpec, runs: RunStore, points: Floats, *, drop_failed: bool) -> Needs:
    index = Index(points)
    rows = missing_rows(runs, index, drop_failed=drop_failed)
    recoverable = int(recovery.recoverable(model, runs, index)[index.slot[rows]].sum())
    stored, repeats = int(runs.finished(index).sum()), 0
    if model.recheck:
        repeats = repeats_for(len(rows) + sum(map(len, runs.awaiting_recheck(index).values())))
    return Needs(len(index.slot), len(index), stored, rows, recoverable, repeats)


def builtin_jobs(runs: int, chunk_size: int | None) -> list[Job]:
    size = chunk_size or _BUILTIN_CHUNK
    return [Job(start, min(start + size, runs), False) for start in range(0, runs, size)]


def pilot_jobs(rows: Ints, chunk_size: int | None, slots: int, safe_slots: int) -> list[Job]:
    """The jobs that come first if something must be found out about a user's model.

    That is whether its calls can run side by side, or, without a `chunk_size`, how long a run
    takes. They finish a quick model by themselves.
    """
    if not len(rows) or (chunk_size and safe_slots == slots):
        return []
    if chunk_size:
        return _jobs(_chunks(rows, chunk_size)[:1], safe_slots)
    return _jobs(np.array_split(rows, min(safe_slots, len(rows), _MOST_PILOTS)), safe_slots)


@dataclass(frozen=True)
class Schedule:
    """What the stage `schedule` has found, where `slots` jobs can run at once."""

    needs: Needs
    pilots: list[Job]
    slots: int

    def save(self, path: Path) -> None:
        pilots = np.array(self.pilots, dtype=int).reshape(-1, len(Job._fields))
        save_arrays(path, {**self.needs._asdict(), "pilots": pilots, "slots": self.slots})

    @classmethod
    def load(cls, path: Path) -> "Schedule":
        saved = load_arrays(path)
        counts = {name: int(saved[name]) for name in Needs._fields if name != "rows"}
        pilots = [Job(start, stop, bool(alone)) for start, stop, alone in saved["pilots"].tolist()]
        return cls(Needs(rows=saved["rows"], **counts), pilots, int(saved["slots"]))

    def rest(self, study: Study, home: Path) -> list[Job]:
        """The jobs that are left once the pilots have written their reports."""
        assert study.model is not None
        rows, folder = self.needs.rows, home / layout.WORK / "pilots"
        reports = [read_json(folder / f"{pilot.name}.json") for pilot in self.pilots]
        for pilot, report in zip(self.pilots, reports, strict=True):
            rows = rows[(rows < pilot.start) | (rows >= report["reached"])]
        slots = slots_now(study.model, stored_runs(study, home), self.slots)
        return divided(rows, study.chunk_size, timing_of(reports), slots)


def slots_now(model: ModelSpec, runs: RunStore, slots: int) -> int:
    """One, unless the model's calls are known to leave each other alone."""
    if model.recheck and Behaviour.DISTURBS_OTHER_CALLS in runs.behaviour:
        return 1
    return 1 if model.shared_places and runs.behaviour.need_the_folder_alone() else slots


def divided(rows: Ints, chunk_size: int | None, timing: Timing, slots: int) -> list[Job]:
    if not len(rows):
        return []
    if chunk_size:
        return _jobs(_chunks(rows, chunk_size), slots)
    count = job_count(len(rows), timing.seconds_a_run, slots, timing.seconds_to_start)
    return _jobs(np.array_split(rows, count), slots)


def job_count(runs: int, seconds_a_run: float, slots: int, seconds_to_start: float = 0) -> int:
    """Few jobs for a quick model, and for a slow one enough to fill all slots in each round."""
    seconds = runs * seconds_a_run
    if seconds < max(PILOT_SECONDS, seconds_to_start):
        return 1
    seconds_a_job = max(_JOB_SECONDS, STARTS_A_JOB * seconds_to_start)
    count = min(math.ceil(seconds / seconds_a_job), max(_LEAST_JOB_LIMIT, _JOBS_A_CORE * slots))
    return min(runs, slots * math.ceil(count / slots))


def _chunks(rows: Ints, size: int) -> list[Ints]:
    return np.split(rows, np.flatnonzero(np.diff(rows // size)) + 1)


def _jobs(parts: Sequence[Ints], slots: int) -> list[Job]:
    alone = slots == 1 or len(parts) == 1
    return [Job(int(part[0]), int(part[-1]) + 1, alone) for part in parts]
