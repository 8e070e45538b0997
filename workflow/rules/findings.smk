# What the replication reveals, and the validation of the screening.


rule sequences:
    """Table 2 with a 2k-dimensional sequence."""
    input:
        settings="results/work/settings/sequences.json",
        comparison="results/comparison.csv",
        result="results/studies/full_sequence/work/result-unit.json",
    output:
        table="results/findings/sequences.csv",
        receipt="results/work/receipts/sequences.json",
    log:
        "results/logs/sequences.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.findings sequences"
        " --comparison {input.comparison:q} --result {input.result:q}"
        " --table {output.table:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule convergence:
    """μ* and σ against the number of blocks."""
    input:
        settings="results/work/settings/convergence.json",
        design="results/studies/convergence/work/design.npz",
        points="results/studies/convergence/work/points.npy",
        outputs="results/studies/convergence/work/outputs.npz",
    output:
        table="results/findings/convergence.csv",
        receipt="results/work/receipts/convergence.json",
    log:
        "results/logs/convergence.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.findings convergence"
        " --design {input.design:q} --points {input.points:q}"
        " --outputs {input.outputs:q} --table {output.table:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule convergence_figure:
    """The figure of μ* and σ against the number of blocks."""
    input:
        settings="results/work/settings/convergence_figure.json",
        table="results/findings/convergence.csv",
    output:
        figures=multiext("results/figures/convergence", ".pdf", ".png"),
        receipt="results/work/receipts/convergence_figure.json",
    log:
        "results/logs/convergence_figure.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.finding_figures convergence_figure"
        " --table {input.table:q} --figures {output.figures:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule fit:
    """The fit of each grid to the GM'17 column."""
    input:
        settings="results/work/settings/fit.json",
        published=PUBLISHED,
    output:
        table="results/findings/fit.csv",
        receipt="results/work/receipts/fit.json",
    log:
        "results/logs/fit.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.findings fit"
        " --published {input.published:q} --table {output.table:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule fit_figure:
    """The map of that fit."""
    input:
        settings="results/work/settings/fit_figure.json",
        table="results/findings/fit.csv",
    output:
        figures=multiext("results/figures/fit", ".pdf", ".png"),
        receipt="results/work/receipts/fit_figure.json",
    log:
        "results/logs/fit_figure.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.finding_figures fit_figure"
        " --table {input.table:q} --figures {output.figures:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule validate:
    """Hold the screening of test functions against their reference values."""
    input:
        settings="results/work/settings/validate.json",
        results=[result_file(study) for study in BUILD.validation],
    output:
        table="results/validation.csv",
        cases="results/work/validation-cases.csv",
        receipt="results/work/receipts/validate.json",
    log:
        "results/logs/validate.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.validation"
        " --results {input.results:q} --table {output.table:q} --cases {output.cases:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"
