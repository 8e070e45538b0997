"""The figures of the findings."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Outputs
from corrsens._reports import style
from replication.cells import read_rows
from replication.notation import power_of_ten
from replication.settings import GridsFigure, Look

_ERROR_TICKS = (0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)


def convergence_figure(settings: Look, *, table: Path, figures: Outputs) -> None:
    """Draw μ* and σ against the number of blocks."""
    rows = read_rows(table)
    steps = {
        "unit": ("unit step (GM'17)", style.ORANGE),
        "input": ("input step (corrected)", style.BLUE),
    }
    with style.styled(settings.font_size):
        figure = Figure(figsize=(6.2, 2.9))
        for axes, (measure, symbol) in zip(
            figure.subplots(1, 2), {"mu_star": "μ*", "sigma": "σ"}.items(), strict=True
        ):
            for step, (label, color) in steps.items():
                blocks, median, low, high = np.array(
                    [
                        [float(row[key]) for key in ("blocks", "median", "low", "high")]
                        for row in rows
                        if (row["step"], row["measure"]) == (step, measure)
                    ]
                ).T
                axes.fill_between(blocks, low, high, color=color, alpha=0.2, linewidth=0)
                axes.plot(blocks, median, "o-", color=color, markersize=3, label=label)
            axes.set(xscale="log", xlabel="blocks, $r$", ylabel=symbol)
            if blocks[-1] < 1000:  # Too few powers of ten to label the axis.
                axes.set_xticks(blocks, [f"{count:.0f}" for count in blocks])
                axes.xaxis.set_minor_locator(NullLocator())
            axes.set_ylim(bottom=-0.04 * axes.get_ylim()[1])
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
        style.save(figure, *figures, dpi=settings.dpi)


def fit_figure(settings: GridsFigure, *, table: Path, figures: Outputs) -> None:
    """Draw the map of each grid's fit to the GM'17 column."""
    cells = np.array([list(map(float, row.values())) for row in read_rows(table)])
    levels, zeros = np.unique(cells[:, 0]), np.unique(cells[:, 1])[::-1]
    digits = -np.log10(zeros)
    best = cells[cells[:, 2].argmin()]
    grids = {"†": settings.levels4, "‡": settings.levels24}
    # A column's grid that the search left out may fit better than the best that it found.
    unsearched = [
        g for g in grids.values() if g.levels not in levels or g.numeric_zero not in zeros
    ]
    with style.styled(settings.look.font_size):
        figure = Figure(figsize=(6.2, 3.6))
        axes = figure.subplots()
        errors = cells[:, 2].reshape(len(levels), len(digits)).T
        mesh = axes.pcolormesh(
            levels,
            digits,
            errors,
            norm=LogNorm(),
            cmap="cividis_r",
            rasterized=True,
        )
        bar = figure.colorbar(mesh, label="root-mean-square relative error")
        ticks = [tick for tick in _ERROR_TICKS if errors.min() < tick < errors.max()]
        bar.set_ticks(ticks if len(ticks) > 1 else [errors.min(), errors.max()])
        as_percent = FuncFormatter(lambda share, _: f"{100 * share:.4g}%")
        bar.ax.yaxis.set(major_formatter=as_percent, minor_locator=NullLocator())
        marks = [("*", "best of those searched" if unsearched else "best fit", *best[:2])] + [
            (marker, f"column {sign}", grid.levels, grid.numeric_zero)
            for marker, (sign, grid) in zip("os", grids.items(), strict=True)
        ]
        for marker, label, p, zero in marks:
            size = 11 if marker == "*" else 6.5
            axes.plot(p, -np.log10(zero), marker, color="white", mec="black", ms=size, label=label)
        axes.set_xticks(_ticks(levels.tolist(), [grid.levels for grid in unsearched]))
        shown = _ticks(zeros.tolist(), [grid.numeric_zero for grid in unsearched])
        axes.set_yticks(-np.log10(shown), [f"${power_of_ten(zero)}$" for zero in shown])
        axes.set(xlabel="levels, $l$", ylabel="numeric zero, $0^{num}$")
        figure.legend(loc="outside upper center", ncols=3)
        style.save(figure, *figures, dpi=settings.look.dpi)


def _ticks(searched: list[float], others: list[float]) -> list[float]:
    """Every second of many searched values, or all of a few, and the others beyond their range."""
    ticks = searched[::2] if len(searched) > 6 else searched
    return ticks + [value for value in others if not min(searched) <= value <= max(searched)]


if __name__ == "__main__":
    job.run(convergence_figure, fit_figure)
