"""The names in a study's results folder. docs/stored-data.md says what each holds."""

import re
from pathlib import Path

from corrsens._store.ledger import LEDGER

LOCK = ".corrsens.lock"
STORE = "store"
WORK = "work"
LOGS = "logs"
FAILED_CALLS = "failed-calls"
EARLIER = "earlier-results"
MEASURES = "measures.csv"
REPORT = "report.html"
FAILURES = "failures.csv"
VERDICTS = "verdicts.csv"
FIXED = "fixed.yaml"
POINTS = "points.csv"
PLAN = "plan.json"
# The files of the jobs. A user may keep others in the same two folders.
WORKING_FILES = re.compile(
    r"work/(settings\.json|design\.npz|points\.npy|outputs\.npz|result-[a-z]+\.json|answer\.txt"
    r"|receipts|pilots|chunks|rechecks)|(work|logs)/round-\d+"
    r"|logs/(settings|design|transform|collect|render|(measure|pilot|evaluate|recheck)-[\w-]+)\.log"
)


def is_ours(name: str) -> bool:
    """Whether corrsens may write or remove this path of a results folder while a model runs."""
    own = (LOCK, LEDGER, STORE, FAILED_CALLS, EARLIER, f"{LOGS}/snakemake.log")
    results = (
        MEASURES,
        REPORT,
        VERDICTS,
        FIXED,
        "distribution.csv",
        "learning.csv",
        "tables",
        "figures",
    )
    return name in (*own, *results) or bool(WORKING_FILES.fullmatch(name))


def is_results_folder(folder: Path) -> bool:
    return (folder / LOCK).exists() or (folder / LEDGER).exists()
