"""The histogram of an output, with and without the verified set removed."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from corrsens._arrays import Floats
from corrsens._reports.labels import digits_for, number
from corrsens._reports.style import BLUE, GREY, ORANGE, SKY, literal
from corrsens._results.findings import Findings
from corrsens._results.removal import done_to

_MOST_BINS = 60


def draw_histogram(figure: Figure, findings: Findings, output: str) -> None:
    free, fixed = findings.paired_draws(findings.position[output])
    samples = {"all inputs vary": free}
    if findings.verified and fixed is not None:
        samples[f"the set is {done_to(findings.verified)}"] = fixed
    pooled = np.concatenate(list(samples.values()))
    edges = _edges(pooled, min(map(len, samples.values())))
    figure.set_size_inches(7, 3.2)
    axes = figure.subplots()
    looks: list[dict[str, Any]] = [
        {"facecolor": SKY, "edgecolor": BLUE, "fill": True},
        {"color": ORANGE, "lw": 1.8},
    ]
    for (label, values), look in zip(samples.items(), looks, strict=False):
        shares = np.histogram(values, edges)[0] / len(values)
        axes.stairs(shares, edges, label=f"{label} ({len(values):,} draws)", **look)
    axes.set(xlabel=literal(output), ylabel="share of the draws")
    axes.set_title(f"Distribution of {literal(output)}", loc="left")
    if outside := int(np.sum((pooled < edges[0]) | (pooled > edges[-1]))):
        digits = digits_for([edges[0], edges[-1]])
        least, most = number(pooled.min(), digits), number(pooled.max(), digits)
        text = f"{outside:,} not shown; all lie from {least} to {most}"
        axes.text(1, 0.95, text, transform=axes.transAxes, ha="right", size="small", color=GREY)
    figure.legend(loc="outside lower center", ncols=2, fontsize="small")


def _edges(values: Floats, count: int) -> Floats:
    """Equal bins by the Rice rule. A few far values are left out, lest all else share one bin."""
    low, high = float(values.min()), float(values.max())
    first, last = np.quantile(values, [0.025, 0.975])
    if last > first:
        kept = values[np.abs(values - (first + last) / 2) <= 2 * (last - first)]
        low, high = float(kept.min()), float(kept.max())
    bins = min(_MOST_BINS, math.ceil(2 * count ** (1 / 3)))
    # Bins of another width would hold unequally many of the whole numbers.
    if max(-low, high) < 2**40 and not (values % 1).any():
        width = math.ceil((high - low + 1) / bins)
        return low - 0.5 + width * np.arange(math.ceil((high - low + 1) / width) + 1)
    if high - low <= 1e-12 * abs(low):  # Constant, up to rounding.
        return low + (abs(low) or 1) * np.array([-0.05, -0.005, 0.005, 0.05])
    return np.linspace(low, high, bins + 1)
