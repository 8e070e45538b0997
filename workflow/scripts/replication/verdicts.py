"""The verdicts of the comparison with print, and their summary."""

from collections import Counter
from pathlib import Path

import corrsens as cs
from corrsens._pipeline.jobs import job
from replication.cells import read_rows
from replication.settings import THESIS_MODEL, Linear

QUOTED = "quoted"
IDENTICAL = "identical"
WITHIN_ERROR = "within Monte Carlo error"
DIFFERS = "differs"
STANDARD_ERRORS = 4
HALF_A_DIGIT = 0.005
_MOST_SHOWN = 6


def summary(comparison: Path, model: Linear, shown: Path) -> tuple[str, bool]:
    """A few lines on the comparison, which call its file `shown`, and whether every cell agrees."""
    rows = read_rows(comparison)
    count = Counter(row["verdict"] for row in rows)
    off = [row for row in rows if row["verdict"] not in (QUOTED, IDENTICAL, WITHIN_ERROR)]
    lines = [
        f"Tables 1 and 2 against Stenzel (2020), cell by cell in {shown}:",
        f"  {count[IDENTICAL]:2} cells equal the print to the digit",
        f"  {count[WITHIN_ERROR]:2} agree within Monte Carlo error "
        f"({STANDARD_ERRORS} standard errors of the exact value)",
        f"  {count[QUOTED]:2} are quoted from Ge and Menendez (2017), not computed",
        f"  {len(off):2} differ",
        *(
            f"       Table {row['table']}, {row['column']}, {row['measure']}, {row['input']}: "
            f"printed {row['published']}, computed {float(row['computed']):.5g}"
            for row in off[:_MOST_SHOWN]
        ),
    ]
    if model != THESIS_MODEL:
        lines.append("The configured model is not the thesis's, so the print does not apply to it.")
    return "\n".join(lines), not off


def check(settings: Linear, *, comparison: Path, validation: Path) -> None:
    """Fail if a cell of the tables or a value of the validation is off."""
    text, agrees = summary(comparison, settings, comparison.absolute())
    if not agrees:
        raise cs.CorrsensError(f"not all cells agree with the print.\n{text}")
    print(text)
    rows = read_rows(validation)
    if off := [row for row in rows if row["agrees"] != "True"]:
        lines = (
            f"  {row['case']}, {row['effect']} {row['measure']}, {row['input']}: "
            f"computed {row['computed']}, reference {row['reference']}"
            for row in off[:_MOST_SHOWN]
        )
        cause = f"{len(off)} of the values in {validation.absolute()} miss their reference:"
        raise cs.CorrsensError("\n".join([cause, *lines]))
    print(f"All {len(rows)} values of the validation agree with their references.")


if __name__ == "__main__":
    job.run(check)
