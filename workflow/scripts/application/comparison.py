"""The table of 108 μ*, cell by cell against the author's stored values and the print."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from application import verdicts
from application.study_results import DESIGNS, EFFECTS, StudyResults
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, NoSettings, Output
from replication.verdicts import STANDARD_ERRORS

KEYS = ["input", "effect", "design"]
# The options of the thesis. With others, a study estimates other numbers, or on other points.
_THESIS = {
    "radial": {
        "design": "radial_single_stream",
        "scheme": "rotated",
        "blocks": 100,
        "step": "input",
    },
    "trajectory": {
        **{"design": "trajectory", "blocks": 100, "candidates": 200, "step": "input"},
        **{"levels": 100, "numeric_zero": 0.005},
    },
}
# The stored values are given to eight digits, so this is one unit in the last of them at most.
STORED_PRECISION = 1e-7


def compare(
    settings: NoSettings, *, published: Path, studies: Folder, done: list[Path], comparison: Output
) -> None:
    """Give each cell its verdict. The studies are `done`."""
    found = StudyResults(studies)
    rebuilt = pd.concat(_rebuilt(found, design, effect) for design in DESIGNS for effect in EFFECTS)
    cells = pd.read_csv(published, dtype={"printed": str})
    judged(cells.merge(rebuilt, on=KEYS, how="left")).to_csv(comparison, index=False)


def _rebuilt(found: StudyResults, design: str, effect: str) -> pd.DataFrame:
    options = found.result(design).settings
    mu, mu_star, sigma = (
        found.measure(design, name, effect)["value"] for name in ("mu", "mu_star", "sigma")
    )
    # The variance of the absolute effects is their mean square less the square of their mean.
    blocks = options["blocks"]
    variance = sigma**2 * (1 - options["ddof"] / blocks) + mu**2 - mu_star**2
    columns = {
        "effect": effect,
        "design": design,
        "computed": mu_star,
        "computed_normalized": found.normalized(design, effect),
        "standard_error": np.sqrt(variance.abs() / (blocks - 1)),
        "is_comparable": all(options[key] == value for key, value in _THESIS[design].items()),
    }
    return pd.DataFrame(columns).reset_index()


def judged(cells: pd.DataFrame) -> pd.DataFrame:
    """Add each cell's tolerance and verdict, and how its print relates to its stored value.

    The radial points are the author's, so those cells must be equal. His trajectories are other
    draws of the same design, so the difference has √2 times the standard error of ours.
    """
    is_radial = cells["design"] == "radial"
    error = np.sqrt(2) * cells["standard_error"].mask(is_radial)
    gap = cells["computed"] - cells["stored"]
    tolerance = (STANDARD_ERRORS * error).mask(is_radial, STORED_PRECISION * cells["stored"])
    verdict = np.select(
        [cells["is_comparable"].eq(False), ~(gap.abs() <= tolerance), is_radial],
        [verdicts.NOT_COMPARABLE, verdicts.DIFFERS, verdicts.EQUAL],
        verdicts.WITHIN_ERROR,
    )
    return cells.drop(columns=["is_comparable", "standard_error"]).assign(
        errors_off=gap / error,
        tolerance=tolerance,
        verdict=verdict,
        equals_print=list(map(rounds_to, cells["computed"], cells["printed"])),
        misprint=_misprints(cells),
    )


def rounds_to(value: float, printed: str) -> bool:
    """Whether a value has these digits, to as many decimals."""
    return f"{value:.{len(printed.partition('.')[2])}f}" == printed


def _misprints(cells: pd.DataFrame) -> list[str]:
    """How each printed cell differs from the value that the author has stored, if it does."""
    stored = cells.set_index(KEYS)["stored"]
    kinds = []
    for cell in cells.itertuples():
        (other_effect,) = set(EFFECTS) - {cell.effect}
        printed, unit = float(cell.printed), 10.0 ** int(Decimal(cell.printed).as_tuple().exponent)
        if rounds_to(cell.stored, cell.printed):
            kinds.append("")
        elif abs(cell.stored - printed) < unit:
            kinds.append(verdicts.LAST_DIGIT)
        elif rounds_to(stored[cell.input, other_effect, cell.design], cell.printed):
            kinds.append(verdicts.OTHER_EFFECT)
        elif abs(10 * cell.stored - printed) < unit:
            kinds.append(verdicts.ZERO_MISSING)
        else:
            kinds.append(verdicts.UNEXPLAINED)
    return kinds


if __name__ == "__main__":
    job.run(compare)
