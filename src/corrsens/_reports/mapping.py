"""The plot of how often a condition holds along each input."""

import numpy as np
from matplotlib.figure import Figure

from corrsens._reports.style import BLUE, GREY, ORANGE, literal
from corrsens._results.findings import Findings
from corrsens._results.measures import Measure

_MOST_PANELS = 12


def draw_mapping(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
    details, (distance,) = findings.details[output], findings.select(output)
    names = [distance.inputs[i] for i in np.argsort(-distance.value, kind="stable")[:_MOST_PANELS]]
    columns = min(3, len(names))
    rows = -(-len(names) // columns)
    figure.set_size_inches(max(6, 1 + 2.4 * columns), 1.3 + 1.9 * rows)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for axes, name in zip(panels, names, strict=False):
        profile = details["profiles"][name]
        ends = np.column_stack([profile["low"], profile["high"]])
        for low, high in details["ranges"][name]:
            axes.axvspan(low, high, color=ORANGE, alpha=0.2)
        axes.plot(ends.ravel(), np.repeat(profile["frequency"], 2), color=BLUE)
        axes.axhline(details["frequency"], color=GREY, linewidth=0.8, linestyle=":")
        axes.set_xlabel(literal(name))
    for axes in panels[len(names) :]:
        axes.remove()
    cut = f", top {len(names)} inputs" if len(names) < len(distance.inputs) else ""
    figure.suptitle(f"How often {literal(details['condition'])}{cut}", fontsize="medium")
    figure.supylabel("share of runs", fontsize="medium")
    figure.supxlabel(
        "dotted: among all runs; shaded: clearly more often", fontsize="small", color=GREY
    )
