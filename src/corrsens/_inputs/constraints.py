"""The linear constraints that the rows of a table of draws obey, such as shares that sum to 1."""

from dataclasses import dataclass

import numpy as np

from corrsens._arrays import Floats, Ints

# All ours, by judgement. A combination of the standardised inputs with a smaller variance than the
# first is a constraint. The second is all that can be told of an exact one in double precision.
NEGLIGIBLE, EXACT = 1e-4, 1e-13
# An input is in a constraint if its term has so many times the variance of the whole combination.
_NEEDED = 10
# Inputs of separate constraints have a cosine of 0 in the null space, and those of a single one 1.
_SHARED = 0.1
# A point keeps a constraint if it misses by at most twice what the rows do, plus so many sds.
_SLACK = 1e-6


@dataclass(frozen=True)
class Constraint:
    """Some `columns` of a table, with the one or more equations that link them."""

    columns: Ints
    rows: Floats  # The table's values in these columns.

    def is_kept_by(self, values: Floats) -> bool:
        """Whether all of the (points, columns) values obey the equations as well as the rows do."""
        equations = _null_space(self.rows)[1] / self.rows.std(axis=0)[:, None]
        mean = self.rows.mean(axis=0)
        own, theirs = (np.abs((x - mean) @ equations).max(axis=0) for x in (self.rows, values))
        return bool((theirs <= 2 * own + _SLACK).all())

    def completed(self, given: Floats, *, discrete: bool) -> Floats:
        """In place of the NaNs the means, as least squares moves them with the given values.

        With a `discrete` column, they are those of the row nearest to that.
        """
        mean, sd, known = self.rows.mean(axis=0), self.rows.std(axis=0), ~np.isnan(given)
        z = (self.rows - mean) / sd
        centre = ((given - mean) / sd)[known] @ np.linalg.lstsq(z[:, known], z)[0]
        values = mean + sd * centre
        if discrete:
            distance = np.sum((z - centre) ** 2, axis=1)
            differs = (self.rows[:, known] != given[known]).any(axis=1)
            values = self.rows[np.lexsort((distance, differs))[0]]
        return np.where(known, given, values)


def find_constraints(rows: Floats, among: Ints) -> list[Constraint]:
    """The disjoint sets, `among` some columns, that linear equations link."""
    if len(among) < 2:
        return []
    variances, directions = _null_space(rows[:, among])
    needed = directions**2 @ (1 / np.maximum(variances, EXACT)) > _NEEDED
    if not needed.any():
        return []
    from scipy.sparse.csgraph import connected_components

    unit = directions[needed] / np.linalg.norm(directions[needed], axis=1, keepdims=True)
    count, set_of = connected_components(np.abs(unit @ unit.T) > _SHARED)
    sets = (among[needed][set_of == n] for n in range(count))
    return [Constraint(columns, rows[:, columns]) for columns in sets if len(columns) > 1]


def _null_space(rows: Floats) -> tuple[Floats, Floats]:
    """The combinations of the standardised columns that hardly vary, after their variances."""
    variances, directions = np.linalg.eigh(np.corrcoef(rows.T))
    return variances[variances < NEGLIGIBLE], directions[:, variances < NEGLIGIBLE]
