"""The plots of a result."""

from collections.abc import Callable

import matplotlib as mpl
from matplotlib.figure import Figure

from corrsens._errors import CorrsensError, require_choice
from corrsens._reports.costs import draw_costs
from corrsens._reports.curves import draw_fan, draw_shares
from corrsens._reports.effects import draw_effects, draw_morris
from corrsens._reports.fonts import legible
from corrsens._reports.histogram import draw_histogram
from corrsens._reports.learning import draw_learning
from corrsens._reports.mapping import draw_mapping
from corrsens._reports.ranking import draw_ranking
from corrsens._reports.style import styled
from corrsens._results import decisions, measures
from corrsens._results.findings import Findings
from corrsens._results.measures import Effect, Measure
from corrsens._results.plots import PlotKind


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
            draw_ranking(figure, findings, output, measures.SHAPLEY)
        elif kind == "distribution":
            draw_histogram(figure, findings, output)
        else:
            _PLOTS[kind](figure, findings, output, measures.MEASURES[measure] if measure else None)
    return figure


_PLOTS: dict[str, Callable[[Figure, Findings, str, Measure | None], None]] = {
    "ranking": draw_ranking,
    "morris": draw_morris,
    "effects": draw_effects,
    "mapping": draw_mapping,
    "learning": draw_learning,
    "curve": draw_fan,
    "shares": draw_shares,
}
