# Helpers for the five stages. The including Snakefile defines STUDIES, ENVIRONMENT and HOME, and
# the path variables <home>, <work> and <study_logs>.

import json
import re
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from snakemake.io import IOFile
from snakemake.settings.types import RerunTrigger

from corrsens._errors import ERROR_MARK, CorrsensError, explained
from corrsens._pipeline import pipeline
from corrsens._pipeline.jobs import receipts
from corrsens._pipeline.jobs.triggers import prepare_trigger
from corrsens._pipeline.scheduling import PILOT_SECONDS, Schedule, builtin_jobs
from corrsens._store import layout

PROJECT = Path(str(workflow.current_basedir)).parents[1]
# With -P, a file in the working folder cannot pass for a module.
PYTHON = [sys.executable, "-P"]
# This runs a module as `python -m` does, but in a warm process if there is one.
JOB = [*PYTHON, "-m", "corrsens._pipeline.jobs"]
TRIGGERS = {}


@contextmanager
def exiting_on_error():
    """End with an error's message. Snakemake can pass over an exception in an input function."""
    try:
        yield
    except (CorrsensError, OSError, MemoryError) as error:
        sys.exit(f"{ERROR_MARK}{explained(error)}")


def home_of(name):
    """A study's folder, with any prefix that a module has put before it."""
    (design,) = expand(rules.design.output.design, study=[name])
    return Path(design).parents[1]


def study_of(wildcards):
    return STUDIES[wildcards.get("study")]


@cache
def settings_by_job(name):
    return pipeline.settings_by_job(STUDIES[name])


def settings_text(wildcards):
    if not workflow.is_main_process:  # A job on a cluster does as it was told.
        return ""
    return json.dumps(settings_by_job(wildcards.get("study"))[wildcards.job])


def settings_trigger(wildcards):
    if not workflow.is_main_process:
        return []
    name, job = wildcards.get("study"), wildcards.job
    home = home_of(name)
    is_done = pipeline.is_done(home, job, settings_by_job(name))
    return renewed_if_due(home / "work", job, settings_text(wildcards), is_done)


def renewed_if_due(work, job, text, is_done):
    """The job's trigger, written anew unless it is done and Snakemake would see a new `text`."""
    settings = work / "settings" / f"{job}.json"
    if settings not in TRIGGERS:  # Snakemake asks again while jobs run, and none may start twice.
        with exiting_on_error():
            is_seen = settings.exists() and (
                settings.read_text() == text or sees_change(settings, text)
            )
            TRIGGERS[settings] = prepare_trigger(settings, is_due=not (is_done and is_seen))
    return local(str(TRIGGERS[settings]))


def sees_change(output, text):
    """Whether Snakemake goes by params, and has other ones than `text` on record for this output."""
    recorded = workflow.persistence.params(IOFile(str(output)))
    goes_by_params = RerunTrigger.PARAMS in workflow.rerun_triggers
    return goes_by_params and recorded and repr(text) not in recorded


def within(name, wildcards):
    return f"{HOME}work/{name}".format(**wildcards)


def if_planned(name):
    """An input that a table of runs does not have."""
    return lambda wildcards: within(name, wildcards) if study_of(wildcards).plan else []


def points_that_ran(wildcards):
    is_search = study_of(wildcards).is_search
    return points_of_search(wildcards) if is_search else if_planned("points.npy")(wildcards)


def if_written(name):
    """An output that only some studies have."""
    is_written = None in STUDIES and name in pipeline.further_results(STUDIES[None])
    return [f"<home>{name}"] if is_written else []


def slots(wildcards):
    """How many jobs of the model can run at once."""
    limits = workflow.resource_settings
    return max(1, limits.nodes or (limits.cores or 1) // model_threads(wildcards))


def latency_wait(wildcards):
    return getattr(workflow.execution_settings, "latency_wait", 0)


def home(wildcards, input):
    return str(Path(input.settings).parents[2])


def store(wildcards, input):
    return str(Path(home(wildcards, input), "store"))


def journals(wildcards, input):
    model = study_of(wildcards).model
    return f"{store(wildcards, input)}/models/{model.fingerprint}" if model else []


def scheduled(wildcards):
    """Snakemake asks again for inputs that depend on this, once the rule `schedule` has run."""
    return Schedule.load(Path(checkpoints.schedule.get(**wildcards).output.schedule))


def reports(folder, jobs, wildcards):
    return [within(f"{folder}/{job.name}.json", wildcards) for job in jobs]


def model_reports(wildcards):
    """Those of all jobs that run the model, but for a search's rounds."""
    if not workflow.is_main_process:  # A job on a cluster takes those that are there.
        work = Path(within("", wildcards))
        return [*work.glob("pilots/*.json"), *work.glob("**/chunks/*.json")]
    study = study_of(wildcards)
    if not (study.model and study.plan):
        return []
    if not (study.plan.costly or study.is_search):
        return reports("chunks", builtin_jobs(study.plan.runs, study.chunk_size), wildcards)
    pilots = scheduled(wildcards).pilots
    for job in pilots:
        rows = {"start": job.start, "stop": job.stop, "company": job.company}
        checkpoints.pilot.get(**{**wildcards, **rows})
    rest = [] if study.is_search else jobs_after_pilots(wildcards.get("study"))
    return [*reports("pilots", pilots, wildcards), *reports("chunks", rest, wildcards)]


@cache
def jobs_after_pilots(name):
    """The first answer is kept, since Snakemake asks again while these jobs change the store."""
    return Schedule.load(home_of(name) / layout.SCHEDULE).rest(STUDIES[name], home_of(name))


def recheck_report(wildcards):
    """It lies beside the points, which for a search are those of its last round."""
    study = study_of(wildcards)
    if not (study.model and study.plan and study.model.recheck):
        return []
    if not scheduled(wildcards).needs.repeats:
        return []
    return str(Path(points_that_ran(wildcards)).with_name("rechecks") / "alone.json")


def model_threads(wildcards):
    study = STUDIES.get(wildcards.get("study"))
    return study.resources.threads if study else workflow.cores  # On a cluster: all it was given.


def model_resources():
    """What a study asks for each job of its model, in Snakemake's words."""
    # Jobs that must run alone each take the one unit that there is of this.
    folder = re.sub(r"\W", "_", f"alone_in_{HOME}", flags=re.ASCII)
    workflow.register_resource(folder, 1)
    resources = {folder: lambda wildcards: int(wildcards.company == "alone")}
    if None in STUDIES:
        asked = STUDIES[None].resources
        resources["mem_mb"], resources["runtime"] = asked.memory_mb, asked.minutes
        resources["slurm_partition"], resources["slurm_account"] = asked.partition, asked.account
    return {name: value for name, value in resources.items() if value is not None}
