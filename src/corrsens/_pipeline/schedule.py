"""Which runs a study still needs, and how they are divided among jobs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Ints
from corrsens._files import layout
from corrsens._files.atomic import read_json
from corrsens._pipeline.planning import planned_points
from corrsens._runs import leftovers
from corrsens._runs.store import Index, Runs
from corrsens._studyfile.spec import Study

# All ours. A job takes some 0.3 s to start, which is small beside these two times.
PILOT_SECONDS, _JOB_SECONDS = 2.0, 10.0
# A few jobs for each core even out their ends. Clusters get at least this many of a slow model.
_JOBS_A_CORE, _LEAST_JOB_LIMIT = 4, 20
_MOST_PILOTS = 20
_BUILTIN_CHUNK = 500_000


class Needs(NamedTuple):
    distinct: int
    stored: int
    rows: Ints  # In ascending order, the first row of each distinct point that is not in the store.
    recoverable: int  # Of those, the ones that a killed job has finished.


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


def stored_runs(study: Study, home: Path) -> Runs:
    assert study.model is not None
    return Runs(home / layout.STORE, study.model.fingerprint, study.selection, study.model.workdir)


def needs(study: Study, home: Path) -> Needs:
    """This changes nothing."""
    assert study.plan is not None
    assert study.model is not None
    index, runs = Index(planned_points(study.plan, home, pin=False)), stored_runs(study, home)
    finished = runs.finished(index)
    wanted = ~finished
    if study.drop_failed:
        wanted[list(runs.failures(index))] = False
    recoverable = int(np.sum(wanted & leftovers.recoverable(study.model, runs, index)))
    return Needs(len(index), int(finished.sum()), np.sort(index.first[wanted]), recoverable)


def builtin_jobs(runs: int, chunk_size: int | None) -> list[Job]:
    size = chunk_size or _BUILTIN_CHUNK
    return [Job(start, min(start + size, runs), False) for start in range(0, runs, size)]


@dataclass
class Schedule:
    """The jobs for some `rows` of a user's model, where `slots` of them can run at once.

    Pilot jobs come first if something must be found out: whether calls can run side by side, or,
    without a ``chunk_size``, how long a run takes. They finish a quick model by themselves.
    """

    study: Study
    home: Path
    rows: Ints
    slots: int

    def _slots_now(self) -> int:
        assert self.study.model is not None
        is_watched = bool(self.study.model.shared_places)
        habits = stored_runs(self.study, self.home).habits
        return 1 if is_watched and habits.need_the_folder_alone() else self.slots

    def pilots(self) -> list[Job]:
        slots, size = self._slots_now(), self.study.chunk_size
        if not len(self.rows) or (size and slots == self.slots):
            return []
        if size:
            return _jobs(_chunks(self.rows, size)[:1], slots)
        return _jobs(np.array_split(self.rows, min(slots, len(self.rows), _MOST_PILOTS)), slots)

    def rest(self, pilots: Sequence[Job], reports: Sequence[Path]) -> list[Job]:
        """The jobs that are left once the pilots have written their `reports`."""
        rows, slots, paces = self.rows, self._slots_now(), []
        for pilot, report in zip(pilots, map(read_json, reports), strict=True):
            rows = rows[(rows < pilot.start) | (rows >= report["reached"])]
            paces.append(report["seconds_a_run"])
        if not len(rows):
            return []
        if self.study.chunk_size:
            return _jobs(_chunks(rows, self.study.chunk_size), slots)
        count = job_count(len(rows), float(np.mean(paces)), slots)
        return _jobs(np.array_split(rows, count), slots)


def job_count(runs: int, seconds_a_run: float, slots: int) -> int:
    """Few jobs for a quick model, and for a slow one enough to fill all slots in each round."""
    seconds = runs * seconds_a_run
    if seconds < PILOT_SECONDS:
        return 1
    count = min(math.ceil(seconds / _JOB_SECONDS), max(_LEAST_JOB_LIMIT, _JOBS_A_CORE * slots))
    return min(runs, slots * math.ceil(count / slots))


def _chunks(rows: Ints, size: int) -> list[Ints]:
    return np.split(rows, np.flatnonzero(np.diff(rows // size)) + 1)


def _jobs(parts: Sequence[Ints], slots: int) -> list[Job]:
    alone = slots == 1 or len(parts) == 1
    return [Job(int(part[0]), int(part[-1]) + 1, alone) for part in parts]
