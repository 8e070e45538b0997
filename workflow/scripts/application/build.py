"""The application as the rules see it: its studies, its files, and the settings of its jobs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from corrsens._errors import CorrsensError, listing
from corrsens._pipeline.jobs.job import NoSettings
from corrsens._pipeline.jobs.receipts import REPORTS, job_settings
from replication.build import REPLICATION

# In the order in which to start them: those that others wait for, and then the longest.
STUDIES = (
    *("propagation", "propagation-many", "sets", "radial", "trajectory", "alone-many", "sectors"),
    *("alone", "search-many", "radial-many", "search-5", "search-10", "radial-few", "search-1"),
    *("surrogate", "surrogate-many"),
)
SEARCHES = ("search-1", "search-5", "search-10")
# Each surrogate, with the study to whose runs it is fitted.
SURROGATES = {"surrogate": "propagation", "surrogate-many": "propagation-many"}
# The studies whose single runs are needed, and not only their measures.
EXPORTED = ("propagation", "propagation-many", "alone", "alone-many")
EXAMPLE_FILES = (
    *("model.py", "draws.py", "estimates.csv", "covariance.csv"),
    *(f"{name}.yaml" for name in STUDIES),
)
# The options of a method that the config may change.
SIZES = ("blocks", "candidates", "max_runs", "samples")
TABLES = ("effects", "misprints", "searches", "sets", "parameters", "sectors", "learning")
FIGURES = ("gain", "shares", "radial", "trajectory", "costs", "shapley", "noise")
_JOBS_WITHOUT_SETTINGS = ("study", "runs", "compare", "noise", "tables", "figures", "check")


@dataclass(frozen=True)
class Methods:
    """The options that the config lays over the ``method`` of each study."""

    options: dict[str, dict[str, Any]]


def settings_by_job(options: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The settings of the application's jobs, by the names of their rules."""
    if unknown := [name for name in options if name not in STUDIES]:
        raise CorrsensError(
            f"config: application.methods has no study {listing(unknown)}; "
            f"there are {listing(sorted(STUDIES), len(STUDIES))}"
        )
    for name, own in options.items():
        if others := [key for key in own if key not in SIZES]:
            raise CorrsensError(
                f"config: application.methods.{name} cannot set {listing(others)}, since the paper "
                f"describes these methods; it can set {listing(SIZES)}"
            )
    code = (Path(__file__).parent, REPLICATION, REPORTS)
    settings: dict[str, Any] = dict.fromkeys(_JOBS_WITHOUT_SETTINGS, NoSettings())
    settings |= dict.fromkeys(("files", "prose"), Methods(options))
    found = {f"application_{job}": job_settings(own, *code) for job, own in settings.items()}
    return found | {"application_pdf": job_settings(NoSettings(), REPLICATION)}
