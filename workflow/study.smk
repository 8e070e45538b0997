# A user's study. `corrsens run` starts this file, and a Snakefile can import it as a module.

from contextlib import ExitStack

from snakemake.utils import min_version

from corrsens._pipeline import earlier_search
from corrsens._pipeline.loading import handed_over
from corrsens._study.load import study_from_config

min_version("9.27")


include: "rules/common.smk"


# The study's folder, with a slash at its end unless it is the working folder.
FOLDER = Path(config.get("directory", ".")).as_posix().replace("{", "{{").replace("}", "}}")
HOME = "" if FOLDER == "." else f"{FOLDER}/"
# The model needs the user's own packages.
ENVIRONMENT = None
# A job on a cluster has all that it needs in its settings file.
with exiting_on_error():
    STUDIES = {None: handed_over() or study_from_config(config)} if workflow.is_main_process else {}


pathvars:
    home=HOME,
    work=f"{HOME}work",
    study_logs=f"{HOME}logs",


include: "rules/stages.smk"
include: "rules/search.smk"


# `corrsens run` has checked the study, and holds its lock. For a module, that is done here.
UNTIL_THE_END = ExitStack()
if STUDIES and not handed_over():
    with exiting_on_error():
        pipeline.require_runnable(STUDIES[None], home_of(None))
        if not workflow.output_settings.dryrun:  # That must leave no new folder.
            UNTIL_THE_END.enter_context(pipeline.alone_in(home_of(None)))


KEPT = None
if STUDIES:
    with exiting_on_error():
        is_asked = str(config.get("search_again")).lower() == "true"
        KEPT, note = earlier_search.outlook(STUDIES[None], home_of(None), search_again=is_asked)
    if note and not handed_over():
        print(f"Note: {note}", file=sys.stderr)


rule all:
    input:
        "<home>measures.csv" if KEPT else rules.render.output,


if KEPT:
    # No rule makes this file. So `render` cannot run, even for a rule that asks for it by name.
    rules.render.rule.set_input("<work>/needs-search_again")

    rule earlier_answer:
        """Leave the answer of an earlier release's search as it is."""
        output:
            [
                update(f"<home>{Path(path).relative_to(home_of(None))}")
                for path in rules.render.output
                if Path(path).exists()
            ],
        localrule: True
        shell:
            "true"

    ruleorder: earlier_answer > render
