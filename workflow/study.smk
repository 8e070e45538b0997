# A user's study. `corrsens run` starts this file, and a Snakefile can import it as a module.

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"


# The study's folder, with a slash at its end unless it is the working folder.
HOME = folder_pattern(config.get("directory", "."))
# The model needs the user's own packages.
ENVIRONMENT = None
STUDIES = {None: study_from(config)} if workflow.is_main_process else {}


pathvars:
    home=HOME,
    work=f"{HOME}work",
    study_logs=f"{HOME}logs",


include: "rules/stages.smk"
include: "rules/search.smk"


require_runnable()


rule all:
    input:
        rules.render.output,
