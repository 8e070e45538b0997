# Tables 1 and 2, Figure 1, and the comparison with print.


rule replication:
    input:
        REPLICATED,


rule exhibit_settings:
    """Write down the checked config, so that all jobs work on the same one."""
    output:
        settings="results/work/settings.json",
    log:
        "results/logs/settings.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        text=exhibit_settings_text,
    shell:
        "printf %s {params.text:q} >{output.settings:q} 2>{log:q}"


rule compare:
    """Hold each computed cell against the print and its exact value."""
    input:
        settings=exhibit_settings("compare"),
        published=PUBLISHED,
        results=[result_file(study, step) for study, step in COLUMNS.values()],
    output:
        comparison="results/comparison.csv",
        receipt="results/work/receipts/compare.json",
    log:
        "results/logs/compare.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.comparison"
        " --published {input.published:q} --results {input.results:q}"
        " --comparison {output.comparison:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule tables:
    """Tables 1 and 2."""
    input:
        settings=exhibit_settings("tables"),
        comparison="results/comparison.csv",
    output:
        latex=["results/tables/table1.tex", "results/tables/table2.tex"],
        csv=["results/tables/table1.csv", "results/tables/table2.csv"],
        receipt="results/work/receipts/tables.json",
    log:
        "results/logs/tables.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.tables"
        " --comparison {input.comparison:q} --latex {output.latex:q}"
        " --csv {output.csv:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule grid_figure:
    """Figure 1."""
    input:
        settings=exhibit_settings("grid_figure"),
    output:
        figures=multiext("results/figures/trajectory_grid", ".pdf", ".png"),
        receipt="results/work/receipts/grid_figure.json",
    log:
        "results/logs/grid_figure.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.grid_figure"
        " --figures {output.figures:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule check:
    """Fail if a cell of the tables or a value of the validation is off."""
    input:
        settings=exhibit_settings("check"),
        validation="results/validation.csv",
        comparison="results/comparison.csv",
    log:
        "results/logs/check.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.verdicts --comparison {input.comparison:q}"
        " --validation {input.validation:q}"
        " --settings {input.settings:q} &>{log:q}"
