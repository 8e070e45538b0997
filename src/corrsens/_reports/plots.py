"""The plots of a result."""

from collections.abc import Callable

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrsens._errors import CorrsensError, listing, require_choice
from corrsens._reports.costs import draw_costs
from corrsens._reports.curves import draw_fan, draw_shares
from corrsens._reports.fonts import legible
from corrsens._reports.histogram import draw_histogram
from corrsens._reports.labels import leading_measure
from corrsens._reports.learning import draw_learning
from corrsens._reports.scatter import Panels
from corrsens._reports.style import BLUE, COLORS, GREY, ORANGE, literal, styled
from corrsens._results import decisions, measures
from corrsens._results.findings import Estimate, Findings
from corrsens._results.measures import Effect, Measure
from corrsens._results.plots import PlotKind

_MOST_BARS, _MOST_PANELS = 40, 12


def kinds(findings: Findings, output: str) -> list[PlotKind]:
    """The plots that this result has."""
    estimates = findings.select(output)
    cost = decisions.cost_measure(findings)
    is_series = output in findings.layout.series
    present = {estimate.measure for estimate in estimates}
    has = {
        PlotKind.MAPPING: "profiles" in findings.details.get(output, {}),
        PlotKind.RANKING: bool(estimates) and cost != measures.FIXING_ERROR,
        # Where they stand beside Sobol' indices, the ranking is by those.
        PlotKind.SHAPLEY: measures.SHAPLEY in present and measures.TOTAL_ORDER in present,
        PlotKind.MORRIS: measures.SIGMA_NORMALIZED in present,
        PlotKind.EFFECTS: any(e.effect is Effect.UNCORRELATED for e in estimates),
        PlotKind.COSTS: cost is not None,
        PlotKind.LEARNING: bool(findings.learning.get(output)),
        PlotKind.DISTRIBUTION: findings.draws is not None and not is_series,
        PlotKind.CURVE: findings.draws is not None and is_series,
        PlotKind.SHARES: bool(estimates) and is_series,
    }
    return [kind for kind in PlotKind if has[kind]]


def plot(findings: Findings, kind: str | None, output: str, measure: str | None) -> Figure:
    """A figure that pyplot manages, so that ``plt.show()`` and notebooks display it."""
    import matplotlib.pyplot as plt

    choices = [kind.value for kind in kinds(findings, output)]
    # Any measure can be ranked on request, though a report of costs has no need of it.
    if "ranking" not in choices and findings.select(output):
        choices.insert(len(choices) if measure is None else 0, "ranking")
    kind = choices[0] if kind is None else kind
    require_choice("for this result, kind", kind, choices)
    if measure is not None and kind in ("shapley", "costs", "learning", "distribution", "curve"):
        raise CorrsensError(f"the plot {kind!r} takes no measure")
    if measure is not None:
        require_choice(
            "measure", measure, dict.fromkeys(e.measure.name for e in findings.select(output))
        )
    # Outside our style, which would undo the settings of a backend that starts with this figure.
    figure = plt.figure(layout="constrained")
    with styled():
        return draw(figure, findings, kind, output, measure)


def draw(
    figure: Figure,
    findings: Findings,
    kind: str,
    output: str,
    measure: str | None = None,
    threshold: float | None = None,
) -> Figure:
    """Draw into `figure`. Warns of names that no installed font can show."""
    findings, output, families = legible(findings, output)
    with mpl.rc_context({"font.family": [*mpl.rcParams["font.family"], *families]}):
        if kind == "costs":
            threshold = threshold or decisions.own_threshold(findings)
            draw_costs(figure, findings, output, threshold)
        elif kind == "shapley":
            _ranking(figure, findings, output, measures.SHAPLEY)
        elif kind == "distribution":
            draw_histogram(figure, findings, output)
        else:
            _PLOTS[kind](figure, findings, output, measures.MEASURES[measure] if measure else None)
    return figure


def _ranking(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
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
    _say_if_undefined(axes, series[0])


def _morris(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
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
        _say_if_undefined(axes, mean)
    if groups := [name for name in names if name not in spreads[0].inputs]:
        figure.supxlabel(
            literal(f"Left out, as groups have no σ: {listing(groups, 4)}"), fontsize="small"
        )
    panels.label()


def _effects(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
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
    _say_if_undefined(axes, correlated)
    panels.label()


def _mapping(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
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


def _say_if_undefined(axes: Axes, estimate: Estimate) -> None:
    if np.isnan(estimate.value).all():
        axes.text(0.5, 0.5, "undefined", transform=axes.transAxes, ha="center", color=GREY)


_PLOTS: dict[str, Callable[[Figure, Findings, str, Measure | None], None]] = {
    "ranking": _ranking,
    "morris": _morris,
    "effects": _effects,
    "mapping": _mapping,
    "learning": draw_learning,
    "curve": draw_fan,
    "shares": draw_shares,
}
