# What the default build leaves out: the gallery and the notebooks.


rule gallery:
    input:
        expand("results/gallery/{name}.csv", name=["coverage", "morris_convergence"]),
        expand(
            "results/gallery/{name}.png",
            name=["morris_ishigami", "morris_modified", "estimators", "budgets", "given_data"],
        ),
        expand(
            "results/gallery/fixing_{name}.csv",
            name=["many", "falling", "guarantee", "tails", "coverage"],
        ),
        "results/gallery/fixing_search.png",
        expand("results/gallery/shapley_{name}.csv", name=["switch", "coverage"]),
        "results/gallery/shapley_errors.png",
        expand("results/gallery/surrogate_{name}.csv", name=["fit", "coverage"]),


rule experiment:
    """One experiment of the gallery, with all its repetitions."""
    input:
        settings="results/work/settings/experiment-{name}.json",
    output:
        table="results/gallery/{name}.csv",
        receipt="results/work/receipts/experiment-{name}.json",
    log:
        "results/logs/gallery/{name}.log",
    priority: experiment_priority
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} gallery.experiments --table {output.table:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule gallery_figure:
    """The figure of one experiment."""
    input:
        settings="results/work/settings/gallery_figure-{name}.json",
        table="results/gallery/{name}.csv",
    output:
        picture="results/gallery/{name}.png",
        receipt="results/work/receipts/gallery_figure-{name}.json",
    log:
        "results/logs/gallery/{name}-figure.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} gallery.figures --table {input.table:q}"
        " --picture {output.picture:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule notebooks:
    input:
        expand("results/notebooks/{name}.html", name=["replication", "own_model"]),


rule notebook:
    """Execute a jupytext notebook, in the folder that holds results/."""
    input:
        settings="results/work/settings/notebook-{name}.json",
        source=lambda wildcards: str(PROJECT / "workflow" / "notebooks" / f"{wildcards.name}.py"),
        results=lambda wildcards: REPLICATED if wildcards.name == "replication" else [],
    output:
        page="results/notebooks/{name}.html",
        receipt="results/work/receipts/notebook-{name}.json",
    log:
        "results/logs/notebooks/{name}.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m replication.notebook --source {input.source:q}"
        " --results {input.results:q} --page {output.page:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"
