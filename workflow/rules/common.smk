# Helpers for the five stages. The including Snakefile defines STUDIES, ENVIRONMENT and HOME, and
# the path variables <home>, <work> and <study_logs>.

import itertools
import re
import sys
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

from corrsens._errors import ERROR_MARK, CorrsensError, explained
from corrsens._store.atomic import read_json
from corrsens._pipeline.loading import handed_over
from corrsens._pipeline.pipeline import Pipeline, alone_in, further_results
from corrsens._pipeline.schedule import PILOT_SECONDS, Job
from corrsens._study.load import study_from_config

PROJECT = Path(str(workflow.current_basedir)).parents[1]
# What `corrsens run` knows already. It has also checked the study, and holds its lock.
HANDOVER = handed_over()
UNTIL_THE_END = ExitStack()
# With -P, a file in the working folder cannot pass for a module.
PYTHON = [sys.executable, "-P"]
# This runs a module as `python -m` does, but in a warm process if there is one.
JOB = [*PYTHON, "-m", "corrsens._pipeline.jobs"]


@contextmanager
def plain_errors():
    try:
        yield
    except (CorrsensError, OSError, MemoryError) as error:
        sys.exit(f"{ERROR_MARK}{explained(error)}")


def study_from(config):
    with plain_errors():
        return HANDOVER.study if HANDOVER else study_from_config(config)


def folder_pattern(directory):
    text = Path(directory).as_posix().replace("{", "{{").replace("}", "}}")
    return "" if text == "." else f"{text}/"


def force(path):
    """Have Snakemake run the job of this output, whatever its own records say."""
    workflow.dag.forcefiles.add(str(path))


@cache
def pipeline_named(name):
    # The rule knows the path with any prefix that a module has put before it.
    (settings,) = expand(rules.settings.output.settings, study=[name])
    study, limits = STUDIES[name], workflow.resource_settings
    slots = limits.nodes or (limits.cores or 1) // study.resources.threads
    return Pipeline(study, Path(settings).parents[1], max(1, slots), HANDOVER and HANDOVER.needs)


def pipeline(wildcards):
    return pipeline_named(wildcards.get("study"))


def require_runnable():
    if HANDOVER:
        return
    with plain_errors():
        for name in STUDIES:
            own = pipeline_named(name)
            own.require_runnable()
            if not workflow.output_settings.dryrun:  # That must leave no new folder.
                UNTIL_THE_END.enter_context(alone_in(own.home))


def settings_text(wildcards):
    return pipeline(wildcards).settings_text if workflow.is_main_process else ""


@cache
def holds(path, text):
    """Whether a settings file holds this text. If not, it is written again."""
    if Path(path).exists() and Path(path).read_text() == text:
        return True
    force(path)
    return False


def settings_of(job):
    """The input `settings` of a job, which runs again if its receipt is out of date.

    The file holds the settings of all jobs, so its age says nothing about one that is up to date.
    """

    def settings(wildcards):
        path, name = within("settings.json", wildcards), job.format(**wildcards)
        if not workflow.is_main_process:  # A job on a cluster does as it was told.
            return path
        own = pipeline(wildcards)
        is_kept = holds(own.home / "work" / "settings.json", own.settings_text)
        # Snakemake leaves unexamined all that follows a job that runs, so the last must follow it.
        if own.is_current(name) and (is_kept or name != "render"):
            return ancient(path)
        force(own.receipt(name))
        return path

    return settings


def within(name, wildcards):
    return f"{HOME}work/{name}".format(**wildcards)


def if_planned(name):
    """An input that a table of runs does not have."""
    return lambda wildcards: within(name, wildcards) if pipeline(wildcards).study.plan else []


def points_that_ran(wildcards):
    is_search = pipeline(wildcards).study.is_search
    return points_of_search(wildcards) if is_search else if_planned("points.npy")(wildcards)


def if_written(name):
    """An output that only some studies have."""
    return [f"<home>{name}"] if None in STUDIES and name in further_results(STUDIES[None]) else []


def slots(wildcards):
    return pipeline(wildcards).slots if workflow.is_main_process else 1


def latency_wait(wildcards):
    return getattr(workflow.execution_settings, "latency_wait", 0)


def home(wildcards, input):
    return str(Path(input.settings).parents[1])


def store(wildcards, input):
    return str(Path(input.settings).parents[1] / "store")


def journals(wildcards, input):
    model = pipeline(wildcards).study.model
    return f"{store(wildcards, input)}/models/{model.fingerprint}" if model else []


def reports(folder, jobs, wildcards):
    names = [f"{folder}/{job.name}.json" for job in jobs]
    if not pipeline(wildcards).is_current("evaluate"):
        for name in names:
            force(pipeline(wildcards).home / "work" / name)
    return [within(name, wildcards) for name in names]


def pilot_reports(wildcards):
    return reports("pilots", pipeline(wildcards).pilots, wildcards)


def chunk_reports(wildcards):
    """Those of the jobs that the pilots leave."""
    own = pipeline(wildcards)
    if not own.is_current("evaluate"):
        for job in own.pilots:
            rows = {"start": job.start, "stop": job.stop, "company": job.company}
            checkpoints.pilot.get(**{**wildcards, **rows})
    return reports("chunks", own.chunks(), wildcards)


def model_reports(wildcards):
    """Those of all jobs that have run the model. A job on a cluster takes those that are there."""
    if not workflow.is_main_process:
        work = Path(within("", wildcards))
        return [*work.glob("pilots/*.json"), *work.glob("**/chunks/*.json")]
    return [*pilot_reports(wildcards), *chunk_reports(wildcards)]


def recheck_report(wildcards):
    """It lies beside the points, which for a search are those of its last round."""
    own = pipeline(wildcards)
    if not own.rechecks:
        return []
    folder = Path(points_that_ran(wildcards)).parent.name
    name = f"{folder}/rechecks/alone.json" if own.study.is_search else "rechecks/alone.json"
    if not own.is_current("evaluate"):
        force(own.home / "work" / name)
    return within(name, wildcards)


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
