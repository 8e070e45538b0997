# The replication's checked config and studies.

import shutil

from corrsens._core.errors import CorrsensError
from corrsens._replication import verdicts
from corrsens._replication.columns import COLUMNS
from corrsens._replication.config import check_config, thesis_studies, validation_studies

try:
    CONFIG = check_config(config)
    VALIDATION = validation_studies(PROJECT / "config")
    STUDIES = thesis_studies(CONFIG) | VALIDATION
except CorrsensError as error:
    sys.exit(f"error: {error}")

HOME = "results/studies/{study}/"
LOGS = "results/logs/{study}/"
PUBLISHED = str(PROJECT / "config" / "published-tables.csv")
REPLICATION = CONFIG["replication"]
MODEL = {key: REPLICATION[key] for key in ("coefficients", "correlation")}
GRIDS = {key: REPLICATION[key] for key in ("levels4", "levels24")}
SAME_MODEL = verdicts.is_thesis_model(REPLICATION)

TEX_ENGINE = next((engine for engine in ("latexmk", "tectonic") if shutil.which(engine)), None)
TEX_ADVICE = (
    "No PDF without TeX: install latexmk (Debian: apt-get install latexmk "
    "texlive-latex-recommended lmodern), then build the target `paper`."
)

PDF = "results/paper.pdf"
TABLES = expand("results/tables/table{n}.{kind}", n=[1, 2], kind=["tex", "csv"])
PAPER_TABLES = ["results/tables/sequences.tex", "results/tables/validation.tex"]
FINDINGS = expand("results/findings/{name}.csv", name=["sequences", "convergence", "fit"])


def figure(name):
    return [f"results/figures/{name}.pdf", f"results/figures/{name}.png"]


REPLICATED = [*TABLES, *figure("trajectory_grid"), "results/comparison.csv"]
EXHIBITS = [
    *REPLICATED,
    *FINDINGS,
    *PAPER_TABLES,
    *figure("convergence"),
    *figure("fit"),
    "results/validation.csv",
    "results/macros.tex",
    *([PDF] if TEX_ENGINE else []),
]
DEFAULT_BUILD = [*EXHIBITS, "results/provenance.json"]


def result_file(study, view="main"):
    return f"results/studies/{study}/work/result-{view}.json"


def validation_cases():
    return [
        {
            "name": name,
            "title": study["report"]["title"],
            "builtin": study["model"]["target"],
            "parameters": study["model"]["parameters"],
            "rows": study["method"].get("rows"),
        }
        for name, study in VALIDATION.items()
    ]


def project_sources():
    """The source files of the build, by their names within the project."""
    patterns = ["Snakefile", "config/**/*.*", "paper/*.*", "workflow/Snakefile", "workflow/*/*.*"]
    files = [file for pattern in patterns for file in PROJECT.glob(pattern)]
    named = {file.relative_to(PROJECT).as_posix(): file for file in files}
    for file in LIBRARY.rglob("*.py"):
        if not file.is_relative_to(LIBRARY / "_project"):
            named[f"src/corrsens/{file.relative_to(LIBRARY).as_posix()}"] = file
    return {name: str(file) for name, file in sorted(named.items())}


def _is_outdated(path):
    return any(Path(file).stat().st_mtime > path.stat().st_mtime for file in EXHIBITS)


def print_summary():
    """End a build with the comparison's summary, if the build has concerned it."""
    jobs = {job.rule.name for job in workflow.dag.jobs}
    if "compare" in jobs and "check" not in jobs:
        print(verdicts.summary(Path("results/comparison.csv"), same_model=SAME_MODEL)[0])
    if "all" in jobs:
        if not TEX_ENGINE and Path(PDF).exists() and _is_outdated(Path(PDF)):
            Path(PDF).unlink()
        print(f"The paper is {PDF}." if TEX_ENGINE else TEX_ADVICE)
