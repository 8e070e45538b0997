"""The gallery's figures, each from the table of its experiment."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import NoSettings, Output
from corrsens._reports import style
from corrsens._results.measures import MEASURES


def _morris(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(10, 6)
    panels = figure.subplots(3, 5, sharex=True, sharey=True)
    for axes, ((design, blocks), runs) in zip(
        panels.T.flat, table.groupby(["design", "blocks"], sort=False), strict=True
    ):
        for color, (_, own) in zip(style.COLORS, runs.groupby("input"), strict=False):
            axes.plot(
                own["mu_star"], own["sigma"], ".", color=color, markersize=4, alpha=0.4, mew=0
            )
        axes.set_title(f"{design}, r = {blocks}")
    names = table["input"].unique()
    keys = [Line2D([], [], marker="o", linestyle="", color=color) for color in style.COLORS]
    figure.legend(keys[: len(names)], names, loc="outside upper center", ncols=len(names))
    figure.supxlabel("μ* (unit step)", fontsize="medium")
    figure.supylabel("σ", fontsize="medium")


def _estimators(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(11, 5.6)
    groups = table.groupby(["function", "measure", "estimator"], sort=False)
    for axes, ((function, measure, name), runs) in zip(
        figure.subplots(2, 5, sharex=True, sharey="row").flat, groups, strict=True
    ):
        for sampler, own in runs.groupby("sampler", sort=False):
            axes.loglog(
                own["samples"], own["error"], "o-", markersize=3, linewidth=1, label=sampler
            )
        axes.set_title(f"{function}, {MEASURES[measure].text}\n{name}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=6)
    figure.supxlabel("samples", fontsize="medium")
    figure.supylabel("root-mean-square error", fontsize="medium")


def _budgets(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(6.5, 4)
    axes = figure.subplots()
    for method, own in table.groupby("method", sort=False):
        axes.loglog(own["runs"], own["error"], "o-", markersize=4, label=method)
    axes.set(xlabel="model runs", ylabel="error of the Ishigami indices")
    axes.legend()


def _given_data(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(9.5, 4.4)
    for axes, (measure, own) in zip(
        figure.subplots(2, 3).flat, table.groupby("measure", sort=False), strict=True
    ):
        axes.barh(own["input"], own["value"])
        axes.hlines(own["input"], own["low"], own["high"], color="black", linewidth=1)
        axes.axvline(own["floor"].iloc[0], color=style.ORANGE, linestyle="--", linewidth=1)
        axes.set(ylim=(3.5, -0.5), title=MEASURES[measure].text)
    figure.supxlabel("dashed: the noise floor", fontsize="small", color=style.GREY)


def _fixing_search(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(9.5, 3.2)
    found, runs, wrong = figure.subplots(1, 3, sharey=True)
    table = table.assign(found=table[["found", "greedy"]].min(axis=1), wrong=table["cost"] > 0.01)
    for n, (method, own) in enumerate(table.groupby("method", sort=False)):
        means = own.groupby("correlation", sort=False).mean(numeric_only=True)
        places = [row + 0.27 * (n - 1) for row in range(len(means))]
        found.barh(places, 100 * means["found"] / means["greedy"], 0.25, label=method)
        runs.barh(places, means["runs"], 0.25)
        wrong.barh(places, 100 * means["wrong"], 0.25)
    found.set_yticks(range(len(means)), means.index)
    found.set(xlabel="inputs found, % of the greedy truth", xlim=(0, 100))
    found.invert_yaxis()
    runs.set(xlabel="model runs a study")
    wrong.set(xlabel="sets above the threshold, %")
    figure.legend(loc="outside upper center", ncols=3)


def _shapley_errors(figure: Figure, table: pd.DataFrame) -> None:
    figure.set_size_inches(10, 3.2)
    for axes, (model, runs) in zip(
        figure.subplots(1, 4, sharey=True), table.groupby("model", sort=False), strict=True
    ):
        for estimator, own in runs.groupby("estimator", sort=False):
            line = "o-" if len(own) > 1 else "k*"
            axes.loglog(own["runs"], own["error"], line, markersize=5, label=estimator)
        axes.set_title(model)
        axes.set_xticks(ticks := runs["runs"].unique(), [f"{n:,}" for n in ticks])
        axes.set_xticks([], minor=True)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("model runs", fontsize="medium")
    figure.supylabel("root-mean-square error", fontsize="medium")


def gallery_figure(settings: NoSettings, *, table: Path, picture: Output) -> None:
    """Draw the table of an experiment."""
    draw = {
        "estimators": _estimators,
        "budgets": _budgets,
        "given_data": _given_data,
        "fixing_search": _fixing_search,
        "shapley_errors": _shapley_errors,
    }
    with style.styled(9):
        figure = Figure()
        draw.get(table.stem, _morris)(figure, pd.read_csv(table))
        style.save(figure, picture, dpi=110)


if __name__ == "__main__":
    job.run(gallery_figure)
