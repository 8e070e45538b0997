# The paper, and the record of the build.


rule paper_inputs:
    """The paper's further tables, and a macro for each number in its prose."""
    input:
        data=["results/comparison.csv", *FINDINGS, "results/validation.csv"],
        script=script("paper_inputs"),
        library=library("paper_inputs"),
    output:
        "results/macros.tex",
        PAPER_TABLES,
    log:
        "results/logs/paper_inputs.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(replication=REPLICATION),
    shell:
        "{params.python:q} {input.script:q} {input.data:q} {output:q}"
        " <<<{params.settings:q} &>{log:q}"


rule pdf:
    """Typeset a copy of the sources, so that no path of the machine reaches TeX."""
    input:
        sources=[str(PROJECT / "paper" / name) for name in ("paper.tex", "references.bib")],
        exhibits=[file for file in EXHIBITS if file.endswith((".tex", ".pdf")) and file != PDF],
        script=str(PROJECT / "workflow" / "scripts" / "typeset.sh"),
    output:
        PDF,
    log:
        "results/logs/pdf.log",
    conda:
        ENVIRONMENT
    params:
        engine=TEX_ENGINE,
    shell:
        "bash {input.script:q} {params.engine} {output:q} {input.sources:q} &>{log:q}"


if TEX_ENGINE:

    rule paper:
        input:
            PDF,

else:

    rule paper:
        log:
            "results/logs/paper.log",
        conda:
            ENVIRONMENT
        params:
            advice=TEX_ADVICE,
        shell:
            "echo {params.advice:q} | tee {log:q} >&2; exit 1"


rule provenance:
    """Versions, seeds, config and checksums."""
    input:
        results=EXHIBITS,
        sources=list(project_sources().values()),
        script=script("provenance"),
        library=library("provenance"),
    output:
        "results/provenance.json",
    log:
        "results/logs/provenance.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
        settings=constant(
            config=CONFIG,
            seeds={name: study["seed"] for name, study in STUDIES.items()},
            sources=project_sources(),
        ),
    shell:
        "{params.python:q} {input.script:q} {output:q} {input.results:q}"
        " <<<{params.settings:q} &>{log:q}"
