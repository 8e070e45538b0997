# The thesis's application, which the default build leaves out. Each of its studies is a job that
# calls `corrsens run` on a copy of examples/keane_wolpin, as a user would.


rule application:
    input:
        "results/application/comparison.csv",
        "results/application/macros.tex",
        APPLICATION_TABLES,
        APPLICATION_FIGURES,
        [APPLICATION_PDF] if TEX_ENGINE else [],


rule application_files:
    """Copy the example with the configured options, and write the thesis's draws."""
    input:
        settings="results/work/settings/application_files.json",
        sources=[
            str(PROJECT / "examples" / "keane_wolpin" / name)
            for name in application_build.EXAMPLE_FILES
        ],
    output:
        copies=expand("results/application/studies/{file}", file=application_build.EXAMPLE_FILES),
        draws="results/application/studies/draws.csv",
        receipt="results/work/receipts/application_files.json",
    log:
        "results/logs/application/files.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} application.studies prepare"
        " --sources {input.sources:q} --copies {output.copies:q} --draws {output.draws:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_study:
    """Run or resume one study. No rule declares its folder, since that holds the stored runs."""
    input:
        settings="results/work/settings/application_study-{name}.json",
        study="results/application/studies/{name}.yaml",
        files=files_of_study,
    output:
        receipt="results/work/receipts/application_study-{name}.json",
    log:
        "results/logs/application/{name}.log",
    priority: rank_of_study
    conda:
        ENVIRONMENT
    # Two studies at once fill the cores while one of them measures or draws.
    threads: lambda wildcards: max(1, workflow.cores // 2)
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m application.studies run"
        " --study {input.study:q} --files {input.files:q} --cores {threads}"
        " --settings {input.settings:q} --receipt {output.receipt:q} &>{log:q}"


rule application_runs:
    """Export the runs of one study."""
    input:
        settings="results/work/settings/application_runs-{name}.json",
        study="results/application/studies/{name}.yaml",
        done="results/work/receipts/application_study-{name}.json",
    output:
        runs="results/application/studies/{name}-runs.csv",
        receipt="results/work/receipts/application_runs-{name}.json",
    log:
        "results/logs/application/{name}-runs.log",
    priority: 100
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m application.studies export"
        " --study {input.study:q} --done {input.done:q} --runs {output.runs:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_compare:
    """Hold each μ* against the author's stored value and the print."""
    input:
        settings="results/work/settings/application_compare.json",
        published=str(PROJECT / "config" / "published-effects.csv"),
        done=STUDIES_DONE,
    output:
        comparison="results/application/comparison.csv",
        receipt="results/work/receipts/application_compare.json",
    log:
        "results/logs/application/compare.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        studies=studies_folder,
    shell:
        "{params.job:q} application.comparison"
        " --published {input.published:q} --studies {params.studies:q} --done {input.done:q}"
        " --comparison {output.comparison:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_noise:
    """Tell the agents' noise from the parameters' effects."""
    input:
        settings="results/work/settings/application_noise.json",
        done=STUDIES_DONE,
    output:
        table="results/application/noise.csv",
        at_estimates="results/application/at-estimates.csv",
        receipt="results/work/receipts/application_noise.json",
    log:
        "results/logs/application/noise.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        studies=studies_folder,
    shell:
        "{params.job:q} application.noise"
        " --studies {params.studies:q} --done {input.done:q}"
        " --table {output.table:q} --at-estimates {output.at_estimates:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_tables:
    """The tables of the application's paper."""
    input:
        settings="results/work/settings/application_tables.json",
        done=STUDIES_DONE,
        comparison="results/application/comparison.csv",
        noise="results/application/noise.csv",
    output:
        latex=APPLICATION_TABLES,
        receipt="results/work/receipts/application_tables.json",
    log:
        "results/logs/application/tables.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        studies=studies_folder,
    shell:
        "{params.job:q} application.tables"
        " --studies {params.studies:q} --done {input.done:q}"
        " --comparison {input.comparison:q} --noise {input.noise:q} --latex {output.latex:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_figures:
    """The figures of the application's paper."""
    input:
        settings="results/work/settings/application_figures.json",
        done=STUDIES_DONE,
        noise="results/application/noise.csv",
    output:
        pictures=APPLICATION_FIGURES,
        receipt="results/work/receipts/application_figures.json",
    log:
        "results/logs/application/figures.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        studies=studies_folder,
    shell:
        "{params.job:q} application.figures"
        " --studies {params.studies:q} --done {input.done:q}"
        " --noise {input.noise:q} --pictures {output.pictures:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_prose:
    """A macro for each number in the prose of the application's paper."""
    input:
        settings="results/work/settings/application_prose.json",
        done=STUDIES_DONE,
        comparison="results/application/comparison.csv",
        noise="results/application/noise.csv",
        at_estimates="results/application/at-estimates.csv",
    output:
        macros="results/application/macros.tex",
        receipt="results/work/receipts/application_prose.json",
    log:
        "results/logs/application/prose.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        studies=studies_folder,
    shell:
        "{params.job:q} application.prose"
        " --studies {params.studies:q} --done {input.done:q}"
        " --comparison {input.comparison:q} --noise {input.noise:q}"
        " --at-estimates {input.at_estimates:q} --macros {output.macros:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_pdf:
    """Typeset the application's paper."""
    input:
        settings="results/work/settings/application_pdf.json",
        sources=[str(PROJECT / "paper" / name) for name in ("application.tex", "references.bib")],
        exhibits=["results/application/macros.tex", *APPLICATION_TABLES, *APPLICATION_FIGURES],
    output:
        pdf=APPLICATION_PDF,
        receipt="results/work/receipts/application_pdf.json",
    log:
        "results/logs/application/pdf.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        engine=TEX_ENGINE,
        build=lambda wildcards, output: str(Path(output.pdf).with_suffix("") / "typeset"),
    shell:
        "{params.job:q} replication.typeset"
        " --sources {input.sources:q} --exhibits {input.exhibits:q}"
        " --engine {params.engine:q} --build {params.build:q} --pdf {output.pdf:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule application_check:
    """Fail unless every μ* agrees with the author's stored value."""
    input:
        settings="results/work/settings/application_check.json",
        comparison="results/application/comparison.csv",
    log:
        "results/logs/application/check.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} application.verdicts --comparison {input.comparison:q}"
        " --settings {input.settings:q} &>{log:q}"
