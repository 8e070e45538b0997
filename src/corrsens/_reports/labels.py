"""How estimates, details and numbers are arranged and written for people."""

import math
from typing import NamedTuple

from corrsens._results import measures
from corrsens._results.findings import Estimate
from corrsens._results.measures import Effect, Measure
from corrsens._results.result import Result, estimates_of


class Label(NamedTuple):
    text: str
    latex: str


DETAILS = {
    "cross_validated_q2": Label("cross-validated fit Q²", "cross-validated fit $Q^2$"),
    "degree": Label("degree", "degree"),
    "terms": Label("terms", "terms"),
    "dummy_noise_floor": Label("noise floor, as dummy inputs reach it", "noise floor"),
    "frequency": Label("share of runs that meet the condition", "frequency of the condition"),
}
# What inputs are ranked by: the first of these that a result has. All are free of units.
_RANKED_BY = (measures.TOTAL_ORDER, measures.MU_STAR_NORMALIZED, measures.DERIVATIVE_NORMALIZED)


def leading_measure(result: Result, output: str) -> Measure:
    estimates = estimates_of(result, output)
    present = [estimate.measure for estimate in estimates]
    # Both total indices of a strongly correlated input can be small although it matters.
    if estimates[0].effect is not Effect.PLAIN and measures.MU_STAR_NORMALIZED in present:
        return measures.MU_STAR_NORMALIZED
    return next((measure for measure in _RANKED_BY if measure in present), present[0])


def sections(result: Result, output: str) -> list[list[Estimate]]:
    """Arrange an output's estimates into tables: one effect, like rows, at most four measures."""
    tables: dict[tuple[Effect, bool, bool], list[Estimate]] = {}
    for e in estimates_of(result, output):
        tables.setdefault(
            (e.effect, e.measure.has_units, e.measure == measures.SECOND_ORDER), []
        ).append(e)
    return list(tables.values())


def cells(section: list[Estimate]) -> dict[str, list[list[float] | None]]:
    """For each input, the value, low and high of each measure; None where a group lacks one."""
    columns = [dict(zip(e.inputs, e.numbers.T.tolist(), strict=True)) for e in section]
    return {name: [column.get(name) for column in columns] for name in max(columns, key=len)}


def facts(result: Result, output: str) -> list[tuple[Label, str]]:
    """The single numbers among an output's details."""
    details = result.details.get(output, {})
    return [
        (label, str(value) if isinstance(value := details[key], int) else number(value, 4))
        for key, label in DETAILS.items()
        if key in details
    ]


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "undefined"
    if 1e3 <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value:#.{digits}g}".rstrip(".") if value else "0"
