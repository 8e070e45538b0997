"""Comparing each computed cell with the print, and with its exact value."""

import math
from pathlib import Path
from typing import NamedTuple

from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Output
from corrsens._store.atomic import write_csv
from corrsens._store.results import load_result
from replication import cells, exact
from replication.columns import COLUMNS
from replication.settings import THESIS, Replication
from replication.verdicts import (
    DIFFERS,
    HALF_A_DIGIT,
    IDENTICAL,
    QUOTED,
    STANDARD_ERRORS,
    WITHIN_ERROR,
)

PUBLISHED = ("table", "column", "measure", "input", "published")
_ROUNDING = 1e-9


class Judgement(NamedTuple):
    computed: float
    exact: float
    tolerance: float
    verdict: str


def compare(
    settings: Replication, *, published: Path, results: list[Path], comparison: Output
) -> None:
    """Hold each computed cell against the print. `results` are in the order of `COLUMNS`."""
    rows = cells.read_rows(published)
    judged: dict[tuple[str, ...], Judgement] = {}
    for ((table, name), (_, step)), path in zip(COLUMNS.items(), results, strict=True):
        slope, gains = slope_of(settings, name), exact.gains(settings.model, step)
        printed = cells.column(rows, table, name, "published")
        values = cells.computed(load_result(path))
        for (effect, statistic, i), text, value in zip(cells.ROWS, printed, values, strict=True):
            judged[str(table), name, *cells.key(effect, statistic, i)] = judge(
                text, value, float(gains[effect][i]), slope, statistic, settings.blocks
            )
    quoted = Judgement(math.nan, math.nan, math.nan, QUOTED)
    lines, decimals = [], settings.model.decimals
    for row in rows:
        given = [row[field] for field in PUBLISHED]
        *numbers, verdict = judged.get(tuple(given[:4]), quoted)
        lines.append([*given, *(round(number, decimals) for number in numbers), verdict])
    write_csv(comparison, [*PUBLISHED, *Judgement._fields], lines)


def slope_of(settings: Replication, column: str) -> exact.Slope | None:
    """What multiplies the gains in a column, unless that has no exact values."""
    if grid := settings.grids.get(column):
        return exact.grid_slope(grid.levels, grid.numeric_zero)
    return exact.CONSTANT if column == "corrected" else None


def judge(
    printed: str, value: float, gain: float, slope: exact.Slope | None, statistic: str, blocks: int
) -> Judgement:
    """A cell that no seed can change must equal the print; a random one must be near the truth."""
    truth = gain * slope.value(statistic) if slope else math.nan
    if slope is None or not slope.sd:
        is_right = slope is None or abs(value - truth) <= _ROUNDING * max(1, gain)
        is_same = f"{value:.2f}" == printed and is_right
        return Judgement(value, truth, HALF_A_DIGIT, IDENTICAL if is_same else DIFFERS)
    tolerance, print_tolerance = (
        STANDARD_ERRORS * gain * slope.error(statistic, r) for r in (blocks, THESIS.blocks)
    )
    # The print is a draw too. To agree with it, both must be draws around the same value.
    agrees = (
        abs(value - truth) <= tolerance + _ROUNDING
        and abs(float(printed) - truth) <= print_tolerance + HALF_A_DIGIT
    )
    return Judgement(value, truth, tolerance, WITHIN_ERROR if agrees else DIFFERS)


if __name__ == "__main__":
    job.run(compare)
