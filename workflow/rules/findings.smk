# What the replication reveals, and the validation of the screening.


rule sequences:
    """Table 2 with a 2k-dimensional sequence."""
    input:
        comparison="results/comparison.csv",
        result=result_file("full_sequence", "unit"),
        script=script("sequences"),
        library=library("sequences"),
    output:
        "results/findings/sequences.csv",
    log:
        "results/logs/sequences.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(model=MODEL),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.comparison:q} {input.result:q}"
        " <<<{params.settings:q} &>{log:q}"


rule convergence:
    """μ* and σ against the number of blocks."""
    input:
        runs=expand(
            "results/studies/convergence/work/{file}",
            file=["design.npz", "points.npy", "outputs.npz"],
        ),
        script=script("convergence"),
        library=library("convergence", lambda _: measure_modules(STUDIES["convergence"])),
    output:
        "results/findings/convergence.csv",
    log:
        "results/logs/convergence.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(
            inputs=STUDIES["convergence"]["inputs"], method=STUDIES["convergence"]["method"]
        ),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.runs:q}"
        " <<<{params.settings:q} &>{log:q}"


rule convergence_figure:
    """The figure of μ* and σ against the number of blocks."""
    input:
        table="results/findings/convergence.csv",
        script=script("convergence_figure"),
        library=library("convergence_figure"),
    output:
        figure("convergence"),
    log:
        "results/logs/convergence_figure.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(**CONFIG["plot"]),
    shell:
        "{params.python:q} {input.script:q} {input.table:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"


rule fit:
    """The fit of each grid to the GM'17 column."""
    input:
        published=PUBLISHED,
        script=script("fit"),
        library=library("fit"),
    output:
        "results/findings/fit.csv",
    log:
        "results/logs/fit.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(
            model=MODEL,
            levels=CONFIG["findings"]["fit_levels"],
            numeric_zeros=CONFIG["findings"]["fit_numeric_zeros"],
        ),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.published:q}"
        " <<<{params.settings:q} &>{log:q}"


rule fit_figure:
    """The map of that fit."""
    input:
        table="results/findings/fit.csv",
        script=script("fit_figure"),
        library=library("fit_figure"),
    output:
        figure("fit"),
    log:
        "results/logs/fit_figure.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(grids=GRIDS, **CONFIG["plot"]),
    shell:
        "{params.python:q} {input.script:q} {input.table:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"


rule validate:
    """Hold the screening of test functions against their reference values."""
    input:
        results=[result_file(study) for study in VALIDATION],
        script=script("validate"),
        library=library("validate"),
    output:
        "results/validation.csv",
    log:
        "results/logs/validate.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(cases=validation_cases()),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.results:q}"
        " <<<{params.settings:q} &>{log:q}"
