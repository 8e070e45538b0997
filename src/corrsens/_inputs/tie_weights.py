"""How much each tied input moves with each free one, both in their standard deviations."""

import numpy as np
from scipy.special import fdtri

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError
from corrsens._inputs.constraints import EXACT, NEGLIGIBLE
from corrsens._inputs.draws import Draws
from corrsens._inputs.joint import Joint

# Ours, by judgement: how often chance alone may make a column of draws follow another.
_FALSE_ALARMS = 1e-3


def tie_weights(joint: Joint, tied: Bools) -> Floats:
    """The (inputs, tied inputs) weights. Categories have no order, so theirs are 0."""
    free = np.flatnonzero(~tied & ~joint.categorical)
    following = np.flatnonzero(tied & ~joint.categorical)
    weights: Floats = np.zeros((joint.k, len(following)))
    if joint.draws:
        weights = _least_squares(joint.draws, free, following)
    elif joint.linked[following].any():
        free = free[joint.linked[free]]
        weights[free] = _regression(joint.matrix, free, following)
    of_all = np.zeros((joint.k, int(tied.sum())))
    of_all[:, ~joint.categorical[tied]] = weights
    return of_all


def _regression(correlation: Floats, free: Ints, tied: Ints) -> Floats:
    """(R_vv)⁻¹ R_vu."""
    return np.linalg.solve(correlation[np.ix_(free, free)], correlation[np.ix_(free, tied)])


def _least_squares(draws: Draws, free: Ints, tied: Ints) -> Floats:
    """Regress each tied column on the free ones that it needs.

    The tied columns of a constraint share their regressors, among which are its free columns. Their
    fitted values then obey it too.
    """
    if draws.are_too_few:
        raise CorrsensError(
            f"{len(draws.rows) - draws.copies:,} distinct draws are too few to tie any of "
            f"{draws.rows.shape[1]:,} inputs, since every column seems to follow from the others"
        )
    constraints = [constraint.columns for constraint in draws.constraints]
    alone = tied[~draws.constrained()[tied], None]
    # Where free columns obey a constraint among themselves, the last adds only its rounding.
    useful = free
    for columns in constraints:
        spare = _redundant(draws.correlation, np.intersect1d(columns, free), NEGLIGIBLE)
        useful = np.setdiff1d(useful, spare)
    weights = np.zeros((len(draws.correlation), len(tied)))
    for columns in [*constraints, *alone]:
        if len(targets := np.intersect1d(columns, tied)):
            own = np.intersect1d(columns, free)
            own = np.setdiff1d(own, _redundant(draws.correlation, own, EXACT))
            chosen = _regressors(draws, own, np.setdiff1d(useful, columns), targets)
            places = np.ix_(chosen, np.searchsorted(tied, targets))
            weights[places] = _regression(draws.correlation, chosen, targets)
    return weights


def _regressors(draws: Draws, own: Ints, others: Ints, targets: Ints) -> Ints:
    """`own`, and those of the `others` whose coefficient for a target is beyond chance.

    Correlated columns can matter together though none does alone. So if the rest explain more than
    chance would, all are kept.
    """
    if not len(others):
        return own
    matrix, both = draws.correlation, np.concatenate([own, others])
    inverse = np.linalg.inv(matrix[np.ix_(both, both)])
    coefficients = _regression(matrix, both, targets)
    residual = _unexplained(matrix, both, targets)
    freedom = np.maximum((len(draws.rows) - len(both) - 1) / draws.design_effects[targets], 1)
    by_chance = np.maximum(residual, EXACT) / freedom
    gains = (coefficients**2 / np.diag(inverse)[:, None])[len(own) :]
    level = _FALSE_ALARMS / (2 * len(targets))
    matters = (gains > by_chance * fdtri(1, freedom, 1 - level / len(others))).any(axis=1)
    chosen, rest = np.union1d(own, others[matters]), int(np.sum(~matters))
    if rest:
        loss = _unexplained(matrix, chosen, targets) - residual
        if (loss > EXACT + rest * by_chance * fdtri(rest, freedom, 1 - level)).any():
            return np.sort(both)
    return chosen


def _unexplained(correlation: Floats, free: Ints, tied: Ints) -> Floats:
    """The share of each tied column's variance that the regression leaves."""
    explained = _regression(correlation, free, tied) * correlation[np.ix_(free, tied)]
    return np.asarray(1 - explained.sum(axis=0))


def _redundant(correlation: Floats, columns: Ints, share: float) -> Ints:
    """The columns that those before them explain, but for this share of their variance."""
    is_kept = np.zeros(len(columns), dtype=bool)
    for n in range(len(columns)):
        is_kept[n] = _unexplained(correlation, columns[is_kept], columns[[n]])[0] > share
    return columns[~is_kept]
