"""The bars that rank the inputs by one measure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrsens._reports.labels import leading_measure
from corrsens._reports.style import COLORS, GREY, ORANGE, literal
from corrsens._results import measures
from corrsens._results.findings import Estimate, Findings
from corrsens._results.measures import Effect, Measure

_MOST_BARS = 40


def draw_ranking(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
    shown = measure or leading_measure(findings, output)
    series = findings.select(output, shown)
    size = np.fmax.reduce([np.abs(e.value) for e in series])
    order = np.argsort(-size, kind="stable")[:_MOST_BARS]
    if measure is None and shown == measures.TOTAL_ORDER:
        series += findings.select(output, measures.FIRST_ORDER)
    one_measure = series[0].measure == series[-1].measure
    figure.set_size_inches(7, 1.6 + len(order) * (0.14 + 0.08 * len(series)))
    axes, height = figure.subplots(), 0.8 / len(series)
    for n, e in enumerate(series):
        rows = np.arange(len(order)) + (n + 0.5) * height - 0.4
        words = [] if e.effect is Effect.PLAIN else [str(e.effect)]
        if not one_measure:
            words.append(e.measure.text)
        axes.barh(rows, e.value[order], height, color=COLORS[n], label=" ".join(words))
        axes.hlines(rows, *e.numbers[1:, order], color="black", linewidth=1)
    axes.set_yticks(range(len(order)), [literal(series[0].inputs[i]) for i in order])
    axes.set_ylim(len(order) - 0.5, -0.5)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.02)
    label = shown.text if one_measure else "share of the variance"
    if np.isfinite(series[0].numbers[1]).any():
        label += f", with {findings.settings['confidence']:.0%} intervals"
    axes.set_xlabel(label)
    cut = f": the largest {len(order)} of {len(size)}" if len(order) < len(size) else ""
    axes.set_title(f"Sensitivity of {literal(output)}{cut}", loc="left")
    if (floor := findings.details.get(output, {}).get("dummy_noise_floor")) is not None:
        axes.axvline(
            floor, color=ORANGE, linestyle="--", linewidth=1, label="noise floor of a dummy input"
        )
    if len(series) > 1 or floor is not None:
        figure.legend(loc="outside lower center", ncols=2)
    say_if_undefined(axes, series[0])


def draw_shapley(figure: Figure, findings: Findings, output: str) -> None:
    draw_ranking(figure, findings, output, measures.SHAPLEY)


def say_if_undefined(axes: Axes, estimate: Estimate) -> None:
    if np.isnan(estimate.value).all():
        axes.text(0.5, 0.5, "undefined", transform=axes.transAxes, ha="center", color=GREY)
