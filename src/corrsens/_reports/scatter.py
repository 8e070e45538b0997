"""Scatter plots of inputs, in which no label covers another."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from corrsens._arrays import Floats
from corrsens._reports.style import BLUE, GREY, literal

_DISTANCES = (4, 12, 22)  # in points
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_MOST_WITHOUT_KEY, _MOST_NAMES = 10, 30
_DIGIT_SPACE = "\N{FIGURE SPACE}"


class Panels:
    """Scatter plots side by side. Many inputs are numbered, and a key names them once for all."""

    def __init__(self, figure: Figure, count: int, ranked: Sequence[str]) -> None:
        self._figure = figure
        self._drawn: list[tuple[Axes, Sequence[str], Floats, Floats]] = []
        self._labels = {name: name for name in ranked}
        widths = [4.6] * count
        if keyed := len(ranked) > _MOST_WITHOUT_KEY:
            self._labels = {name: str(n) for n, name in enumerate(ranked[:_MOST_NAMES], start=1)}
            widths.append(0.5 + 0.07 * max(map(len, self._labels)))
        figure.set_size_inches(0.8 + sum(widths), 5 if keyed else 4.4)
        row = figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
        self.axes: list[Axes] = list(row[:count])
        if keyed:
            lines = (
                f"{label.rjust(2, _DIGIT_SPACE)}  {literal(name)}"
                for name, label in self._labels.items()
            )
            row[-1].text(0, 1, "\n".join(lines), va="top", fontsize=8)
            row[-1].set_axis_off()

    def draw(self, axes: Axes, names: Sequence[str], x: Floats, y: Floats, title: str) -> None:
        _scatter(axes, x, y, title)
        self._drawn.append((axes, [self._labels.get(name, "") for name in names], x[0], y[0]))

    def label(self) -> None:
        """Call this last, since the labels need the final layout."""
        self._figure.draw_without_rendering()
        for panel in self._drawn:
            _name_points(*panel)


def _scatter(axes: Axes, x: Floats, y: Floats, title: str) -> None:
    """Points with their intervals, and the diagonal."""
    axes.hlines(y[0], x[1], x[2], color=BLUE, linewidth=0.8, alpha=0.45)
    axes.vlines(x[0], y[1], y[2], color=BLUE, linewidth=0.8, alpha=0.45)
    axes.plot(x[0], y[0], "o", color=BLUE, markersize=5)
    top = np.nanmax(np.abs([*x[0], *y[0], 0])) or 1
    for values, set_limits in ((x[0], axes.set_xlim), (y[0], axes.set_ylim)):
        # An axis keeps a tenth of the other's range, so that rounding noise is never magnified.
        low, high = np.nanmin([*values, 0]), np.nanmax([*values, top / 10])
        set_limits(low - 0.06 * (high - low), high + 0.2 * (high - low))
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.6, linestyle=":")
    axes.set_title(title, loc="left")


def _name_points(axes: Axes, names: Sequence[str], x: Floats, y: Floats) -> None:
    """Name the points from the outermost inwards, and count those that find no room."""
    frame, pixels = axes.get_window_extent(), axes.transData.transform(np.column_stack([x, y]))
    point = axes.figure.dpi / 72
    radius = np.hypot(*((pixels - axes.transData.transform((0, 0))) / frame.size).T)
    drawn = [n for n in np.argsort(-radius) if np.isfinite(radius[n])]
    crowd = [n for n in drawn if radius[n] < 0.05]
    wanted = [n for n in drawn if names[n] and (len(crowd) <= 3 or n not in crowd)]
    taken = [Bbox([pixels[n] - 3 * point, pixels[n] + 3 * point]) for n in drawn]
    unnamed = len(drawn) - len(wanted)
    for n in wanted:
        text = axes.text(0, 0, literal(names[n]), fontsize="small")
        size = np.array(text.get_window_extent().size)
        text.remove()
        for distance, direction in itertools.product(_DISTANCES, np.array(_DIRECTIONS)):
            corner = pixels[n] + distance * point * direction + size * (direction - 1) / 2
            box = Bbox([corner, corner + size])
            inside = frame.contains(*box.p0) and frame.contains(*box.p1)
            if inside and not box.count_overlaps(taken):
                taken.append(box)
                line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 0}
                axes.annotate(
                    literal(names[n]),
                    (x[n], y[n]),
                    tuple((corner - pixels[n]) / point),
                    textcoords="offset points",
                    fontsize="small",
                    va="bottom",
                    arrowprops=line if distance > _DISTANCES[0] else None,
                ).set_in_layout(False)
                break
        else:
            unnamed += 1
    if unnamed:
        axes.set_title(
            f"too crowded to label: {unnamed}", loc="right", fontsize="x-small", color=GREY
        )
