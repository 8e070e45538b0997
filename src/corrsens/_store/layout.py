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
TIES = "ties.py"
POINTS = "points.csv"
PLAN = "plan.json"
ANSWER = f"{WORK}/answer.txt"
SCHEDULE = f"{WORK}/schedule.npz"
# The folders in work/ that belong to one schedule.
FILES_OF_MODEL_JOBS = re.compile(r"pilots|chunks|rechecks|round-\d+")
# The files of the jobs. A user may keep others in the same two folders.
WORKING_FILES = re.compile(
    r"work/(settings|design\.npz|points\.npy|schedule\.npz|outputs\.npz|result-[a-z]+\.json"
    rf"|answer\.txt|receipts|{FILES_OF_MODEL_JOBS.pattern})|logs/round-\d+"
    r"|logs/(design|transform|schedule|collect|render"
    r"|(settings|measure|pilot|evaluate|recheck)-[\w-]+)\.log"
)


def is_ours(name: str) -> bool:
    """Whether corrsens may write or remove this path of a results folder while a model runs."""
    own = (LOCK, LEDGER, STORE, FAILED_CALLS, EARLIER, f"{LOGS}/snakemake.log")
    results = (
        MEASURES,
        REPORT,
        VERDICTS,
        FIXED,
        TIES,
        "distribution.csv",
        "learning.csv",
        "tables",
        "figures",
    )
    return name in (*own, *results) or bool(WORKING_FILES.fullmatch(name))


def is_results_folder(folder: Path) -> bool:
    return (folder / LOCK).exists() or (folder / LEDGER).exists()
