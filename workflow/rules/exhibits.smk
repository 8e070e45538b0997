# Helpers for the replication: its checked config, its studies and its files.

import os
import shutil

# The rules' own code is in these packages, beside the library that they use.
SCRIPTS = str(PROJECT / "workflow" / "scripts")
sys.path.insert(0, SCRIPTS)

from corrsens._store.ledger import Ledger
from replication import verdicts
from replication.build import Build
from replication.columns import COLUMNS

with exiting_on_error():
    BUILD = Build(config, PROJECT)

STUDIES = BUILD.studies
HOME = "results/studies/{study}/"
PUBLISHED = str(PROJECT / "config" / "published-tables.csv")
ENVIRONMENT = str(PROJECT / "environment.yml")

TEX_ENGINE = next((engine for engine in ("latexmk", "tectonic") if shutil.which(engine)), None)

SEARCH_PATH = os.pathsep.join(filter(None, [SCRIPTS, os.environ.get("PYTHONPATH")]))
PYTHON = ["env", f"PYTHONPATH={SEARCH_PATH}", *PYTHON]
JOB = [*PYTHON, "-m", "corrsens._pipeline.jobs"]

if any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
    # That environment has the dependencies and TeX, and takes corrsens itself from the checkout.
    if not (PROJECT / "src").exists():
        sys.exit(f"{ERROR_MARK}deployment by conda needs a checkout, and not an installed package")
    PYTHON = ["env", f"PYTHONPATH={SCRIPTS}:{PROJECT / 'src'}", "python", "-P"]
    JOB = [*PYTHON, "-m"]
    TEX_ENGINE = TEX_ENGINE or "tectonic"


def tex_advice(target):
    return (
        "No PDF without TeX: install latexmk (Debian: apt-get install latexmk "
        f"texlive-latex-recommended lmodern), then build the target `{target}`."
    )


def figure(name):
    return [f"results/figures/{name}.pdf", f"results/figures/{name}.png"]


PDF = "results/paper.pdf"
REPLICATED = [
    *expand("results/tables/table{n}.{kind}", n=[1, 2], kind=["tex", "csv"]),
    *figure("trajectory_grid"),
    "results/comparison.csv",
]
EXHIBITS = [
    *REPLICATED,
    *expand("results/findings/{name}.csv", name=["sequences", "convergence", "fit"]),
    *expand("results/tables/{name}.tex", name=["sequences", "validation"]),
    *figure("convergence"),
    *figure("fit"),
    "results/validation.csv",
    "results/macros.tex",
    *([PDF] if TEX_ENGINE else []),
]
DEFAULT_BUILD = [*EXHIBITS, "results/provenance.json"]


def result_file(study, analysis="main"):
    return f"results/studies/{study}/work/result-{analysis}.json"


def results_folder():
    """With any prefix that a module has put before it."""
    return Path(rules.exhibit_settings.output.settings).parents[2]


def exhibit_settings_text(wildcards):
    return json.dumps(BUILD.settings_by_job[wildcards.job.partition("-")[0]])


def exhibit_trigger(wildcards):
    """Snakemake asks for this before it deletes the job's outputs, so those are checked here."""
    if not workflow.is_main_process:
        return []
    work, job = results_folder() / "work", wildcards.job
    rule_name, _, name = job.partition("-")
    require_replaceable(getattr(rules, rule_name), name)
    return renewed_if_due(work, job, exhibit_settings_text(wildcards), receipts.holds(work, job))


@exiting_on_error()
def require_replaceable(own, name):
    """Stop if this rule would replace a file of the user's."""
    outputs = [Path(file) for file in expand(own.output, name=name)]
    files = [file for file in outputs if file.parent.name != "receipts"]
    # A release that kept no ledger has left the rule's log beside its outputs.
    has_run = all(Path(log).exists() for log in expand(own.log, name=name))
    ledger = Ledger(results_folder())
    ledger.require_replaceable(file for file in files if ledger.knows(file) or not has_run)


def experiment_priority(wildcards):
    """The gallery's slow experiments start first, so that all cores finish together."""
    slowest_last = ["coverage", "fixing_tails", "surrogate_coverage", "fixing_guarantee"]
    return 1 + slowest_last.index(wildcards.name) if wildcards.name in slowest_last else 0


def as_seen(path):
    """A path of the build, from the folder in which the user has started it."""
    full, start = Path(path).absolute(), Path(workflow.rundir)
    return full.relative_to(start) if full.is_relative_to(start) else full


def print_summary():
    """End a build with the comparison's summary, if the build has concerned it."""
    jobs = {job.rule.name for job in workflow.dag.jobs}
    if "compare" in jobs:
        comparison = Path("results/comparison.csv")
        print(verdicts.summary(comparison, BUILD.model, as_seen(comparison))[0])
    if "all" not in jobs:
        return
    print(f"The paper is {as_seen(PDF)}." if TEX_ENGINE else tex_advice("paper"))
    if not TEX_ENGINE:
        withdraw_stale_pdf(PDF, "results/work/receipts/pdf.json")


def withdraw_stale_pdf(pdf, receipt):
    """A build without TeX must not leave an earlier PDF looking new."""
    if not receipts.is_current(Path(receipt), BUILD.settings_by_job["pdf"]):
        Ledger(Path("results")).remove([Path(pdf)])
        if Path(pdf).exists():
            print(f"{as_seen(pdf)} is from an earlier build.")
