"""Which of the paper's claims the results of a build bear out.

Each becomes a switch of paper.tex. A sentence that is not true for every config stands under one.
"""

from typing import NamedTuple

from replication import exact, verdicts
from replication.cells import Rows
from replication.comparison import slope_of
from replication.findings import misfit, quoted_trajectories
from replication.notation import cell, rounded
from replication.settings import THESIS, Replication

# Ours: what the paper's words mean. In brackets, what the default build has.
_QUITE_OTHER = 0.1  # The sequence changes some μ* by more than this share (0.18).
_SETTLED = 0.01  # The last quartiles of μ* are within this share of the exact value (0.001).
_FITS = 0.1  # The best grid's relative error is below this (0.066).


class Results(NamedTuple):
    """The rows of the build's CSV files."""

    comparison: Rows
    sequences: Rows
    convergence: Rows
    fit: Rows
    screening: Rows  # Those of validation.csv, with the `study` of each.
    shares: Rows


def claims(settings: Replication, results: Results) -> dict[str, bool]:
    """By the name of its switch, whether each claim holds."""
    cells, gains = results.comparison, exact.gains(settings.model, "unit")
    # The print and the GM'17 columns say nothing on another model, even where digits coincide.
    is_thesis = settings.model == THESIS.model
    differing = {row["column"] for row in cells if row["verdict"] == verdicts.DIFFERS}
    return {
        "thesismodel": is_thesis,
        "thesissettings": settings == THESIS,
        "replicated": is_thesis and not differing,
        "radialreplicated": is_thesis and "replication" not in differing,
        "correctedexact": _is_corrected_exact(settings, results),
        "nospread": _has_no_spread(settings, cells),
        "zerogain": not (gains["ind"].all() and gains["full"].all()),
        "sequencematters": _does_sequence_matter(settings, results.sequences),
        "sigmacreeps": _does_sigma_creep(float(gains["full"][0]), results.convergence),
        "onegridfits": is_thesis and _does_one_grid_fit(settings, results),
        "validated": all(row["agrees"] == "True" for row in results.screening + results.shares),
        "rawmisleads": _does_raw_effect_mislead(results.screening),
    }


def against_exact(settings: Replication, cells: Rows) -> list[bool]:
    """For each cell that has an exact value, whether it agrees with that, whatever the print."""
    agreements = []
    for row in cells:
        if slope := slope_of(settings, row["column"]):
            chance = float(row["tolerance"]) if slope.sd else 0
            gap = abs(float(row["computed"]) - float(row["exact"]))
            agreements.append(gap <= chance + settings.model.rounding)
    return agreements


def against_blocks(convergence: Rows, step: str, measure: str) -> Rows:
    """One curve of the convergence figure, from the fewest blocks to the most."""
    return [row for row in convergence if (row["step"], row["measure"]) == (step, measure)]


def _is_corrected_exact(settings: Replication, results: Results) -> bool:
    """In both tables, and at every number of blocks in the convergence figure."""
    corrected = [row for row in results.comparison if row["column"] == "corrected"]
    truth = {"mu_star": exact.gains(settings.model, "input")["full"][0], "sigma": 0}
    return all(against_exact(settings, corrected)) and all(
        abs(float(row[quantile]) - truth[row["measure"]]) <= settings.model.rounding
        for row in results.convergence
        if row["step"] == "input"
        for quantile in ("low", "high")
    )


def _has_no_spread(settings: Replication, cells: Rows) -> bool:
    """Column † has the thesis's grid, and shows no σ but zero."""
    return settings.levels4 == THESIS.levels4 and all(
        cell(float(row["computed"]), settings.model) == "0.00"
        for row in cells
        if row["column"] == "levels4" and row["measure"].startswith("sigma")
    )


def _does_sequence_matter(settings: Replication, sequences: Rows) -> bool:
    return any(
        abs(float(row["single_stream"]) - float(row["full_sequence"]))
        > _QUITE_OTHER * float(row["full_sequence"]) + settings.model.rounding
        for row in sequences
        if row["measure"].startswith("mu_star")
    )


def _does_sigma_creep(gain: float, convergence: Rows) -> bool:
    """μ* settles at its exact value, while the median σ rises in the digits that are printed."""
    limit, last = gain * exact.radial_mean(), against_blocks(convergence, "unit", "mu_star")[-1]
    is_settled = all(abs(float(last[end]) - limit) < _SETTLED * limit for end in ("low", "high"))
    few, *_, many = (float(row["median"]) for row in against_blocks(convergence, "unit", "sigma"))
    return is_settled and many > few and rounded(many, 1) != rounded(few, 1)


def _does_one_grid_fit(settings: Replication, results: Results) -> bool:
    quoted = quoted_trajectories(results.comparison)
    best = min(float(row["error"]) for row in results.fit)
    return best < _FITS and all(
        best < misfit(quoted, settings.model, grid) for grid in THESIS.grids.values()
    )


def _does_raw_effect_mislead(screening: Rows) -> bool:
    """With unequal variances, the normalised μ* and the total index find the first input."""

    def first(measure: str, field: str) -> str | None:
        rows = [
            r for r in screening if (r["study"], r["measure"]) == ("unequal_variances", measure)
        ]
        return max(rows, key=lambda row: float(row[field]))["input"] if rows else None

    right = first("total_order", "reference")
    return (
        first("mu_star", "computed") != right
        and first("mu_star_normalized", "computed") == right
        and first("total_order", "computed") == right
    )
