"""Checking a correlation matrix, and converting it to that of the Gaussian copula."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_floats, as_names, first_true, labels_of
from corrsens._errors import CorrsensError, listing, require_choice
from corrsens._inputs.marginals import Marginal, Normal

KINDS = ("copula", "spearman", "pearson")
# Ours: differences below this, on the scale of a correlation, are rounding.
_ROUNDING = 1e-8
# Ours: so many terms hold 99.9% of the variance of any usual marginal, which is checked for each.
_HERMITE_TERMS = 100


def aligned(matrix: Any, names: Sequence[str], what: str) -> Floats:
    """A finite square matrix in the order of `names`; pandas objects are aligned by label."""
    values, k = as_floats(matrix, what), len(names)
    rows, columns = labels_of(matrix, "index"), labels_of(matrix)
    if values.ndim == 2 and (rows or columns) and values.shape[0] == values.shape[1]:
        rows, columns = rows or columns or (), columns or rows or ()
        values = values[np.ix_(positions(rows, names, what), positions(columns, names, what))]
    if values.shape != (k, k):
        raise CorrsensError(f"{what} must be {k} × {k} for {k} inputs, not of shape {values.shape}")
    if place := first_true(~np.isfinite(values)):
        i, j = place
        raise CorrsensError(f"{what} of {names[i]!r} and {names[j]!r} is {values[i, j]}")
    return values


def positions(labels: Sequence[str], names: Sequence[str], what: str) -> list[int]:
    """Where each name stands among the labels, which must be the same set."""
    place = {label: i for i, label in enumerate(as_names(labels, what))}
    missing, unknown = [n for n in names if n not in place], sorted(set(place) - set(names))
    if missing or unknown:
        faults = [
            f"{fault} {listing(items)}"
            for fault, items in (("it lacks", missing), ("it has the unknown", unknown))
            if items
        ]
        raise CorrsensError(f"{what} is not labelled like the inputs: {'; '.join(faults)}")
    return [place[name] for name in names]


def checked(matrix: Floats, names: Sequence[str], what: str = "correlation") -> Floats:
    """Refuse what is no correlation matrix. Nothing beyond rounding is ever repaired."""
    if place := first_true(np.abs(np.diag(matrix) - 1) > _ROUNDING):
        (i,) = place
        raise CorrsensError(
            f"{what} must have ones on its diagonal, but has {matrix[i, i]:g} for {names[i]!r}"
        )
    if place := first_true(np.abs(matrix - matrix.T) > _ROUNDING):
        i, j = place
        raise CorrsensError(
            f"{what} is not symmetric: {names[i]!r} and {names[j]!r} have the correlations "
            f"{matrix[i, j]:.10g} and {matrix[j, i]:.10g}"
        )
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 1.0)
    if place := first_true(np.abs(matrix) > 1):
        i, j = place
        raise CorrsensError(
            f"{what} is not positive definite: {names[i]!r} and {names[j]!r} have the "
            f"correlation {matrix[i, j]:g}, outside [-1, 1]"
        )
    if not _is_positive_definite(matrix):
        involved = _conflict(matrix)
        lowest = np.linalg.eigvalsh(matrix[np.ix_(involved, involved)])[0]
        fault = "contradict each other" if lowest < -_ROUNDING else "make one of them redundant"
        raise CorrsensError(
            f"{what} is not positive definite: the correlations among "
            f"{listing((names[i] for i in involved), 30)} {fault} "
            f"(smallest eigenvalue {lowest:.2g})"
        )
    return matrix


def _is_positive_definite(matrix: Floats) -> bool:
    # The margin keeps the factorisation safe in any order of the inputs.
    try:
        np.linalg.cholesky(matrix - 1e-12 * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def _conflict(matrix: Floats) -> list[int]:
    """A small set of inputs whose correlations alone are not positive definite."""

    def fails(subset: list[int]) -> bool:
        return not _is_positive_definite(matrix[np.ix_(subset, subset)])

    suspects = np.argsort(-np.abs(np.linalg.eigh(matrix)[1][:, 0]), kind="stable").tolist()
    size = 2
    while size < len(suspects) and not fails(suspects[:size]):
        size *= 2
    involved: list[int] = suspects[:size]
    for i in reversed(involved[:128]):
        if fails(rest := [j for j in involved if j != i]):
            involved = rest
    return sorted(involved)


def of_copula(
    matrix: Any, kind: str, names: Sequence[str], marginals: Sequence[Marginal]
) -> Floats:
    """The correlation of the normal scores that gives the inputs `matrix` of this `kind`."""
    require_choice("correlation_kind", kind, KINDS)
    given = checked(aligned(matrix, names, "correlation"), names)
    if kind == "copula":
        return given
    if kind == "spearman":
        converted = 2 * np.sin(np.pi * given / 6)
    else:
        converted = _from_pearson(given, names, marginals)
    return checked(converted, names, f"correlation, converted from {kind.title()}'s,")


def _from_pearson(target: Floats, names: Sequence[str], marginals: Sequence[Marginal]) -> Floats:
    """Invert Mehler's formula, Pearson(ρ) = Σ a_n b_n ρⁿ, which increases in ρ.

    a and b are the Hermite coefficients of the two standardised inputs.
    """
    normal = np.array([isinstance(marginal, Normal) for marginal in marginals])
    first, second = np.nonzero(np.triu(target, 1) * ~np.outer(normal, normal))
    series = np.zeros((_HERMITE_TERMS + 1, len(names)))
    for i in np.union1d(first, second):
        series[:, i] = _hermite_coefficients(marginals[i], names[i])
    terms, wanted = series[:, first] * series[:, second], target[first, second]

    def pearson(rho: Floats) -> Floats:
        return np.polynomial.polynomial.polyval(rho, terms, tensor=False)

    low, high = -np.ones(len(wanted)), np.ones(len(wanted))
    least, most = pearson(low), pearson(high)
    if place := first_true((wanted <= least) | (wanted >= most)):
        (n,) = place
        raise CorrsensError(
            f"a Pearson correlation of {wanted[n]:g} between {names[first[n]]!r} and "
            f"{names[second[n]]!r} is unattainable: their distributions allow only "
            f"{least[n]:.4f} to {most[n]:.4f}"
        )
    for _ in range(50):
        middle = (low + high) / 2
        above = pearson(middle) > wanted
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    converted = target.copy()
    converted[first, second] = converted[second, first] = (low + high) / 2
    return converted


def _hermite_coefficients(marginal: Marginal, name: str) -> Floats:
    z, x, weights = marginal.quadrature
    norms = np.sqrt(np.cumprod(np.maximum(np.arange(_HERMITE_TERMS + 1.0), 1)))
    basis = np.polynomial.hermite_e.hermevander(z, _HERMITE_TERMS) / norms
    coefficients = (weights * (x - weights @ x)) @ basis / marginal.sd
    if not abs(coefficients @ coefficients - 1) < 1e-3:
        raise CorrsensError(
            f"input {name!r} has no variance, or too extreme a shape, for a Pearson correlation; "
            f"give Spearman's instead"
        )
    return coefficients
