"""The plot of how the cost is expected to grow with each input removed."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrsens._reports.labels import measured_cost, shortened
from corrsens._reports.share_axis import lay_out_decades
from corrsens._reports.style import BLUE, GREEN, literal
from corrsens._results.findings import Findings
from corrsens._results.removal import removal
from corrsens._results.verified import TradeoffStep, VerifiedSet

# Up to so many steps get a marker each. They get names too if they remove no more inputs than this.
_MOST_NAMED = 40
_LONGEST_LABEL = 24
# How many characters fit side by side above the axes.
_ROOM = 70


def draw_tradeoff(figure: Figure, findings: Findings, output: str) -> None:
    """It is the same for each `output`, since a search answers for all."""
    verified = findings.verified
    assert verified is not None
    steps, threshold = verified.tradeoff(), verified.threshold
    figure.set_size_inches(7, 3.9)
    axes = figure.subplots()
    shares = [*verified.expected, verified.cost, verified.bound]
    ends = lay_out_decades(axes.yaxis, shares, threshold, most_ticks=11)
    axes.set_ylim(ends)
    _draw_prediction(axes, steps, ends)
    label = f"threshold, {100 * threshold:g}%"
    axes.axhline(math.log10(threshold), color="black", linewidth=1, linestyle="--", label=label)
    title = "The curve is a prediction. No set was verified."
    if marked := [step for step in steps if step.verified]:
        _draw_set(axes, marked[0].removed, verified, ends)
        title = "The curve is a prediction. Only the marked set is verified."
    most = steps[-1].removed
    if most <= _MOST_NAMED:
        _name_steps(figure, axes, steps)
    axes.set_xlim(0.5 - 0.01 * most, 0.5 + 1.01 * most)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    groups = " (a group counts as one)" if verified.groups else ""
    axes.set_xlabel(f"number of inputs {removal(findings).participle}{groups}")
    axes.set_ylabel("cost, as a share of the variance")
    figure.suptitle(title, fontsize="medium")
    figure.legend(loc="outside lower center", ncols=2, fontsize="small")


def _draw_prediction(axes: Axes, steps: Sequence[TradeoffStep], ends: tuple[int, int]) -> None:
    """An arrowhead at the edge stands for a cost beyond the axis, such as 0."""
    removed, expected = np.array([(step.removed, step.expected) for step in steps]).T
    least, most = 10.0 ** np.array(ends)
    heights = np.log10(np.clip(expected, least, most))
    is_short = len(steps) <= _MOST_NAMED
    look: dict[str, Any] = {"color": BLUE, "ms": 4.5 if is_short else 3, "clip_on": False}
    below, above = expected < least, expected > most
    marker, inside = "o" if is_short else "", (~below & ~above).tolist()
    axes.plot(removed, heights, marker=marker, markevery=inside, label="predicted cost", **look)
    for beyond, head, label in [(below, "v", "0, or below the axis"), (above, "^", "unbounded")]:
        if beyond.any():
            axes.plot(removed[beyond], heights[beyond], head, label=label, zorder=3, **look)


def _draw_set(axes: Axes, removed: int, verified: VerifiedSet, ends: tuple[int, int]) -> None:
    """Its measured cost, with a whisker up to its bound."""
    cost, bound = np.log10(np.maximum([verified.cost, verified.bound], 10.0 ** ends[0]))
    look: dict[str, Any] = {"color": GREEN, "clip_on": False, "zorder": 4}
    axes.plot([removed] * 2, [cost, bound], marker="_", markersize=9, markeredgewidth=1.5, **look)
    axes.plot(removed, cost, "s", label=f"verified set: {measured_cost(verified)}", **look)


def _name_steps(figure: Figure, axes: Axes, steps: Sequence[TradeoffStep]) -> None:
    """Write above each step what it removes, upright where the names would touch."""
    names = [shortened(", ".join(step.inputs), _LONGEST_LABEL) for step in steps]
    longest = max(map(len, names))
    is_upright = (longest + 2) * steps[-1].removed > _ROOM
    if is_upright:
        figure.set_figheight(figure.get_figheight() + 0.06 * longest)
    places, above = [step.removed for step in steps], axes.get_xaxis_transform()
    axes.vlines(places, 0, 1, transform=above, color="0.92", linewidth=0.8, zorder=0)
    look: dict[str, Any] = {"size": "small", "rotation": 90 if is_upright else 0}
    for place, name in zip(places, names, strict=True):
        axes.text(place, 1.02, literal(name), transform=above, ha="center", va="bottom", **look)
