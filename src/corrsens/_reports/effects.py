"""The plots of one measure against another: σ against μ*, and the two effects."""

import numpy as np
from matplotlib.figure import Figure

from corrsens._errors import listing
from corrsens._reports.labels import leading_measure
from corrsens._reports.ranking import say_if_undefined
from corrsens._reports.scatter import Panels
from corrsens._reports.style import literal
from corrsens._results import measures
from corrsens._results.findings import Findings
from corrsens._results.measures import Effect, Measure


def draw_morris(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
    # Raw effects have the units of their inputs, so they are shown only on request.
    raw = measure is not None and measure.has_units
    means = findings.select(output, measures.MU_STAR if raw else measures.MU_STAR_NORMALIZED)
    spreads = findings.select(output, measures.SIGMA if raw else measures.SIGMA_NORMALIZED)
    order = np.argsort(-np.fmax.reduce([mean.value for mean in means]), kind="stable")
    names = [means[0].inputs[i] for i in order]
    panels = Panels(figure, len(means), [name for name in names if name in spreads[0].inputs])
    for axes, mean, spread in zip(panels.axes, means, spreads, strict=True):
        x = mean.numbers[:, [mean.inputs.index(name) for name in spread.inputs]]
        effect = "" if mean.effect is Effect.PLAIN else f", {mean.effect} effect"
        panels.draw(axes, spread.inputs, x, spread.numbers, f"{literal(output)}{effect}")
        axes.set(xlabel=mean.measure.text, ylabel=spread.measure.text)
        say_if_undefined(axes, mean)
    if groups := [name for name in names if name not in spreads[0].inputs]:
        figure.supxlabel(
            literal(f"Left out, as groups have no σ: {listing(groups, 4)}"), fontsize="small"
        )
    panels.label()


def draw_effects(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
    shown = measure or leading_measure(findings, output)
    correlated, uncorrelated = findings.select(output, shown)
    order = np.argsort(-np.hypot(correlated.value, uncorrelated.value), kind="stable")
    panels = Panels(figure, 1, [correlated.inputs[i] for i in order])
    (axes,), text = panels.axes, shown.text
    panels.draw(
        axes,
        correlated.inputs,
        uncorrelated.numbers,
        correlated.numbers,
        f"{literal(output)}, both effects",
    )
    axes.set(xlabel=f"uncorrelated {text}", ylabel=f"correlated {text}")
    say_if_undefined(axes, correlated)
    panels.label()
