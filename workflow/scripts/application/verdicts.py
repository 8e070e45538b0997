"""The verdicts on the table of μ*, their summary, and the check that they all agree."""

from collections import Counter
from pathlib import Path

import corrsens as cs
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import NoSettings
from replication.cells import read_rows

# A rebuilt cell against the value that the author has stored.
EQUAL = "equals the stored value"
WITHIN_ERROR = "within sampling error"
DIFFERS = "differs"
NOT_COMPARABLE = "not comparable"
# A printed cell against that value.
LAST_DIGIT = "last digit off by one"
OTHER_EFFECT = "value of the other effect"
ZERO_MISSING = "a zero is missing"
UNEXPLAINED = "unexplained"
_MOST_SHOWN = 6


def summary(comparison: Path, shown: Path) -> tuple[str, bool]:
    """A few lines on the comparison, which call its file `shown`, and whether every cell agrees."""
    rows = read_rows(comparison)
    count = Counter(row["verdict"] for row in rows)
    equal_print = sum(row["verdict"] == EQUAL and row["equals_print"] == "True" for row in rows)
    off = [row for row in rows if row["verdict"] not in (EQUAL, WITHIN_ERROR, NOT_COMPARABLE)]
    lines = [
        f"The application's μ* against Stenzel (2020), cell by cell in {shown}:",
        f"  {count[EQUAL]:3} radial cells equal the stored values, and {equal_print} the print",
        f"  {count[WITHIN_ERROR]:3} trajectory cells agree within sampling error",
        f"  {len(off):3} differ",
        *(
            f"        {row['input']}, {row['effect']}, {row['design']}: "
            f"stored {row['stored']}, computed {row['computed'] or 'nothing'}"
            for row in off[:_MOST_SHOWN]
        ),
    ]
    if count[NOT_COMPARABLE]:
        lines.append(
            f"  {count[NOT_COMPARABLE]:3} cannot be compared: the options are not the thesis's"
        )
    return "\n".join(lines), bool(rows) and count[EQUAL] + count[WITHIN_ERROR] == len(rows)


def check(settings: NoSettings, *, comparison: Path) -> None:
    """Fail unless every cell agrees with its stored value."""
    text, agrees = summary(comparison, comparison.absolute())
    if not agrees:
        raise cs.CorrsensError(f"not all cells agree with the thesis.\n{text}")
    print(text)


if __name__ == "__main__":
    job.run(check)
