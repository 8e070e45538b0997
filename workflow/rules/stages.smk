# The five stages of every study: design, transform, evaluate (with collect), measure, render.


wildcard_constraints:
    study=r"[\w-]+",
    start=r"\d+",
    stop=r"\d+",
    company="alone|parallel",
    analysis=r"[a-z]+",
    job=r"[\w-]+",
    round=r"(?:round-\d+/)?",  # Only a search has rounds.


rule settings:
    """Write down a job's settings. They hold the checksums of its code and of the user's files.

    So when any of these changes, Snakemake runs this rule again, and the job after it.
    """
    input:
        settings_trigger,
    output:
        settings="<work>/settings/{job}.json",
    log:
        "<study_logs>/settings-{job}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        text=settings_text,
    shell:
        "printf %s {params.text:q} >{output.settings:q} 2>{log:q}"


rule design:
    """Draw the blocks in the unit cube."""
    input:
        settings="<work>/settings/design.json",
    output:
        design="<work>/design.npz",
        receipt="<work>/receipts/design.json",
    log:
        "<study_logs>/design.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        store=store,
    shell:
        "{params.job:q} corrsens._pipeline.stages.design"
        " --store {params.store:q} --design {output.design:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} &>{log:q}"


rule transform:
    """Map the blocks to the model's points."""
    input:
        settings="<work>/settings/transform.json",
        design="<work>/design.npz",
    output:
        points="<work>/points.npy",
        receipt="<work>/receipts/transform.json",
    log:
        "<study_logs>/transform.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        store=store,
    shell:
        "{params.job:q} corrsens._pipeline.stages.transform"
        " --design {input.design:q} --store {params.store:q} --points {output.points:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} &>{log:q}"


checkpoint schedule:
    """Find the runs that the store lacks, and choose the first jobs for them."""
    input:
        settings="<work>/settings/evaluate.json",
        points="<work>/points.npy",
    output:
        schedule="<work>/schedule.npz",
    log:
        "<study_logs>/schedule.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        slots=slots,
    params:
        job=JOB,
        store=store,
    shell:
        "{params.job:q} corrsens._pipeline.stages.schedule --points {input.points:q}"
        " --store {params.store:q} --slots {resources.slots} --schedule {output.schedule:q}"
        " --settings {input.settings:q} &>{log:q}"


EVALUATE = (
    "{params.python:q} -m corrsens._pipeline.stages.evaluate --points {input.points:q}"
    " --start {wildcards.start} --stop {wildcards.stop} --seconds {params.seconds}"
    " --company {wildcards.company} --store {params.store:q} --done {output.done:q}"
    " --settings {input.settings:q} &>{log:q}"
)


checkpoint pilot:
    """Run the model for a moment. What that shows decides the size and order of the other jobs."""
    input:
        settings="<work>/settings/evaluate.json",
        points="<work>/points.npy",
        schedule="<work>/schedule.npz",
    output:
        done="<work>/pilots/{start}-{stop}-{company}.json",
    log:
        "<study_logs>/pilot-{start}-{stop}-{company}.log",
    conda:
        ENVIRONMENT
    threads: model_threads
    resources:
        **model_resources(),
    params:
        python=PYTHON,
        store=store,
        seconds=PILOT_SECONDS,
    shell:
        EVALUATE


rule evaluate:
    """Run the model on some rows. Its outputs go to the store, which no rule declares."""
    input:
        settings="<work>/settings/evaluate.json",
        points="<work>/{round}points.npy",
        schedule="<work>/schedule.npz",
    output:
        done="<work>/{round}chunks/{start}-{stop}-{company}.json",
    log:
        "<study_logs>/{round}evaluate-{start}-{stop}-{company}.log",
    conda:
        ENVIRONMENT
    threads: model_threads
    resources:
        **model_resources(),
    params:
        python=PYTHON,
        store=store,
        seconds="inf",
    shell:
        EVALUATE


rule recheck:
    """Run a few finished points again, alone, to see that no other run has disturbed them."""
    input:
        settings="<work>/settings/evaluate.json",
        points="<work>/{round}points.npy",
        done=model_reports,
    output:
        report="<work>/{round}rechecks/{company}.json",
    log:
        "<study_logs>/{round}recheck-{company}.log",
    conda:
        ENVIRONMENT
    threads: model_threads
    resources:
        **model_resources(),
        latency_wait=latency_wait,
    params:
        python=PYTHON,
        store=store,
    shell:
        "{params.python:q} -m corrsens._pipeline.stages.recheck --points {input.points:q}"
        " --done {input.done:q} --store {params.store:q}"
        " --latency-wait {resources.latency_wait} --report {output.report:q}"
        " --settings {input.settings:q} &>{log:q}"


rule collect:
    """Gather the outputs of all runs, and report those that failed."""
    input:
        settings="<work>/settings/collect.json",
        points=points_that_ran,
        done=model_reports,
        recheck=recheck_report,
    output:
        outputs="<work>/outputs.npz",
        receipt="<work>/receipts/collect.json",
    log:
        "<study_logs>/collect.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        latency_wait=latency_wait,
    params:
        job=JOB,
        home=home,
        journals=journals,
    shell:
        "{params.job:q} corrsens._pipeline.stages.collect --points {input.points:q}"
        " --done {input.done:q} {input.recheck:q} --journals {params.journals:q}"
        " --home {params.home:q} --latency-wait {resources.latency_wait}"
        " --outputs {output.outputs:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} &>{log:q}"


rule measure:
    """Compute the measures, for one analysis of the runs."""
    input:
        settings="<work>/settings/measure-{analysis}.json",
        outputs="<work>/outputs.npz",
        design=if_planned("design.npz"),
        points=if_planned("points.npy"),
    output:
        result="<work>/result-{analysis}.json",
        receipt="<work>/receipts/measure-{analysis}.json",
    log:
        "<study_logs>/measure-{analysis}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} corrsens._pipeline.stages.measure"
        " --outputs {input.outputs:q} --design {input.design:q} --points {input.points:q}"
        " --result {output.result:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} &>{log:q}"


rule render:
    """Write the study's table of measures, its LaTeX tables, figures and report."""
    input:
        settings="<work>/settings/render.json",
        result="<work>/result-main.json",
        outputs="<work>/outputs.npz",
    output:
        measures="<home>measures.csv",
        report="<home>report.html",
        verdicts=if_written("verdicts.csv"),
        fixed=if_written("fixed.yaml"),
        summary="<work>/answer.txt",
        receipt="<work>/receipts/render.json",
    log:
        "<study_logs>/render.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4
    params:
        job=JOB,
        home=home,
    shell:
        "{params.job:q} corrsens._pipeline.stages.render --cores {threads}"
        " --result {input.result:q} --outputs {input.outputs:q} --home {params.home:q}"
        " --measures {output.measures:q} --report {output.report:q} --summary {output.summary:q}"
        " --verdicts {output.verdicts:q} --fixed {output.fixed:q}"
        " --publish"
        " --settings {input.settings:q} --receipt {output.receipt:q} &>{log:q}"
