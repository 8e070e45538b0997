# Helpers for the application: its settings, its files and what a build says of it.

from application import build as application_build
from application import verdicts as application_verdicts

with exiting_on_error():
    BUILD.settings_by_job |= application_build.settings_by_job(BUILD.application.methods)

APPLICATION_PDF = "results/application.pdf"
STUDIES_DONE = [
    *expand("results/work/receipts/application_study-{name}.json", name=application_build.STUDIES),
    *expand("results/application/studies/{name}-runs.csv", name=application_build.EXPORTED),
]
APPLICATION_TABLES = expand("results/application/tables/{name}.tex", name=application_build.TABLES)
APPLICATION_FIGURES = expand(
    "results/application/figures/{name}.{kind}", name=application_build.FIGURES, kind=["pdf", "png"]
)


def files_of_study(wildcards):
    names = ["model.py", "estimates.csv", "covariance.csv", "draws.csv"]
    if fitted_to := application_build.SURROGATES.get(wildcards.name):
        names.append(f"{fitted_to}-runs.csv")
    return [f"results/application/studies/{name}" for name in names]


def rank_of_study(wildcards):
    return len(application_build.STUDIES) - application_build.STUDIES.index(wildcards.name)


def studies_folder(wildcards):
    return str(results_folder() / "application" / "studies")


def announce_application():
    if any(job.rule.name == "application_study" for job in workflow.dag.needrun_jobs()):
        print(
            "The application's studies take some minutes; their progress is in "
            f"{as_seen('results/logs/application')}/. If they are stopped, the same command resumes.",
            flush=True,
        )


def print_application_summary():
    jobs = {job.rule.name for job in workflow.dag.jobs}
    if "application_compare" in jobs:
        comparison = Path("results/application/comparison.csv")
        print(application_verdicts.summary(comparison, as_seen(comparison))[0])
    if "application" not in jobs:
        return
    print(f"Its tables, figures and reports are in {as_seen('results/application')}/.")
    print(f"Its paper is {as_seen(APPLICATION_PDF)}." if TEX_ENGINE else tex_advice("application"))
    if not TEX_ENGINE:
        withdraw_stale_pdf(APPLICATION_PDF, "results/work/receipts/application_pdf.json")
