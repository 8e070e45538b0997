# The five stages of every study: design, transform, evaluate (with collect), measure, render.


wildcard_constraints:
    study=r"[\w-]+",
    chunk=r"\d+",
    view=r"[a-z]+",


# Only the model is worth a cluster's queue.
localrules:
    design,
    transform,
    collect,
    measure,
    render,


rule design:
    """Draw the blocks in the unit cube."""
    input:
        script=script("design"),
        library=library("design", method_module),
    output:
        f"{HOME}work/design.npz",
    log:
        f"{LOGS}design.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=settings(design_settings),
    shell:
        "{params.python:q} {input.script:q} {output:q}" " <<<{params.settings:q} &>{log:q}"


rule transform:
    """Map the blocks to the model's points."""
    input:
        design=f"{HOME}work/design.npz",
        script=script("transform"),
        library=library("transform", method_module),
    output:
        f"{HOME}work/points.npy",
    log:
        f"{LOGS}transform.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=settings(transform_settings),
    shell:
        "{params.python:q} {input.script:q} {input.design:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"


rule evaluate:
    """Run the model on one chunk. Its outputs go to the store; the rule declares a receipt."""
    input:
        points=f"{HOME}work/points.npy",
        script=script("evaluate"),
        library=library("evaluate", model_modules),
    output:
        f"{HOME}work/chunks/{{chunk}}.json",
    log:
        f"{LOGS}evaluate-{{chunk}}.log",
    conda:
        ENVIRONMENT
    threads: lambda wildcards: study_of(wildcards)["resources"]["threads"]
    resources:
        **job_resources(),
    params:
        python=PYTHON,
        settings=settings(evaluate_settings),
    shell:
        "{params.python:q} {input.script:q} {input.points:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"


rule collect:
    """Gather the outputs of all runs, and report those that failed."""
    input:
        points=points_file,
        receipts=receipts,
        script=script("collect"),
        library=library("collect"),
    output:
        f"{HOME}work/outputs.npz",
    log:
        f"{LOGS}collect.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=settings(collect_settings),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.points:q}"
        " <<<{params.settings:q} &>{log:q}"


rule measure:
    """Compute the measures. Each view is one analysis of the same runs."""
    input:
        outputs=f"{HOME}work/outputs.npz",
        plan=plan_files,
        script=script("measure"),
        library=library("measure", measure_modules),
    output:
        f"{HOME}work/result-{{view}}.json",
    log:
        f"{LOGS}measure-{{view}}.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=settings(measure_settings),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.outputs:q} {input.plan:q}"
        " <<<{params.settings:q} &>{log:q}"


rule render:
    """Write the study's table of measures, its LaTeX tables, figures and report."""
    input:
        result=f"{HOME}work/result-main.json",
        outputs=f"{HOME}work/outputs.npz",
        template=str(LIBRARY / "_reports" / "report.html.jinja"),
        script=script("render"),
        library=library("render"),
    output:
        f"{HOME}measures.csv",
        f"{HOME}report.html",
    log:
        f"{LOGS}render.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=settings(render_settings),
    shell:
        "{params.python:q} {input.script:q} {input.result:q} {input.outputs:q}"
        " {input.template:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"
