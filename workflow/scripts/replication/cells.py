"""The cells of Tables 1 and 2: as printed, and as a result gives them."""

import csv
import itertools
from pathlib import Path

import corrsens as cs

# The rows of both tables, in the thesis's order, as (effect, statistic, input).
ROWS = list(itertools.product(("ind", "full"), ("mu_star", "sigma"), range(3)))
_EFFECTS = {"ind": "uncorrelated", "full": "correlated"}

Rows = list[dict[str, str]]


def read_rows(path: Path) -> Rows:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def key(effect: str, statistic: str, i: int) -> tuple[str, str]:
    """The ``measure`` and ``input`` of a row, as the published table names them."""
    return f"{statistic}_{effect}", f"x{i + 1}"


def column(rows: Rows, table: int, name: str, field: str) -> list[str]:
    """One field of one column's cells, in the order of `ROWS`."""
    cells = {
        (row["measure"], row["input"]): row[field]
        for row in rows
        if (row["table"], row["column"]) == (str(table), name)
    }
    return [cells[key(*row)] for row in ROWS]


# Quoted, since the rules import this module, and `cs.Result` would load the whole library.
def computed(result: "cs.Result") -> list[float]:
    """A result's values, in the order of `ROWS`."""
    values = {(r.effect, r.measure, r.input): r.value for r in result.to_frame().itertuples()}
    return [values[_EFFECTS[effect], statistic, f"x{i + 1}"] for effect, statistic, i in ROWS]
