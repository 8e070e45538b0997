# Tables 1 and 2, Figure 1, and the comparison with print.


rule replication:
    input:
        REPLICATED,


rule exhibit_settings:
    """As the rule `settings`. An exhibit's job has the name of its rule."""
    input:
        exhibit_trigger,
    output:
        settings="results/work/settings/{job}.json",
    log:
        "results/logs/settings/{job}.log",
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
        settings="results/work/settings/compare.json",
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
        settings="results/work/settings/tables.json",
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
        settings="results/work/settings/grid_figure.json",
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
        settings="results/work/settings/check.json",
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
