"""A study as the rules see it: the settings of its jobs, and the checks before and after them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from corrsens._errors import CorrsensError, CorrsensWarning
from corrsens._models import output_limit
from corrsens._models.constant_outputs import require_not_stopped
from corrsens._pipeline import scheduling
from corrsens._pipeline.jobs import receipts
from corrsens._pipeline.jobs.receipts import job_settings
from corrsens._pipeline.preflight import output_names_so_far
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


def settings_by_job(study: Study) -> dict[str, dict[str, Any]]:
    """The content of each file in work/settings/, by the name of its job."""
    plan, model, found = study.plan, study.model, {}
    search = scheduling.search_settings(study)
    if plan:
        found["design"] = job_settings(
            DesignSettings(plan.structure, plan.method, plan.seed, plan.costly)
        )
        found["transform"] = job_settings(
            TransformSettings(plan.inputs, plan.method, plan.seed, plan.costly)
        )
    if plan and model:
        found["evaluate"] = job_settings(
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
    found["collect"] = job_settings(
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
        found[f"measure-{name}"] = job_settings(
            MeasureSettings(study.inputs, study.method, analysis, study.drop_failed)
        )
    found["render"] = job_settings(
        RenderSettings(study.report, study.seed, study.notes), receipts.REPORTS
    )
    return found


def further_results(study: Study) -> list[str]:
    """The results that depend on the kind of study, and are known before it runs."""
    return [*([layout.FAILURES] if study.plan else []), *study.result_files]


def require_runnable(study: Study, home: Path) -> None:
    """Refuse, before any work, a study that cannot run here without harm."""
    if not (study.model or study.file):
        raise CorrsensError(
            "the study has no `model`; add one, or use `corrsens plan` and `corrsens analyze` "
            "to run it elsewhere"
        )
    open_store(home / layout.STORE, create=False)
    if study.model and study.plan and study.model.must_vary:
        require_not_stopped(scheduling.stored_runs(study, home))
    with warnings.catch_warnings(action="ignore", category=CorrsensWarning):
        outputs = output_names_so_far(study, home)
    if study.model and study.plan and not study.is_search:
        output_limit.require_within(output_limit.most_values(), study.plan.runs, len(outputs))
    results_folder.require_replaceable(home, outputs, further_results(study))
    for name in (layout.MEASURES, layout.FAILURES):
        ours = home / name
        is_read = study.file and ours.exists() and ours.samefile(study.file.path)
        if is_read and (study.plan or name == layout.MEASURES):
            raise CorrsensError(f"{ours} is read by the study, and would be replaced; copy it")


def is_done(home: Path, job: str, settings: dict[str, dict[str, Any]]) -> bool:
    """Whether what a job has left passes its check, whatever its settings are to be now."""
    if job != "evaluate":
        return receipts.holds(home / layout.WORK, job)
    # The model's jobs leave no receipt. That of `collect` stands for them, if it took their runs.
    return _is_current(home, "collect", settings)


def has_answer(study: Study, home: Path) -> bool:
    """The final check: whether the results in the folder are those of this very study."""
    settings = settings_by_job(study)
    return all(_is_current(home, job, settings) for job in settings.keys() - {"evaluate"})


def _is_current(home: Path, job: str, settings: dict[str, dict[str, Any]]) -> bool:
    return receipts.is_current(receipts.receipt_of(home / layout.WORK, job), settings[job])
