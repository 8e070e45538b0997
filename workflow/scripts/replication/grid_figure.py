"""Figure 1: the trajectory grid on the normal quantile curve."""

from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr

from corrsens._methods.designs.transform import grid_scores
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Outputs
from corrsens._reports import style
from replication.settings import GridsFigure

# By the number of steps that a grid allows.
_STEP_NAMES = {1: ["the only step"], 2: ["lower step", "upper step"]}


def grid_figure(settings: GridsFigure, *, figures: Outputs) -> None:
    """Draw the coarse grid."""
    levels, look = settings.levels4.levels, settings.look
    z = grid_scores(np.linspace(0, 1, levels), settings.levels4.numeric_zero)
    u, half, reach = ndtr(z), levels // 2, np.abs(z).max()
    names = _STEP_NAMES.get(half, ["lowest step", "highest step"])
    with style.styled(look.font_size):
        figure = Figure(figsize=(5.6, 3.7))
        axes = figure.subplots()
        curve = np.linspace(-1.1 * reach, 1.1 * reach, 801)
        axes.plot(ndtr(curve), curve, color="black", linewidth=1.3, label=r"$\Phi^{-1}(u)$")
        # The lowest step goes up and then across, and its mirror image across and then up.
        steps = [(0, style.BLUE, (0, half)), (half - 1, style.ORANGE, (-1, half - 1))]
        for n, color, corner in steps[: len(names)]:
            ends = [n, n + half]
            axes.plot(u[ends], z[ends], color=color, linewidth=1.6)
            x, y = u[corner[0]], z[corner[1]]
            axes.plot(
                [u[n], x, u[n + half]], [z[n], y, z[n + half]], ":", color=color, linewidth=1.1
            )
            side = 1 if n == 0 else -1
            text: dict[str, Any] = {"textcoords": "offset points", "color": color}
            rise = rf"$\Delta z = {z[n + half] - z[n]:.2f}$"
            run = rf"$\Delta = {Fraction(half, levels - 1)}$"
            axes.annotate(run, (u[ends].mean(), y), (0, 9 * side), ha="center", va="center", **text)
            axes.annotate(
                rise,
                (x, z[ends].mean()),
                (-10 * side, 0),
                rotation=90,
                ha="center",
                va="center",
                **text,
            )
        axes.plot(
            u, z, "o", color="black", markerfacecolor="white", markersize=6.5, label="grid points"
        )
        for name, (_, color, _) in zip(names, steps, strict=False):
            axes.plot([], [], color=color, label=name)
        ticks = [
            r"$0^{num}$",
            *(str(Fraction(j, levels - 1)) for j in range(1, levels - 1)),
            r"$1-0^{num}$",
        ]
        if levels <= 8:
            axes.set_xticks(u, ticks)
        if np.diff(np.sort(z)).min() > reach / 6:  # Their labels have room.
            axes.set_yticks(z, [f"{value:.2f}".replace("-", "−") for value in z])
        axes.set(
            xlim=(-0.08, 1.08), xlabel="unit interval, $u$", ylabel="standard normal score, $z$"
        )
        if z[half] < reach / 2:  # The first step leaves the upper left corner free.
            axes.legend(loc="upper left", ncols=2, columnspacing=1.2, handlelength=1.5)
        else:
            figure.legend(loc="outside upper center", ncols=4, columnspacing=1.2, handlelength=1.5)
        style.save(figure, *figures, dpi=look.dpi)


if __name__ == "__main__":
    job.run(grid_figure)
