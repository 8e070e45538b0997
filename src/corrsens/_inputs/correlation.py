"""From the correlation that a user declares to that of the Gaussian copula."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from corrsens._arrays import Floats, first_true
from corrsens._errors import CorrsensError, listing, require_choice
from corrsens._inputs.definite import REMEDY, checked, conflict, is_positive_definite, repaired
from corrsens._inputs.marginals import Marginal, Normal, Uniform
from corrsens._inputs.matrices import as_correlation

KINDS = ("copula", "spearman", "pearson")
# Ours: so many terms hold 99.9% of the variance of any usual marginal, which is checked for each.
_HERMITE_TERMS = 100
# Ours: between two discrete inputs, those terms are enough only up to this correlation.
_MOST_DISCRETE = 0.98


def without_constants(matrix: Floats, marginals: Sequence[Marginal]) -> Floats:
    """A constant has no correlation, and programs write 0 or NaN for it. It gets the identity's."""
    held = np.array([marginal.constant for marginal in marginals])
    return np.where(held | held[:, None], np.eye(len(held)), matrix)


def of_copula(
    declared: Any,
    kind: str,
    names: Sequence[str],
    marginals: Sequence[Marginal],
    *,
    nearest: bool = False,
) -> Floats:
    """The correlation of the normal scores that gives the inputs the `declared` of this `kind`."""
    require_choice("correlation_kind", kind, KINDS)
    matrix = without_constants(as_correlation(declared, names), marginals)
    given = checked(matrix, names, nearest=nearest)
    if kind == "copula":
        return given
    converted = _converted(given, kind, names, marginals)
    if is_positive_definite(converted):
        return converted
    if nearest:
        return repaired(converted, names, f"correlation, converted from {kind.title()}'s,")
    raise CorrsensError(
        f"these are valid {kind.title()} correlations, but no Gaussian copula has those among "
        f"{listing((names[i] for i in conflict(converted)), 30)}: converted, they are not positive "
        f"definite. With correlation_kind: copula the same numbers are valid, and mean nearly the "
        f"same for ranks; or {REMEDY}"
    )


def _converted(
    target: Floats, kind: str, names: Sequence[str], marginals: Sequence[Marginal]
) -> Floats:
    """Use the closed form, or invert Mehler's formula, Pearson(ρ) = Σ a_n b_n ρⁿ, which increases.

    a and b are the Hermite coefficients of the two standardised inputs, or of their ranks.
    """
    discrete, of_ranks = np.array([m.discrete for m in marginals]), kind == "spearman"
    if of_ranks:
        converted, closed = 2 * np.sin(np.pi * target / 6), ~discrete
        np.fill_diagonal(converted, 1.0)
    else:
        converted, closed = target.copy(), np.array([isinstance(m, Normal) for m in marginals])
    first, second = np.nonzero(np.triu(target, 1) * ~np.outer(closed, closed))
    series = np.zeros((_HERMITE_TERMS + 1, len(names)))
    for i in np.union1d(first, second):
        if discrete[i]:
            series[:, i] = _coefficients_of_steps(marginals[i], of_ranks=of_ranks)
        else:
            marginal = Uniform(0, 1) if of_ranks else marginals[i]
            series[:, i] = _hermite_coefficients(marginal, names[i])
    terms, wanted = series[:, first] * series[:, second], target[first, second]

    def pearson(rho: Floats) -> Floats:
        return np.polynomial.polynomial.polyval(rho, terms, tensor=False)

    high = np.where(discrete[first] & discrete[second], _MOST_DISCRETE, 1.0)
    low = -high
    least, most = pearson(low), pearson(high)
    if place := first_true((wanted <= least) | (wanted >= most)):
        (n,) = place
        raise CorrsensError(
            f"a {kind.title()} correlation of {wanted[n]:g} between {names[first[n]]!r} and "
            f"{names[second[n]]!r} is unattainable: their distributions allow only "
            f"{least[n]:.4f} to {most[n]:.4f}"
        )
    for _ in range(50):
        middle = (low + high) / 2
        above = pearson(middle) > wanted
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    converted[first, second] = converted[second, first] = (low + high) / 2
    return converted


def _hermite_basis(z: Floats) -> Floats:
    """The orthonormal Hermite polynomials at z, as (points, terms)."""
    norms = np.sqrt(np.cumprod(np.maximum(np.arange(_HERMITE_TERMS + 1.0), 1)))
    return np.polynomial.hermite_e.hermevander(z, _HERMITE_TERMS) / norms


def _coefficients_of_steps(marginal: Marginal, *, of_ranks: bool) -> Floats:
    """Those of a discrete input: a jump of d at the score t adds d·φ(t)·h_(n-1)(t) / √n."""
    z = np.linspace(-5, 5, 20_001)
    x = marginal.from_score(z)
    jumps = np.flatnonzero(np.diff(x))
    t, values = (z[jumps] + z[jumps + 1]) / 2, np.append(x[jumps], x[-1])
    edges = np.concatenate([[0], ndtr(t), [1]])
    if of_ranks:  # Equal values share their mean rank.
        values = (edges[:-1] + edges[1:]) / 2
    shares = np.diff(edges)
    sd = np.sqrt(shares @ (values - shares @ values) ** 2) or 1.0
    sums = (np.diff(values) * np.exp(-(t**2) / 2) / np.sqrt(2 * np.pi)) @ _hermite_basis(t)
    return np.append(0, sums[:-1] / np.sqrt(np.arange(1, _HERMITE_TERMS + 1))) / sd


def _hermite_coefficients(marginal: Marginal, name: str) -> Floats:
    z, x, weights = marginal.quadrature
    coefficients = (weights * (x - weights @ x)) @ _hermite_basis(z) / marginal.sd
    if not abs(coefficients @ coefficients - 1) < 1e-3:
        raise CorrsensError(
            f"input {name!r} has no variance, or too extreme a shape, for a Pearson correlation; "
            f"give Spearman's instead"
        )
    return coefficients
