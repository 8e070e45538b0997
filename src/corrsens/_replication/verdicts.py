"""The verdicts of the comparison with print, and their summary."""

import sys
from collections import Counter
from pathlib import Path

from corrsens._replication.cells import read_rows

QUOTED = "quoted"
IDENTICAL = "identical"
WITHIN_ERROR = "within Monte Carlo error"
DIFFERS = "differs"
STANDARD_ERRORS = 4
HALF_A_DIGIT = 0.005
# The model of the printed tables.
THESIS_MODEL = {
    "coefficients": [1, 1, 1],
    "correlation": [[1, 0.9, 0.4], [0.9, 1, 0.01], [0.4, 0.01, 1]],
}
_MOST_SHOWN = 6


def is_thesis_model(replication: dict[str, object]) -> bool:
    return all(replication[key] == value for key, value in THESIS_MODEL.items())


def summary(comparison: Path, *, same_model: bool) -> tuple[str, bool]:
    """A few lines on the comparison, and whether every cell agrees."""
    rows = read_rows(comparison)
    count = Counter(row["verdict"] for row in rows)
    off = [row for row in rows if row["verdict"] not in (QUOTED, IDENTICAL, WITHIN_ERROR)]
    lines = [
        f"Tables 1 and 2 against Stenzel (2020), cell by cell in {comparison}:",
        f"  {count[IDENTICAL]:2} cells equal the print to the digit",
        f"  {count[WITHIN_ERROR]:2} agree within Monte Carlo error "
        f"({STANDARD_ERRORS} standard errors of the exact value)",
        f"  {count[QUOTED]:2} are quoted from Ge and Menendez (2017), not computed",
        f"  {len(off):2} differ",
        *(
            f"       Table {row['table']}, {row['column']}, {row['measure']}, {row['input']}: "
            f"printed {row['published']}, computed {float(row['computed']):.4f}"
            for row in off[:_MOST_SHOWN]
        ),
    ]
    if not same_model:
        lines.append("The configured model is not the thesis's, so the print does not apply to it.")
    return "\n".join(lines), not off


def check(comparison: Path, *, same_model: bool) -> None:
    text, agrees = summary(comparison, same_model=same_model)
    print(text)
    sys.exit(0 if agrees else 1)
