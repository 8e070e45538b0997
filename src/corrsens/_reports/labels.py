"""How measures and numbers are written for people."""

import math
from typing import NamedTuple

from corrsens._results.estimates import Estimate
from corrsens._results.result import Result, estimates_of


class Label(NamedTuple):
    text: str
    latex: str


MEASURES = {
    "mu": Label("μ", r"$\mu$"),
    "mu_star": Label("μ*", r"$\mu^*$"),
    "sigma": Label("σ", r"$\sigma$"),
    "mu_normalized": Label("normalised μ", r"norm.\ $\mu$"),
    "mu_star_normalized": Label("normalised μ*", r"norm.\ $\mu^*$"),
    "sigma_normalized": Label("normalised σ", r"norm.\ $\sigma$"),
    "first_order": Label("first-order index", "first order"),
    "total_order": Label("total index", "total"),
    "second_order": Label("second-order index", "second order"),
    "chatterjee": Label("Chatterjee's ξ", r"$\xi$"),
    "cramer_von_mises": Label("Cramér-von Mises index", r"Cram\'er--von Mises"),
    "delta": Label("Borgonovo's δ", r"$\delta$"),
    "pawn": Label("PAWN index", "PAWN"),
    "smirnov": Label("Smirnov distance", "Smirnov"),
    "derivative": Label("derivative", "derivative"),
    "derivative_normalized": Label("normalised derivative", r"norm.\ derivative"),
}
DETAILS = {
    "cross_validated_q2": Label("cross-validated fit Q²", "cross-validated fit $Q^2$"),
    "degree": Label("degree", "degree"),
    "terms": Label("terms", "terms"),
    "dummy_noise_floor": Label("noise floor, as dummy inputs reach it", "noise floor"),
    "frequency": Label("share of runs that meet the condition", "frequency of the condition"),
}
# What inputs are ranked by: the first of these that a result has. All are free of units.
_RANKED_BY = ("total_order", "mu_star_normalized", "derivative_normalized")


def leading_measure(result: Result, output: str) -> str:
    estimates = estimates_of(result, output)
    present = [estimate.measure for estimate in estimates]
    # Both total indices of a strongly correlated input can be small although it matters.
    if estimates[0].effect != "plain" and "mu_star_normalized" in present:
        return "mu_star_normalized"
    return next((measure for measure in _RANKED_BY if measure in present), present[0])


def sections(result: Result, output: str) -> list[list[Estimate]]:
    """Arrange an output's estimates into tables: one effect, like rows, at most four measures."""
    tables: dict[tuple[str, bool, bool], list[Estimate]] = {}
    for e in estimates_of(result, output):
        is_raw = f"{e.measure}_normalized" in MEASURES
        tables.setdefault((e.effect, is_raw, e.measure == "second_order"), []).append(e)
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
    return (
        f"{value:.0f}"
        if 1e3 <= abs(value) < 1e6
        else f"{value:#.{digits}g}".rstrip(".")
        if value
        else "0"
    )
