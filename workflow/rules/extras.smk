# What the default build leaves out: the gallery and the notebooks.


rule gallery:
    input:
        expand("results/gallery/{name}.csv", name=["coverage", "morris_convergence"]),
        expand(
            "results/gallery/{name}.png",
            name=["morris_ishigami", "morris_modified", "estimators", "budgets", "given_data"],
        ),


rule experiment:
    """One experiment of the gallery, with all its repetitions."""
    input:
        script=script("experiment"),
        library=library("experiment", lambda _: all_method_modules()),
    output:
        "results/gallery/{name}.csv",
    log:
        "results/logs/gallery/{name}.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(),
    shell:
        "{params.python:q} {input.script:q} {output:q} <<<{params.settings:q} &>{log:q}"


rule gallery_figure:
    input:
        table="results/gallery/{name}.csv",
        script=script("gallery_figure"),
        library=library("gallery_figure"),
    output:
        "results/gallery/{name}.png",
    log:
        "results/logs/gallery/{name}-figure.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(),
    shell:
        "{params.python:q} {input.script:q} {input.table:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"


rule notebooks:
    input:
        expand("results/notebooks/{name}.html", name=["replication", "own_model"]),


rule notebook:
    """Execute a jupytext notebook, in the folder that holds results/."""
    input:
        source=lambda wildcards: str(PROJECT / "workflow" / "notebooks" / f"{wildcards.name}.py"),
        results=lambda wildcards: REPLICATED if wildcards.name == "replication" else [],
        script=script("execute_notebook"),
        library=library(
            "execute_notebook", lambda _: [*all_method_modules(), "corrsens._reports.plots"]
        ),
    output:
        "results/notebooks/{name}.html",
    log:
        "results/logs/notebooks/{name}.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(),
    shell:
        "{params.python:q} {input.script:q} {input.source:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"
