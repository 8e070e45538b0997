"""The names in a study's results folder. docs/stored-data.md says what each holds."""

from pathlib import Path

from corrsens._files.ledger import LEDGER

LOCK = ".corrsens.lock"
STORE = "store"
WORK = "work"
LOGS = "logs"
FAILED_CALLS = "failed-calls"
EARLIER = "earlier-results"
MEASURES = "measures.csv"
REPORT = "report.html"
FAILURES = "failures.csv"
POINTS = "points.csv"
PLAN = "plan.json"


def is_results_folder(folder: Path) -> bool:
    return (folder / LOCK).exists() or (folder / LEDGER).exists()
