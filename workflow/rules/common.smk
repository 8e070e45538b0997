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
from corrsens._pipeline.jobs.triggers import trigger_of
from corrsens._pipeline.scheduling import PILOT_SECONDS, Schedule, builtin_jobs

PROJECT = Path(str(workflow.current_basedir)).parents[1]
# With -P, a file in the working folder cannot pass for a module.
PYTHON = [sys.executable, "-P"]
# This runs a module as `python -m` does, but in a warm process if there is one.
JOB = [*PYTHON, "-m", "corrsens._pipeline.jobs"]


@contextmanager
def plain_errors():
    """Snakemake would pass over an exception in an input function whose job has its outputs."""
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
def sections(name):
    return pipeline.sections(STUDIES[name])


def settings_text(wildcards):
    if not workflow.is_main_process:  # A job on a cluster does as it was told.
        return ""
    return json.dumps(sections(wildcards.get("study"))[wildcards.job])


def settings_trigger(wildcards):
    work, job = home_of(wildcards.get("study")) / "work", wildcards.job
    # The model's jobs are done once `collect` has all their runs.
    return trigger(work, job, settings_text(wildcards), "collect" if job == "evaluate" else job)


@cache
@plain_errors()
def trigger(work, job, text, receipt):
    """A job is due if its last run fails the check, or if the change to `text` would go unseen."""
    if not workflow.is_main_process:
        return []
    settings = work / "settings" / f"{job}.json"
    is_due = not (settings.exists() and receipts.holds(work, receipt))
    is_due = is_due or (settings.read_text() != text and not sees_change(settings, text))
    return local(str(trigger_of(settings, is_due=is_due)))


def sees_change(output, text):
    """Whether Snakemake has a record of this output's params, and goes by it."""
    recorded = workflow.persistence.params(IOFile(str(output)))
    return (
        RerunTrigger.PARAMS in workflow.rerun_triggers and recorded and repr(text) not in recorded
    )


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
    return Schedule.load(home_of(name) / "work" / "schedule.npz").rest(STUDIES[name], home_of(name))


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
