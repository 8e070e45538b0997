"""From the correlation that a user declares to that of the Gaussian copula."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, listing, require_choice
from corrsens._inputs.definite import REMEDY, checked, conflict, is_positive_definite, repaired
from corrsens._inputs.marginals import Marginal, Normal, Uniform
from corrsens._inputs.matrices import as_correlation

KINDS = ("copula", "spearman", "pearson")
# Ours: so many terms hold 99.9% of the variance of any usual marginal, which is checked for each.
_HERMITE_TERMS = 100
# Ours: between two discrete inputs, those terms are enough only up to this correlation.
_MOST_DISCRETE = 0.98
# The normal scores at which the steps of a discrete input are sought.
_SCORES = np.linspace(-5, 5, 20_001)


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

    are_discrete = discrete[first] & discrete[second]
    reach = np.where(are_discrete, _MOST_DISCRETE, 1.0)
    found, least, most = _inverse(pearson, wanted, reach), pearson(-reach), pearson(reach)
    for n in np.flatnonzero((wanted <= least) | (wanted >= most)):
        i, j = first[n], second[n]
        if are_discrete[n]:
            of_pair = _correlation_of_steps(marginals[i], marginals[j], of_ranks=of_ranks)
            least[n], most[n] = of_pair(-1.0), of_pair(1.0)
            found[n] = _inverse(np.vectorize(of_pair), wanted[n], np.ones(()))
        if not least[n] < wanted[n] < most[n]:
            raise CorrsensError(
                f"a {kind.title()} correlation of {wanted[n]:g} between {names[i]!r} and "
                f"{names[j]!r} is unattainable: their distributions allow only what lies "
                f"between {least[n]:.4f} and {most[n]:.4f}"
            )
    converted[first, second] = converted[second, first] = found
    return converted


def _inverse(rising: Callable[[Floats], Floats], wanted: Floats, reach: Floats) -> Floats:
    """Where within ±`reach` each entry of a function has the `wanted` value, by bisection."""
    low, high = -reach, reach
    for _ in range(50):
        middle = (low + high) / 2
        above = rising(middle) > wanted
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def _hermite_basis(z: Floats) -> Floats:
    """The orthonormal Hermite polynomials at z, as (points, terms)."""
    norms = np.sqrt(np.cumprod(np.maximum(np.arange(_HERMITE_TERMS + 1.0), 1)))
    return np.polynomial.hermite_e.hermevander(z, _HERMITE_TERMS) / norms


def _steps(marginal: Marginal, *, of_ranks: bool) -> tuple[Floats, Floats]:
    """The scores at which a discrete input jumps, and its standardised values between them."""
    x = marginal.from_score(_SCORES)
    jumps = np.flatnonzero(np.diff(x))
    t, values = (_SCORES[jumps] + _SCORES[jumps + 1]) / 2, np.append(x[jumps], x[-1])
    edges = np.concatenate([[0], ndtr(t), [1]])
    if of_ranks:  # Equal values share their mean rank.
        values = (edges[:-1] + edges[1:]) / 2
    shares = np.diff(edges)
    centred = values - shares @ values
    return t, centred / (np.sqrt(shares @ centred**2) or 1.0)


def _coefficients_of_steps(marginal: Marginal, *, of_ranks: bool) -> Floats:
    """Those of a discrete input: a jump of d at the score t adds d·φ(t)·h_(n-1)(t) / √n."""
    t, values = _steps(marginal, of_ranks=of_ranks)
    sums = (np.diff(values) * np.exp(-(t**2) / 2) / np.sqrt(2 * np.pi)) @ _hermite_basis(t)
    return np.append(0, sums[:-1] / np.sqrt(np.arange(1, _HERMITE_TERMS + 1)))


def _correlation_of_steps(
    first: Marginal, second: Marginal, *, of_ranks: bool
) -> Callable[[float], float]:
    """That of two discrete inputs, given that of their scores, all the way to ±1.

    Given the first score z, the second is ρz plus normal noise. So the second input's mean there is
    its steps, blurred by that noise, at ρz.
    """
    from scipy.signal import fftconvolve

    steps = (_steps(marginal, of_ranks=of_ranks) for marginal in (first, second))
    x, y = (values[np.searchsorted(t, _SCORES)] for t, values in steps)
    borders = (_SCORES[:-1] + _SCORES[1:]) / 2
    weights = np.diff(ndtr(borders), prepend=0, append=1)
    padded = np.pad(y, len(y) // 2, mode="edge")

    def correlation(rho: float) -> float:
        blurred = y
        if noise := math.sqrt(1 - rho**2):
            kernel = np.diff(ndtr(borders / noise), prepend=0, append=1)
            blurred = fftconvolve(padded, kernel, mode="valid")
        return float(weights @ (x * np.interp(rho * _SCORES, _SCORES, blurred)))

    return correlation


def _hermite_coefficients(marginal: Marginal, name: str) -> Floats:
    z, x, weights = marginal.quadrature
    coefficients = (weights * (x - weights @ x)) @ _hermite_basis(z) / marginal.sd
    if not abs(coefficients @ coefficients - 1) < 1e-3:
        raise CorrsensError(
            f"input {name!r} has no variance, or too extreme a shape, for a Pearson correlation; "
            f"give Spearman's instead"
        )
    return coefficients
