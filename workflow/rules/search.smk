# A method that works in rounds. `design` and `transform` give a pool of draws, from which each
# round takes its points. Round n has the folder work/round-n/.


def round_jobs(own, number):
    path = own.home / "work" / f"round-{number}" / "jobs.json"
    return [Job(*job) for job in read_json(path)["jobs"]] if path.exists() else []


def reports_before(wildcards):
    if not workflow.is_main_process:
        return []
    own, number = pipeline(wildcards), int(wildcards.number)
    if not own.is_current("evaluate"):
        force(own.home / "work" / f"round-{number}" / "jobs.json")
    if number == 0:
        return pilot_reports(wildcards)
    earlier = f"round-{number - 1}"
    chunks = reports(f"{earlier}/chunks", round_jobs(own, number - 1), wildcards)
    return [within(f"{earlier}/jobs.json", wildcards), *chunks]


def points_of_search(wildcards):
    """Those of the round that finds nothing left to run."""
    own = pipeline(wildcards)
    for number in itertools.count():
        if not own.is_current("evaluate"):
            checkpoints.propose.get(number=number)
        if not round_jobs(own, number):
            return within(f"round-{number}/points.npy", wildcards)


checkpoint propose:
    """Replay the search against the store, and give the points and jobs of its next round."""
    input:
        settings=settings_of("evaluate"),
        pool="<work>/points.npy",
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
        " --settings {input.settings:q} --section evaluate &>{log:q}"
