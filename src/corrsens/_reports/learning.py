"""The plot of how the variance falls with each input learnt."""

import numpy as np
from matplotlib.figure import Figure

from corrsens._reports.labels import learning_rows, percent
from corrsens._reports.style import BLUE, GREY, literal
from corrsens._results.findings import Findings

_MOST_STEPS, _LONGEST_LABEL = 30, 50


def draw_learning(figure: Figure, findings: Findings, output: str) -> None:
    steps = findings.learning[output]
    shown = steps[:_MOST_STEPS]
    names = ["nothing", *(_shortened(name) for name, _ in learning_rows(shown))]
    value, low, high = np.array([(1, 1, 1), *((s.remaining, s.low, s.high) for s in shown)]).T
    figure.set_size_inches(7, 1.6 + 0.26 * len(names))
    axes, rows = figure.subplots(), np.arange(len(names))
    axes.barh(rows, 100 * value, 0.7, color=BLUE)
    # An interval without an upper end reaches past the others.
    ends = np.where(np.isinf(high), max(1, value.max()), high)
    axes.hlines(rows, 100 * low, 100 * ends, color="black", linewidth=1)
    for row, (share, end) in enumerate(zip(value, np.fmax(value, ends), strict=True)):
        axes.text(100 * end + 1, row, percent(share), va="center", fontsize="small", color=GREY)
    axes.set_yticks(rows, [literal(name) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_xlim(0, 110 * np.fmax(value, ends).max())
    label = "% of the variance expected to remain"
    if np.isfinite(low[1:]).any():
        label += f", with {findings.settings['confidence']:.0%} intervals"
    axes.set(xlabel=label, ylabel="inputs learnt")
    cut = f": the first {len(shown)} of {len(steps)} steps" if len(shown) < len(steps) else ""
    axes.set_title(f"What to learn first for {literal(output)}{cut}", loc="left")


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
