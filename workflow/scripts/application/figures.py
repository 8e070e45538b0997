"""The figures of the application's paper."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, PercentFormatter

from application.study_results import EFFECTS, GAIN, StudyResults, short
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, NoSettings, Outputs
from corrsens._reports import plots, style
from corrsens._reports.scatter import Panels
from corrsens._reports.style import BLUE, COLORS, GREY, ORANGE, SKY
from corrsens._views.result import findings_of

_CHOICES = {"a": "blue collar", "b": "white collar", "edu": "education", "home": "home"}
_FIRST_AGE = 16
# The gain is a multiple of 0.001, and each bin holds equally many of those.
_BIN, _HALF_A_STEP = 0.02, 0.0005


def figures(
    settings: NoSettings, *, studies: Folder, done: list[Path], noise: Path, pictures: Outputs
) -> None:
    """Draw each figure into the files of its name."""
    found = StudyResults(studies)
    drawers: dict[str, Callable[[Figure, StudyResults], None]] = {
        "gain": _gain,
        "shares": _shares,
        "radial": partial(_normalized, design="radial"),
        "trajectory": partial(_normalized, design="trajectory"),
        "costs": _costs,
        "shapley": _shapley,
        "noise": partial(_noise, noise=pd.read_csv(noise, index_col="input")),
    }
    with style.styled():
        for name, draw in drawers.items():
            draw(figure := Figure(), found)
            style.save(figure, *(path for path in pictures if path.stem == name))


def _gain(figure: Figure, found: StudyResults) -> None:
    gains = found.runs("propagation")[GAIN]
    figure.set_size_inches(6.4, 2.8)
    axes = figure.subplots()
    bins = np.arange(gains.min() // _BIN, gains.max() // _BIN + 3) * _BIN - _HALF_A_STEP
    axes.hist(gains, bins.tolist(), color=SKY, edgecolor="white", linewidth=0.4)
    axes.axvline(gains.mean(), color="black", linewidth=1, label="mean")
    for quantile, label in ((0.025, "middle 95%"), (0.975, None)):
        axes.axvline(gains.quantile(quantile), color=GREY, linewidth=1, linestyle="--", label=label)
    axes.set(xlabel="gain in mean years of school", ylabel="draws")
    axes.legend()


def _shares(figure: Figure, found: StudyResults) -> None:
    figure.set_size_inches(7.4, 3.4)
    periods = np.arange(found.model["PERIODS"])
    scenarios = {"": "Without the subsidy", "_subsidy": "With the subsidy"}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (ending, title) in zip(panels, scenarios.items(), strict=True):
        for (choice, label), color in zip(_CHOICES.items(), COLORS, strict=False):
            rows = found.distribution.loc[[f"share_{choice}{ending}[{t}]" for t in periods]]
            band = rows["q0.005"], rows["q0.995"]
            axes.fill_between(_FIRST_AGE + periods, *band, color=color, alpha=0.3, linewidth=0)
            axes.plot(_FIRST_AGE + periods, rows["mean"], color=color, linewidth=1.2, label=label)
        axes.set_title(title, loc="left")
        axes.set_xlabel("age")
        axes.margins(x=0, y=0.02)
    panels[0].set_ylabel("share of the agents")
    panels[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _normalized(figure: Figure, found: StudyResults, design: str) -> None:
    names = [short(name) for name in found.parameters.index]
    x, y = (found.normalized(design, effect)[found.parameters.index] for effect in EFFECTS)
    panels = Panels(figure, 1, names)
    figure.set_size_inches(8.6, 4.4)
    (axes,) = panels.axes
    # Each point is its own interval.
    panels.draw(axes, names, np.tile(x, (3, 1)), np.tile(y, (3, 1)), f"{design.title()} design")
    _color_by_sector(axes, found, x, y)
    axes.set_xlim(0, 1.08 * x.max())
    axes.set_ylim(-0.04 * y.max(), 1.08 * y.max())
    axes.set(xlabel="normalised μ* of the correlated effect")
    axes.set(ylabel="normalised μ* of the uncorrelated effect")
    figure.legend(loc="outside lower center", ncols=6, handletextpad=0, columnspacing=1)
    panels.label()


def _color_by_sector(axes: Axes, found: StudyResults, x: pd.Series, y: pd.Series) -> None:
    sectors = found.parameters.groupby("sector", sort=False)
    for (sector, part), color in zip(sectors, COLORS, strict=True):
        label = str(sector).replace("_", " ")
        axes.plot(x[part.index], y[part.index], "o", color=color, markersize=6, label=label)


def _costs(figure: Figure, found: StudyResults) -> None:
    findings, threshold = findings_of(found.result("alone")), found.search("search-5").threshold
    plots.draw(figure, findings, "costs", GAIN, threshold=threshold)
    figure.set_size_inches(7.4, 6)


def _shapley(figure: Figure, found: StudyResults) -> None:
    effects = found.measure("surrogate", "shapley").sort_values("value")
    figure.set_size_inches(7.4, 5.2)
    axes = figure.subplots()
    sectors, labels = found.parameters["sector"], [short(name) for name in effects.index]
    places = np.arange(len(effects))
    for sector, color in zip(sectors.unique(), COLORS, strict=True):
        is_own = (sectors[effects.index] == sector).to_numpy()
        axes.barh(
            places[is_own], effects["value"][is_own], color=color, label=sector.replace("_", " ")
        )
    axes.hlines(places, effects["low"], effects["high"], color="black", linewidth=0.8)
    axes.set_yticks(places, labels, fontsize="small")
    axes.margins(y=0.01)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel("Shapley effect, with 95% intervals")
    axes.legend(loc="lower right")


def _noise(figure: Figure, found: StudyResults, noise: pd.DataFrame) -> None:
    noise = noise.sort_values("uncorrelated_few")
    figure.set_size_inches(7.4, 5.2)
    panels, places = figure.subplots(1, 2, sharey=True), np.arange(len(noise))
    for axes, effect in zip(panels, EFFECTS, strict=True):
        ends = noise[f"{effect}_few"], noise[f"{effect}_many"]
        axes.hlines(places, *ends, color=GREY, linewidth=0.8)
        for agents, color, marker in (("few", ORANGE, "o"), ("many", BLUE, "D")):
            label, values = (
                f"{found.agents(f'radial-{agents}'):,} agents",
                noise[f"{effect}_{agents}"],
            )
            axes.plot(values, places, marker, color=color, markersize=4.5, label=label)
        axes.set_xlim(left=0)
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.set_title(f"{effect.title()} effect", loc="left")
        axes.set_xlabel("normalised μ*")
        axes.grid(axis="y", color="0.92")
    panels[0].set_yticks(places, [short(name) for name in noise.index], fontsize="small")
    panels[0].margins(y=0.02)
    panels[1].legend(loc="lower right")


if __name__ == "__main__":
    job.run(figures)
