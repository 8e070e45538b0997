"""Holding the measures of test functions against their reference values."""

from pathlib import Path

import numpy as np

import corrsens as cs
from corrsens._arrays import Floats
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Output
from corrsens._store.atomic import write_csv
from corrsens._store.results import load_result
from replication import share_checks
from replication.settings import Validation, ValidationCase
from replication.share_checks import ReferenceCheck
from replication.simulation import standard_errors
from replication.verdicts import STANDARD_ERRORS

# What the table shows of each case; of any other, its total indices.
_SHOWN = {
    "correlated_linear": ("mu_star", "total_order"),
    "primer": ("mu", "mu_star", "sigma"),
    "smith": ("mu_star", "sigma"),
    "unequal_variances": ("mu_star", "mu_star_normalized", "total_order"),
    "modified_morris": ("mu_star", "sigma"),
}
_ROUNDING = 1e-8
HEADER = ("case", "effect", "measure", "input", "computed", "reference", "tolerance", "agrees")
# What a case tests. The paper has a table for each.
SCREENING, SHARES = "screening", "shares"


def validate(settings: Validation, *, results: list[Path], table: Output, cases: Output) -> None:
    """Write a row for each value to `table`, and the subject and study of each case to `cases`.

    Only the value is read from a result, and never its interval.
    """
    checks, origins = [], {}
    for case, path in zip(settings.cases, results, strict=True):
        for check in _of_screening(case, load_result(path)):
            checks.append(check)
            origins[check.title] = (SCREENING, case.name)
    for check in share_checks.checks():
        checks.append(check)
        origins[check.title] = (SHARES, "")
    write_csv(cases, ["case", "subject", "study"], ([title, *of] for title, of in origins.items()))
    lines = []
    for title, estimates, truth, errors, rounding in checks:
        values, keys = estimates["value"].to_numpy(), estimates[["effect", "measure", "input"]]
        tolerance = STANDARD_ERRORS * errors + rounding + _ROUNDING
        agrees = (np.abs(values - truth) <= tolerance).tolist()
        numbers = np.round([values, truth, tolerance], 10).T.tolist()
        for key, row, verdict in zip(keys.to_numpy(), numbers, agrees, strict=True):
            lines.append([title, *key, *row, verdict])
    write_csv(table, HEADER, lines)


def _of_screening(case: ValidationCase, result: cs.Result) -> list[ReferenceCheck]:
    function = getattr(cs.testfunctions, case.builtin)(**case.parameters)
    if case.rows:
        points = np.array(case.rows) / (result.settings["levels"] - 1)
        reference = _row_by_row(points, function(points))
        # Given trajectories leave nothing to chance.
        errors = {key: np.zeros_like(truth) for key, truth in reference.items()}
    else:
        reference = function.exact
        errors = standard_errors(function, result.settings["blocks"])
    title = f"{case.title}; r = {result.settings['blocks']:,}"
    frame = result.to_frame()
    return [
        ReferenceCheck(title, estimates, reference[effect, measure], errors[effect, measure])
        for measure in _SHOWN.get(case.name, ("total_order",))
        for effect, estimates in frame[frame["measure"] == measure].groupby("effect", sort=False)
    ]


def _row_by_row(points: Floats, y: Floats) -> dict[tuple[str, str], Floats]:
    """Morris's measures by their definition, with none of the library's code."""
    k = points.shape[1]
    effects: list[list[float]] = [[] for _ in range(k)]
    for row in range(len(points)):
        if row % (k + 1):
            step = points[row] - points[row - 1]
            (i,) = np.flatnonzero(step)
            effects[i].append((y[row] - y[row - 1]) / step[i])
    return {
        ("plain", "mu"): np.mean(effects, axis=1),
        ("plain", "mu_star"): np.mean(np.abs(effects), axis=1),
        ("plain", "sigma"): np.std(effects, axis=1, ddof=1),
    }


if __name__ == "__main__":
    job.run(validate)
