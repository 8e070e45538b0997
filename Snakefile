include: "workflow/Snakefile"


rule all:
    default_target: True
    input:
        DEFAULT_BUILD,
