"""The numbers behind what the replication reveals."""

import math
import warnings
from pathlib import Path

import numpy as np

import corrsens as cs
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Output
from corrsens._pipeline.stages.measure import load_plan
from corrsens._store.arrays import load_arrays
from corrsens._store.atomic import write_csv
from corrsens._store.results import load_result
from replication import cells, exact
from replication.settings import Convergence, Fit, Grid, Linear

_LEAST_SAMPLES, _MOST_SAMPLES = 8, 64


def sequences(settings: Linear, *, comparison: Path, result: Path, table: Output) -> None:
    """Table 2's unit-step column from one stream, from a 2k-dimensional sequence, and exactly."""
    rows = cells.read_rows(comparison)
    gains, slope = exact.gains(settings, "unit"), exact.radial_mean()
    limits = [
        gains[effect][i] * (slope if statistic == "mu_star" or not gains[effect][i] else np.inf)
        for effect, statistic, i in cells.ROWS
    ]
    columns = [cells.column(rows, 2, "replication", field) for field in ("published", "computed")]
    lines = zip(cells.ROWS, *columns, cells.computed(load_result(result)), limits, strict=True)
    write_csv(
        table,
        ["measure", "input", "published", "single_stream", "full_sequence", "exact"],
        ([*cells.key(*row), *rest] for row, *rest in lines),
    )


def convergence(
    settings: Convergence, *, design: Path, points: Path, outputs: Path, table: Output
) -> None:
    """The full effect of the first input, over disjoint stretches of one scrambled sequence.

    A stretch whose length is a power of 2 is itself a scrambled Sobol' sample.
    """
    whole = load_plan(design, points, settings.inputs, settings.method)
    x, y = (
        a.reshape(whole._blocks, -1, a.shape[1]) for a in (whole.points, load_arrays(outputs)["y"])
    )
    lines, decimals = [], settings.model.decimals
    for blocks in (2**n for n in range(4, (whole._blocks // _LEAST_SAMPLES).bit_length())):
        values: dict[str, list[list[float]]] = {"unit": [], "input": []}
        for start in range(0, min(whole._blocks - blocks + 1, _MOST_SAMPLES * blocks), blocks):
            part = slice(start, start + blocks)
            stretch = {key: array[part] for key, array in whole._design.items()}
            plan = cs.Plan(whole.inputs, whole._method, stretch, x[part].reshape(-1, x.shape[2]))
            for step, found in values.items():
                # The warning that σ is unstable is the very finding.
                with warnings.catch_warnings(action="ignore", category=cs.CorrsensWarning):
                    result = plan.analyze(y[part].ravel(), step=step, ddof=0, bootstrap=0)
                found.append(cells.computed(result))
        for step, found in values.items():
            for statistic in ("mu_star", "sigma"):
                sample = np.array(found)[:, cells.ROWS.index(("full", statistic, 0))]
                quartiles = np.quantile(sample, [0.5, 0.25, 0.75]).round(decimals).tolist()
                lines.append([step, statistic, blocks, len(sample), *quartiles])
    write_csv(table, ["step", "measure", "blocks", "samples", "median", "low", "high"], lines)


def misfit(quoted: list[float], model: Linear, grid: Grid) -> float:
    """The root-mean-square relative error of a grid's exact values against the GM'17 column."""
    gains, slope = exact.gains(model, "unit"), exact.grid_slope(grid.levels, grid.numeric_zero)
    values = [gains[effect][i] * slope.value(statistic) for effect, statistic, i in cells.ROWS]
    return math.hypot(*(np.divide(values, quoted) - 1)) / math.sqrt(len(quoted))


def quoted_trajectories(rows: cells.Rows) -> list[float]:
    return list(map(float, cells.column(rows, 1, "gm17", "published")))


def fit(settings: Fit, *, published: Path, table: Output) -> None:
    """The fit of each grid to the GM'17 column."""
    quoted = quoted_trajectories(cells.read_rows(published))
    rows = [
        [levels, zero, round(misfit(quoted, settings.model, Grid(levels, zero)), 10)]
        for levels in sorted(set(settings.levels))
        for zero in sorted(set(settings.numeric_zeros), reverse=True)
    ]
    write_csv(table, ["levels", "numeric_zero", "error"], rows)


if __name__ == "__main__":
    job.run(sequences, convergence, fit)
