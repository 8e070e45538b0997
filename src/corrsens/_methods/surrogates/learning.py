"""What to learn first: the sets of factors that leave the least of a surrogate's variance."""

from collections.abc import Callable
from functools import partial

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._inputs.joint import Joint
from corrsens._methods.designs.blocks import Design, radial
from corrsens._methods.shapley import subsets
from corrsens._methods.surrogates.chaos import Expansion
from corrsens._methods.surrogates.fit import Fit
from corrsens._methods.surrogates.integration import BLOCKS, Integral
from corrsens._results.bootstrap import Bootstrap, Resamples, ratio

# All ours, by judgement. All sets are compared up to so many factors: by Monte Carlo, or from the
# coefficients of an expansion.
_MOST_FACTORS, _MOST_FACTORS_EXACTLY = 10, 15
_BLOCKS_FOR_SEARCH, _SETS_A_BATCH = 512, 256
# A greedy search compares no more sets once it has tried so many, or so little is left.
_MOST_SETS, _NEGLIGIBLE = 4000, 1e-3


def remaining(
    fit: Fit, learnt: Bools, bootstrap: Bootstrap, error_share: float, blocks: int = BLOCKS
) -> Floats:
    """The (3, sets) shares E Var(Y | X of a set) / Var(Y), for (sets, factors) `learnt`."""
    if isinstance(fit, Expansion) and not fit.joint.dependent:
        shares, involves = fit.term_shares(bootstrap, error_share)
        is_left = involves.astype(float) @ ~learnt.T > 0
        return bootstrap.over(fit.rows).interval(shares @ is_left)
    design = radial(blocks, fit.joint.k, bootstrap.generator())
    integral = Integral(design, partial(_points, fit.joint, learnt), _shares_left)
    return integral.of(fit, bootstrap, error_share)


def _points(joint: Joint, learnt: Bools, design: Design) -> Floats:
    """The point a, then for each set that point with all else redrawn, and last the point b."""
    a, b = design["a"], design["b"]
    redrawn = [np.flatnonzero(~row[joint.factor_of]) for row in learnt]
    between = joint.dependence.fitted.redraw_each(a, b, redrawn)
    return np.stack([joint.from_unit(a), *between, joint.from_unit(b)], axis=1)


def _shares_left(design: Design, y: Floats, resamples: Resamples) -> Floats:
    """Jansen's (1999) estimator. Redrawing everything gives the whole variance."""
    squares = resamples.means((y[:, 1:] - y[:, :1]) ** 2)
    return resamples.interval(ratio(squares[..., :-1], squares[..., -1:]))


def best_sets(fits: list[Fit], weights: Floats, bootstrap: Bootstrap) -> tuple[Bools, bool]:
    """The best set of each size for the weighted mean of some fits, and whether all were compared.

    The search has points of its own, so that the luck of a set does not flatter its share.
    """
    joint, search = fits[0].joint, Bootstrap(0, rng=bootstrap.generator())

    def left(learnt: Bools) -> Floats:
        parts = []
        for start in range(0, len(learnt), _SETS_A_BATCH):
            batch = learnt[start : start + _SETS_A_BATCH]
            shares = [remaining(fit, batch, search, 0, _BLOCKS_FOR_SEARCH)[0] for fit in fits]
            # A fit without any variance has no shares, and so no say.
            parts.append(weights @ np.where(np.isnan(shares), 0, shares))
        return np.concatenate(parts)

    k, is_exact = len(joint.factors), isinstance(fits[0], Expansion) and not joint.dependent
    if k > (_MOST_FACTORS_EXACTLY if is_exact else _MOST_FACTORS):
        return greedy_sets(left, k), False
    every = subsets.members(k)
    return every[subsets.best_sets(-left(every))], True


def greedy_sets(left: Callable[[Bools], Floats], k: int) -> Bools:
    """(k, k) sets of 1, ..., k factors, given what (sets, k) rows leave of the variance.

    Each adds the best factor to the one before. Then its least missed member is swapped for a
    better one, as long as that helps: the first choice may be a mere proxy of some later ones.
    """
    single, learnt, sets = np.eye(k, dtype=bool), np.zeros(k, dtype=bool), []
    tried, least = 0, np.inf
    # What was left with each factor added, when that was last tried.
    with_each = np.zeros(k)
    while not learnt.all():
        outside = np.flatnonzero(~learnt)
        is_searching = tried < _MOST_SETS and least > _NEGLIGIBLE
        if is_searching:
            with_each[outside] = left(learnt | single[outside])
            tried += len(outside)
        newest = outside[with_each[outside].argmin()]
        learnt, least = learnt | single[newest], with_each[newest]
        while is_searching and 1 < learnt.sum() < k:
            older, outside = np.flatnonzero(learnt & ~single[newest]), np.flatnonzero(~learnt)
            rest = learnt & ~single[older[left(learnt & ~single[older]).argmin()]]
            swapped = left(rest | single[outside])
            tried += k
            if swapped.min() >= least:
                break
            newest = outside[swapped.argmin()]
            learnt, least = rest | single[newest], swapped.min()
        sets.append(learnt)
    return np.array(sets)
