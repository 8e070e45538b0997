# A method that works in rounds. `design` and `transform` give a pool of draws, from which each
# round takes its points. Round n has the folder work/round-n/.


import itertools

from corrsens._pipeline.scheduling import Job
from corrsens._store.atomic import read_json


def round_jobs(number):
    path = checkpoints.propose.get(number=number).output.jobs
    return [Job(*job) for job in read_json(Path(path))["jobs"]]


def reports_before(wildcards):
    if not workflow.is_main_process:
        return []
    if (earlier := int(wildcards.number) - 1) < 0:
        return model_reports(wildcards)
    chunks = reports(f"round-{earlier}/chunks", round_jobs(earlier), wildcards)
    return [within(f"round-{earlier}/jobs.json", wildcards), *chunks]


def points_of_search(wildcards):
    """Those of the round that finds nothing left to run."""
    scheduled(wildcards)  # Until then, the rounds in the folder may be those of another study.
    last = next(number for number in itertools.count() if not round_jobs(number))
    return within(f"round-{last}/points.npy", wildcards)


checkpoint propose:
    """Replay the search against the store, and give the points and jobs of its next round."""
    input:
        settings="<work>/settings/evaluate.json",
        pool="<work>/points.npy",
        schedule="<work>/schedule.npz",
        done=reports_before,
    output:
        points="<work>/round-{number}/points.npy",
        jobs="<work>/round-{number}/jobs.json",
    log:
        "<study_logs>/round-{number}/propose.log",
    wildcard_constraints:
        number=r"\d+",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        slots=slots,
        latency_wait=latency_wait,
    params:
        job=JOB,
        store=store,
    shell:
        "{params.job:q} corrsens._pipeline.stages.propose --pool {input.pool:q} --done {input.done:q}"
        " --store {params.store:q} --slots {resources.slots} --latency-wait {resources.latency_wait}"
        " --points {output.points:q} --jobs {output.jobs:q}"
        " --settings {input.settings:q} &>{log:q}"
