"""The plots of a series against its abscissa: its fan chart, and each input's share along it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrsens._arrays import Bools, Floats
from corrsens._reports.labels import leading_measure
from corrsens._reports.style import BLUE, COLORS, GREY, ORANGE, SKY, literal
from corrsens._results.distribution import standard_deviations
from corrsens._results.findings import Findings
from corrsens._results.measures import Effect, Measure
from corrsens._results.removal import done_to
from corrsens._results.series import Series

_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
# Up to so many points get a marker each.
_MOST_MARKED = 25
# A point with less than this share of the largest sd does not set the height of the shares' axis.
_SLIGHT = 0.1


def draw_fan(figure: Figure, findings: Findings, output: str) -> None:
    assert findings.draws is not None
    series = findings.layout.series[output]
    t, (free, fixed) = series.abscissae, findings.paired_draws(series.columns)
    figure.set_size_inches(7, 3.6)
    axes = figure.subplots()
    lowest, low, median, high, highest = np.quantile(free, _LEVELS, axis=1)
    axes.plot(t, median, color=BLUE, marker=_marker(series), label="median", zorder=3)
    axes.fill_between(t, low, high, color=SKY, linewidth=0, label="middle 50%", zorder=2)
    axes.fill_between(t, lowest, highest, color=SKY, alpha=0.35, linewidth=0, label="middle 95%")
    if findings.verified and fixed is not None:
        quantiles = np.quantile(fixed, _LEVELS[::2], axis=1).T
        lines = axes.plot(t, quantiles, color=ORANGE, linestyle="--", linewidth=1, zorder=4)
        lines[0].set_label(f"median and 95% with the set {done_to(findings.verified)}")
    _lay_out_abscissa(axes, series)
    axes.set_ylabel(literal(output))
    axes.set_title(f"{literal(output)} at each point, over {free.shape[1]:,} draws", loc="left")
    figure.legend(loc="outside lower center", ncols=4, fontsize="small")


def draw_shares(figure: Figure, findings: Findings, output: str, measure: Measure | None) -> None:
    """A panel for each effect, below one that shows where the series varies."""
    shown = measure or leading_measure(findings, output)
    series, wholes = findings.layout.series[output], findings.select(output, shown)
    heights = ([] if findings.draws is None else [0.9]) + [2.4] * len(wholes)
    figure.set_size_inches(7.5, 1 + sum(heights))
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    counts = np.ones(len(series.columns), dtype=bool)
    if findings.draws is not None:
        sd = standard_deviations(findings.draws[series.columns])
        counts = sd >= _SLIGHT * sd.max()
        panels[0].fill_between(series.abscissae, sd, color="0.8", linewidth=0)
        panels[0].set_ylabel(f"sd of\n{literal(output)}")
        panels[0].set_ylim(bottom=0)
    size = np.fmax.reduce([np.abs(whole.value) for whole in wholes])
    order = np.argsort(-size, kind="stable")
    for axes, whole in zip(panels[-len(wholes) :], wholes, strict=True):
        numbers = findings.estimates[whole.effect, shown].numbers[:, series.columns][..., order]
        numbers[~np.isfinite(numbers)] = np.nan
        if findings.verified:  # From a search's few blocks, the bands would hide the lines.
            numbers[1:] = np.nan
        _draw_lines(axes, series, [whole.inputs[i] for i in order], numbers)
        _limit_height(axes, numbers[0], counts)
        effect = "" if whole.effect is Effect.PLAIN else f"{whole.effect}\n"
        axes.set_ylabel(effect + shown.text)
    _lay_out_abscissa(panels[-1], series)
    title = f"Sensitivity along {literal(output)}"
    if findings.verified:
        title += ", roughly: from the few blocks of a search"
    elif np.isfinite(numbers[1:]).all(axis=0).any():
        title += f", with {100 * findings.settings['confidence']:g}% intervals at each point"
    panels[0].set_title(title, loc="left")
    # Given by hand, since matplotlib would skip a name that starts with an underscore.
    lines = panels[-1].get_lines()[: len(COLORS)]
    names = [str(line.get_label()) for line in lines]
    figure.legend(lines, names, loc="outside lower center", ncols=_columns(names), fontsize="small")


def _draw_lines(axes: Axes, series: Series, inputs: list[str], numbers: Floats) -> None:
    """The first inputs get a colour each. Of the others, the largest at each point is shown."""
    t, (value, low, high) = series.abscissae, numbers
    named = len(inputs) if len(inputs) <= len(COLORS) else len(COLORS) - 1
    for i, color in enumerate(COLORS[:named]):
        axes.plot(t, value[:, i], color=color, marker=_marker(series), label=literal(inputs[i]))
        axes.fill_between(t, low[:, i], high[:, i], color=color, alpha=0.15, linewidth=0)
    if rest := len(inputs) - named:
        largest = np.fmax.reduce(np.abs(value[:, named:]), axis=1)
        axes.plot(t, largest, color=GREY, linestyle=":", label=f"largest of {rest} others")
    if np.isnan(value).all():
        axes.text(0.5, 0.5, "undefined", transform=axes.transAxes, ha="center", color=GREY)


def _limit_height(axes: Axes, values: Floats, counts: Bools) -> None:
    """Keep wild estimates at points that hardly vary from flattening all the others."""
    known = values[~np.isnan(values)]
    usual = values[counts][~np.isnan(values[counts])]
    if not usual.any():
        return
    reach = max(1.05, 1.25 * np.abs(usual).max())
    bottom, top = max(min(0, known.min()), -reach), min(max(0, 1.15 * known.max()), reach)
    axes.set_ylim(bottom - 0.03 * (top - bottom), top)


def _lay_out_abscissa(axes: Axes, series: Series) -> None:
    if series.axis == "log" and series.abscissae[0] == 0:
        axes.set_xscale("symlog", linthresh=series.abscissae[1], linscale=0.3)
    elif series.axis == "log":
        axes.set_xscale("log")
    elif not (series.abscissae % 1).any():
        axes.locator_params(axis="x", integer=True)
    axes.set_xlim(series.abscissae[0], series.abscissae[-1])
    axes.set_xlabel("position along the series")


def _marker(series: Series) -> str:
    return "." if len(series.columns) <= _MOST_MARKED else ""


def _columns(names: list[str]) -> int:
    """How many of these names fit into a row of the legend."""
    if sum(len(name) + 8 for name in names) <= 100:
        return len(names)
    return max(1, 100 // (8 + max(map(len, names))))
