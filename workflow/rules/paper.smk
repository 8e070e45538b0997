# The paper, and the record of the build.


rule paper_inputs:
    """The paper's further tables, a macro for each number in its prose, and a switch for each claim."""
    input:
        settings="results/work/settings/paper_inputs.json",
        comparison="results/comparison.csv",
        sequences="results/findings/sequences.csv",
        convergence="results/findings/convergence.csv",
        fit="results/findings/fit.csv",
        validation="results/validation.csv",
        cases="results/work/validation-cases.csv",
    output:
        macros="results/macros.tex",
        sequences_tex="results/tables/sequences.tex",
        validation_tex="results/tables/validation.tex",
        receipt="results/work/receipts/paper_inputs.json",
    log:
        "results/logs/paper_inputs.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.paper"
        " --comparison {input.comparison:q} --sequences {input.sequences:q}"
        " --convergence {input.convergence:q} --fit {input.fit:q}"
        " --validation {input.validation:q} --cases {input.cases:q}"
        " --macros {output.macros:q} --sequences-tex {output.sequences_tex:q}"
        " --validation-tex {output.validation_tex:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


rule pdf:
    """Typeset the paper."""
    input:
        settings="results/work/settings/pdf.json",
        sources=[str(PROJECT / "paper" / name) for name in ("paper.tex", "references.bib")],
        exhibits=[file for file in EXHIBITS if file.endswith((".tex", ".pdf")) and file != PDF],
    output:
        pdf="results/paper.pdf",
        receipt="results/work/receipts/pdf.json",
    log:
        "results/logs/pdf.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
        engine=TEX_ENGINE,
        build=lambda wildcards, output: str(Path(output.pdf).with_name("typeset")),
    shell:
        "{params.job:q} replication.typeset"
        " --sources {input.sources:q} --exhibits {input.exhibits:q}"
        " --engine {params.engine:q} --build {params.build:q} --pdf {output.pdf:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"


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
            advice=f"{ERROR_MARK}{tex_advice('paper')}",
        shell:
            "echo {params.advice:q} | tee {log:q} >&2; exit 1"


rule provenance:
    """Versions, seeds, config and checksums."""
    input:
        settings="results/work/settings/provenance.json",
        results=EXHIBITS,
    output:
        record="results/provenance.json",
        receipt="results/work/receipts/provenance.json",
    log:
        "results/logs/provenance.log",
    conda:
        ENVIRONMENT
    params:
        job=JOB,
    shell:
        "{params.job:q} replication.provenance"
        " --results {input.results:q} --record {output.record:q}"
        " --settings {input.settings:q} --receipt {output.receipt:q} --publish &>{log:q}"
