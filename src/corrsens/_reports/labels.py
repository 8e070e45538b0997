"""How estimates, details and numbers are arranged and written for people."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corrsens._results import measures
from corrsens._results.decisions import Verdict
from corrsens._results.distribution import Statistic
from corrsens._results.findings import Estimate, Findings
from corrsens._results.learning import Step
from corrsens._results.measures import Effect, Measure
from corrsens._results.verified import VerifiedSet


class Label(NamedTuple):
    text: str
    latex: str


DETAILS = {
    "cross_validated_q2": Label("cross-validated fit Q²", "cross-validated fit $Q^2$"),
    "r_squared": Label("fit R²", "fit $R^2$"),
    "rank_r_squared": Label("fit R² of the ranks", "fit $R^2$ of the ranks"),
    "degree": Label("degree", "degree"),
    "terms": Label("terms", "terms"),
    "dummy_noise_floor": Label("noise floor, as dummy inputs reach it", "noise floor"),
    "frequency": Label("share of runs that meet the condition", "frequency of the condition"),
}
# What inputs are ranked by: the first of these that a result has. All are free of units.
_RANKED_BY = (measures.TOTAL_ORDER, measures.MU_STAR_NORMALIZED, measures.DERIVATIVE_NORMALIZED)


def leading_measure(findings: Findings, output: str) -> Measure:
    estimates = findings.select(output)
    present = [estimate.measure for estimate in estimates]
    details = findings.details.get(output, {})
    if (
        measures.SRC in present
        and details["r_squared"] < measures.LEAST_FIT <= details["rank_r_squared"]
    ):
        return measures.PRCC
    # A category has no μ*, and would come last however much it matters.
    mu_stars = [each.value for each in estimates if each.measure == measures.MU_STAR_NORMALIZED]
    if measures.TOTAL_ORDER in present and np.isnan(mu_stars).any():
        return measures.TOTAL_ORDER
    # Both total indices of a strongly correlated input can be small although it matters.
    if estimates[0].effect is not Effect.PLAIN and measures.MU_STAR_NORMALIZED in present:
        return measures.MU_STAR_NORMALIZED
    return next((measure for measure in _RANKED_BY if measure in present), present[0])


def on_series(findings: Findings, output: str) -> str:
    """What a series consists of, and what its measures mean. Empty for any other output."""
    series = findings.layout.series.get(output)
    if series is None:
        return ""
    t = series.abscissae
    text = f"{output!r} is a series of {len(t):,} points, from {t[0]:g} to {t[-1]:g}."
    if not findings.select(output) or not findings.reporting.weighs_points:
        return text
    text += " Its measures weigh each point by its variance"
    if series.axis == "linear" and not np.ptp(series.weights):
        return f"{text}."
    text += f", and by its width on a {'logarithmic' if series.axis == 'log' else 'linear'} axis."
    return f"{text} That axis is a guess; the option axis states it." if series.is_guessed else text


def sections(findings: Findings, output: str) -> list[list[Estimate]]:
    """Arrange an output's estimates into tables: one effect, like rows, at most four measures."""
    tables: dict[tuple[Effect, bool, bool], list[Estimate]] = {}
    for e in findings.select(output):
        tables.setdefault(
            (e.effect, e.measure.has_units, e.measure == measures.SECOND_ORDER), []
        ).append(e)
    return list(tables.values())


def cells(section: list[Estimate]) -> dict[str, list[list[float] | None]]:
    """For each input, the value, low and high of each measure; None where a group lacks one."""
    columns = [dict(zip(e.inputs, e.numbers.T.tolist(), strict=True)) for e in section]
    return {name: [column.get(name) for column in columns] for name in max(columns, key=len)}


def learning_rows(steps: Sequence[Step]) -> list[tuple[str, Step]]:
    """Each step, with its set or, if that is shorter, how it differs from the one before."""
    rows = []
    before: list[str] = []
    for step in steps:
        added = [name for name in step.inputs if name not in before]
        dropped = [name for name in before if name not in step.inputs]
        if len(step.inputs) <= len(added) + len(dropped):
            label = ", ".join(step.inputs)
        elif dropped:
            label = f"+ {', '.join(added)} (without {', '.join(dropped)})"
        else:
            label = f"+ {', '.join(added)}"
        rows.append((label, step))
        before = step.inputs
    return rows


def statistic_cells(rows: Sequence[Statistic]) -> list[tuple[str, str, str, str]]:
    """The name, value, low and high of one output's statistics, as text."""
    digits = digits_for([row.value for row in rows if row.statistic.startswith("q")])
    cells = []
    for _, name, *numbers in rows:
        own = digits if name == "mean" or name.startswith("q") else 3
        value, low, high = (number(each, own) for each in numbers)
        cells.append((name, value, "", "") if math.isnan(numbers[1]) else (name, value, low, high))
    return cells


def facts(findings: Findings, output: str) -> list[tuple[Label, str]]:
    """The single numbers among an output's details."""
    details = findings.details.get(output, {})
    return [
        (label, str(value) if isinstance(value := details[key], int) else number(value, 4))
        for key, label in DETAILS.items()
        if key in details
    ]


def percent(share: float, *, round_up: bool = False) -> str:
    """Two digits of a share. An upper bound is rounded up, so that it stays one."""
    if not math.isfinite(share):
        return "undefined" if math.isnan(share) else "unbounded"
    if 0 < share < 1e-6:
        return "0.0001%" if round_up else "under 0.0001%"
    if round_up and share > 0:
        unit = 10.0 ** (math.floor(math.log10(share)) - 1)
        share = math.ceil(round(share / unit, 9)) * unit
    return f"{100 * share:,.0f}%" if share >= 0.995 else f"{100 * share:.2g}%"


def cost(row: Verdict) -> str:
    """The cost of fixing an input. Without an upper bound, its estimate would mislead."""
    if row.high != math.inf or row.share == math.inf:
        return percent(row.share)
    return f"at least {percent(row.low)}" if row.low >= 1e-4 else "unknown"


def measured_cost(verified: VerifiedSet) -> str:
    if not verified.bound:
        return "no change seen"
    return f"{percent(verified.cost)}, at most {percent(verified.bound, round_up=True)}"


def shortened(name: str, longest: int) -> str:
    """Without its middle, if it is too long. Names often differ only at their ends."""
    half = longest // 2
    return name if len(name) <= longest else f"{name[: half - 1]}…{name[-half:]}"


def by_shown_cost(rows: Sequence[Verdict]) -> list[Verdict]:
    """The rows in falling order of the number that `cost` shows."""
    shown = [row.low if row.high == math.inf else row.share for row in rows]
    return [rows[i] for i in np.argsort(np.negative(shown), kind="stable")]


def digits_for(values: Sequence[float]) -> int:
    """Enough digits to tell an output's quantiles apart, even if they lie far from 0."""
    width, size = max(values) - min(values), max(map(abs, values))
    return min(15, 3 + max(0, math.ceil(math.log10(size / width)))) if width else 6


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "undefined"
    if 10.0 ** max(3, digits - 1) <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value:#.{digits}g}".rstrip(".") if value else "0"
