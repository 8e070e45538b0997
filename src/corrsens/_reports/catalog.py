"""The plots that all methods share, each with the findings to which it applies.

Every job reads this to check that no file of the user's is in the way, also one that only runs the
model. So the code that draws is imported when it is called.
"""

import pkgutil
from collections.abc import Callable
from typing import Any

from corrsens._results.decisions import cost_measure
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_ERROR, SHAPLEY, SIGMA_NORMALIZED, TOTAL_ORDER, Effect
from corrsens._results.reporting import Plot


def _lazy(function: str) -> Callable[..., None]:
    def draw(*arguments: Any, **options: Any) -> None:
        pkgutil.resolve_name(f"corrsens._reports.{function}")(*arguments, **options)

    return draw


def _has_profiles(findings: Findings, output: str) -> bool:
    return "profiles" in findings.details.get(output, {})


def _needs_ranking(findings: Findings, output: str) -> bool:
    """Measured costs are ranked by their own plot."""
    return bool(findings.select(output)) and cost_measure(findings) != FIXING_ERROR


def _has_shapley_beside_indices(findings: Findings, output: str) -> bool:
    """The ranking is then by the indices."""
    return bool(findings.select(output, SHAPLEY) and findings.select(output, TOTAL_ORDER))


def _has_sigma(findings: Findings, output: str) -> bool:
    return bool(findings.select(output, SIGMA_NORMALIZED))


def _has_both_effects(findings: Findings, output: str) -> bool:
    return any(each.effect is Effect.UNCORRELATED for each in findings.select(output))


def _has_costs(findings: Findings, output: str) -> bool:
    return cost_measure(findings) is not None


def _has_tradeoff(findings: Findings, output: str) -> bool:
    return bool(findings.verified and findings.verified.order)


def _has_learning_curve(findings: Findings, output: str) -> bool:
    return bool(findings.learning.get(output))


def _has_draws_of_number(findings: Findings, output: str) -> bool:
    return findings.draws is not None and output not in findings.layout.series


def _has_draws_of_series(findings: Findings, output: str) -> bool:
    return findings.draws is not None and output in findings.layout.series


def _has_measures_of_series(findings: Findings, output: str) -> bool:
    return bool(findings.select(output)) and output in findings.layout.series


RANKING = Plot("ranking", _needs_ranking, _lazy("ranking:draw_ranking"), takes_measure=True)
# In the order of a report.
PLOTS = (
    Plot("mapping", _has_profiles, _lazy("mapping:draw_mapping"), takes_measure=True),
    RANKING,
    Plot("shapley", _has_shapley_beside_indices, _lazy("ranking:draw_shapley")),
    Plot("morris", _has_sigma, _lazy("effects:draw_morris"), takes_measure=True),
    Plot("effects", _has_both_effects, _lazy("effects:draw_effects"), takes_measure=True),
    Plot("costs", _has_costs, _lazy("costs:draw_costs"), takes_threshold=True),
    Plot("tradeoff", _has_tradeoff, _lazy("tradeoff:draw_tradeoff"), is_for_all_outputs=True),
    Plot("learning", _has_learning_curve, _lazy("learning:draw_learning")),
    Plot("distribution", _has_draws_of_number, _lazy("histogram:draw_histogram")),
    Plot("curve", _has_draws_of_series, _lazy("curves:draw_fan")),
    Plot("shares", _has_measures_of_series, _lazy("curves:draw_shares"), takes_measure=True),
)


def all_plots(findings: Findings) -> dict[str, Plot]:
    """The shared plots and those of the findings' method, by name."""
    return {plot.name: plot for plot in (*PLOTS, *findings.reporting.plots)}


def kinds(findings: Findings, output: str) -> list[str]:
    """The names of the plots that this output has."""
    return [name for name, plot in all_plots(findings).items() if plot.applies(findings, output)]
