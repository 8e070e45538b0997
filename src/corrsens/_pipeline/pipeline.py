"""A study as the rules see it: the settings of its jobs, and which of those are out of date."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from corrsens._errors import CorrsensError, CorrsensWarning
from corrsens._methods.plan import MOST_RUNS
from corrsens._models import output_limit
from corrsens._models.constant_outputs import require_not_stopped
from corrsens._pipeline import schedule
from corrsens._pipeline.jobs import receipts
from corrsens._pipeline.jobs.receipts import section
from corrsens._pipeline.preflight import output_names_so_far
from corrsens._pipeline.schedule import Job, Needs, Schedule
from corrsens._pipeline.stages.settings import (
    CollectSettings,
    DesignSettings,
    EvaluateSettings,
    MeasureSettings,
    RenderSettings,
    TransformSettings,
)
from corrsens._store import layout, results_folder
from corrsens._store.locks import Lock, locked
from corrsens._store.runs import open_store
from corrsens._study.spec import Study


@contextmanager
def alone_in(home: Path) -> Iterator[None]:
    """Keep other commands and workflows out of a study's folder."""
    home.mkdir(parents=True, exist_ok=True)
    # A process that was just killed may need a moment to go.
    with locked(home / layout.LOCK, patience=1) as lock:
        if lock is Lock.BUSY:
            raise CorrsensError(
                f"another corrsens process is already running in {home}; wait for it to end, or "
                f"choose another --directory"
            )
        yield


def sections(study: Study) -> dict[str, dict[str, Any]]:
    """The content of work/settings.json: the settings of each job, by its name."""
    plan, model, found = study.plan, study.model, {}
    search = schedule.search_settings(study)
    if plan:
        found["design"] = section(
            DesignSettings(plan.structure, plan.method, plan.seed, plan.costly)
        )
        found["transform"] = section(
            TransformSettings(plan.inputs, plan.method, plan.seed, plan.costly)
        )
    if plan and model:
        found["evaluate"] = section(
            EvaluateSettings(
                model,
                study.selection,
                study.drop_failed,
                plan.block_size,
                plan.costly,
                study.chunk_size,
                search,
                output_limit.most_values(),
            )
        )
    found["collect"] = section(
        CollectSettings(
            fingerprint=model.fingerprint if model else None,
            file=study.file,
            input_names=study.input_names,
            selection=study.selection,
            drop_failed=study.drop_failed,
            workdir=model.workdir if model else None,
            labels=study.labels,
            search=search,
        )
    )
    for name, analysis in study.analyses.items():
        found[f"measure-{name}"] = section(
            MeasureSettings(study.inputs, study.method, analysis, study.drop_failed)
        )
    found["render"] = section(
        RenderSettings(study.report, study.seed, study.notes), receipts.REPORTS
    )
    return found


def further_results(study: Study) -> list[str]:
    """The files that only some studies write."""
    return [*([layout.FAILURES] if study.plan else []), *study.result_files]


class Pipeline:
    """Each answer is kept, since Snakemake asks again while its jobs change the folder."""

    def __init__(
        self, study: Study, home: Path, slots: int = 1, needs: Needs | None = None
    ) -> None:
        self._known_needs = needs
        self.study, self.home, self.slots = study, home, slots
        self.sections = sections(study)
        self.settings_text = json.dumps(self.sections)
        self._current: dict[str, bool] = {}
        self._rest: list[Job] | None = None

    def require_runnable(self) -> None:
        """Refuse, before any work, a study that cannot run here without harm."""
        study = self.study
        if not (study.model or study.file):
            raise CorrsensError(
                "the study has no `model`; add one, or use `corrsens plan` and `corrsens analyze` "
                "to run it elsewhere"
            )
        open_store(self.home / layout.STORE, create=False)
        if study.model and study.plan and study.model.must_vary:
            require_not_stopped(schedule.stored_runs(study, self.home))
        with warnings.catch_warnings(action="ignore", category=CorrsensWarning):
            outputs = output_names_so_far(study, self.home)
        if study.model and study.plan and not study.is_search:
            output_limit.require_within(output_limit.most_values(), study.plan.runs, len(outputs))
        results_folder.require_replaceable(self.home, outputs, further_results(study))
        for name in (layout.MEASURES, layout.FAILURES):
            ours = self.home / name
            is_read = study.file and ours.exists() and ours.samefile(study.file.path)
            if is_read and (study.plan or name == layout.MEASURES):
                raise CorrsensError(f"{ours} is read by the study, and would be replaced; copy it")

    def receipt(self, job: str) -> Path:
        return self.home / layout.WORK / "receipts" / f"{job}.json"

    def is_current(self, job: str) -> bool:
        if job == "evaluate":  # It has no receipt, but `collect` has seen all its runs.
            earlier = [name for name in ("design", "transform", "collect") if name in self.sections]
            return all(map(self.is_current, earlier))
        if job not in self._current:
            self._current[job] = receipts.is_current(self.receipt(job), self.sections[job])
        return self._current[job]

    def has_answer(self) -> bool:
        """Whether the results in the folder are those of this very study."""
        return all(map(self.is_current, self.sections))

    @cached_property
    def _needs(self) -> Needs:
        return self._known_needs or schedule.needs(self.study, self.home)

    @cached_property
    def _schedule(self) -> Schedule:
        return Schedule(self.study, self.home, self._needs.rows, self.slots)

    @cached_property
    def rechecks(self) -> bool:
        """Whether a job repeats some of the runs."""
        if not (self.study.model and self.study.plan and self.study.model.recheck):
            return False
        if self.is_current("evaluate"):
            files = receipts.recorded_files(self.receipt("collect"))
            return any(file.parent.name == "rechecks" for file in files)
        return self._needs.repeats > 0

    @cached_property
    def pilots(self) -> list[Job]:
        if not (self.study.model and self.study.plan and self.study.plan.costly):
            return []
        if self.study.is_search:  # It may come to any row.
            return [Job(0, MOST_RUNS, alone=True)]
        return self._recorded("pilots") if self.is_current("evaluate") else self._schedule.pilots()

    def chunks(self) -> list[Job]:
        """Ask only once the pilots have run."""
        if not (self.study.model and self.study.plan) or self.study.is_search:
            return []
        if not self.study.plan.costly:
            return schedule.builtin_jobs(self.study.plan.runs, self.study.chunk_size)
        if self._rest is None and self.is_current("evaluate"):
            self._rest = self._recorded("chunks")
        elif self._rest is None:
            folder = self.home / layout.WORK / "pilots"
            reports = [folder / f"{job.name}.json" for job in self.pilots]
            self._rest = self._schedule.rest(self.pilots, reports)
        return self._rest

    def _recorded(self, folder: str) -> list[Job]:
        """The jobs that made the runs. To Snakemake, naming others would be a change."""
        files = receipts.recorded_files(self.receipt("collect"))
        parts = [file.stem.split("-") for file in files if file.parent.name == folder]
        return [Job(int(start), int(stop), word == "alone") for start, stop, word in parts]
