"""Naming the points of a scatter plot so that no name covers another."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from corrsens._core.arrays import Floats
from corrsens._reports.style import GREY, literal

_DISTANCES = (5, 14, 26, 40)  # in points
_DIRECTIONS = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_MOST_NAMES = 30


def name_points(axes: Axes, names: Sequence[str], x: Floats, y: Floats) -> None:
    """Name the points from the outermost inwards, and count those that find no room.

    Call it once the figure's layout is final.
    """
    frame, pixels = axes.get_window_extent(), axes.transData.transform(np.column_stack([x, y]))
    point = axes.figure.dpi / 72
    reach = np.hypot(*((pixels - axes.transData.transform((0, 0))) / frame.size).T)
    drawn = [n for n in np.argsort(-reach) if np.isfinite(reach[n])]
    crowd = [n for n in drawn if reach[n] < 0.05]
    wanted = [n for n in drawn if len(crowd) <= 3 or n not in crowd][:_MOST_NAMES]
    taken = [Bbox([pixels[n] - 3 * point, pixels[n] + 3 * point]) for n in drawn]
    unnamed = len(drawn) - len(wanted)
    for n in wanted:
        text = axes.text(0, 0, literal(names[n]), fontsize="small")
        size = np.array(text.get_window_extent().size)
        text.remove()
        for distance, direction in itertools.product(_DISTANCES, np.array(_DIRECTIONS)):
            corner = pixels[n] + distance * point * direction + size * (direction - 1) / 2
            box = Bbox([corner, corner + size])
            if (
                frame.contains(*box.p0)
                and frame.contains(*box.p1)
                and not box.count_overlaps(taken)
            ):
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
            f"{unnamed} crowded points not named", loc="right", fontsize="x-small", color=GREY
        )
