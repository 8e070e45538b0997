# A user's study on the five-stage road. `corrsens run` and `analyze` check it and pass it here.

STUDIES = {None: config["study"]}
HOME = ""
LOGS = "logs/"


include: "rules/common.smk"
include: "rules/road.smk"


rule all:
    default_target: True
    input:
        rules.render.output,
