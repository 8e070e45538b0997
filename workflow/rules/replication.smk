# Tables 1 and 2, Figure 1, and the comparison with print.


rule replication:
    input:
        REPLICATED,


rule compare:
    """Hold each computed cell against the print and its exact value."""
    input:
        published=PUBLISHED,
        results=[result_file(study, view) for study, view in COLUMNS.values()],
        script=script("compare"),
        library=library("compare"),
    output:
        "results/comparison.csv",
    log:
        "results/logs/compare.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(replication=REPLICATION),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.published:q} {input.results:q}"
        " <<<{params.settings:q} &>{log:q}"


rule tables:
    """Tables 1 and 2."""
    input:
        comparison="results/comparison.csv",
        script=script("tables"),
        library=library("tables"),
    output:
        TABLES,
    log:
        "results/logs/tables.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(replication=REPLICATION),
    shell:
        "{params.python:q} {input.script:q} {input.comparison:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"


rule grid_figure:
    """Figure 1."""
    input:
        script=script("grid_figure"),
        library=library("grid_figure"),
    output:
        figure("trajectory_grid"),
    log:
        "results/logs/grid_figure.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(**GRIDS["levels4"], **CONFIG["plot"]),
    shell:
        "{params.python:q} {input.script:q} {output:q}" " <<<{params.settings:q} &>{log:q}"


rule check:
    """Fail if a cell is off."""
    input:
        comparison="results/comparison.csv",
        script=script("check"),
        library=library("check"),
    log:
        "results/logs/check.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(same_model=SAME_MODEL),
    shell:
        "{params.python:q} {input.script:q} {input.comparison:q}"
        " <<<{params.settings:q} 2>&1 | tee {log:q}"
