"""Whether a matrix is a correlation matrix, how far rounding excuses it, and the nearest one."""

from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Floats, first_true
from corrsens._errors import CorrsensError, listing, warn

# Ours, on the scale of a correlation. A fault in symmetry or on the diagonal is rounding below the
# first, which is 100 steps of single precision, and up to the second if it is in the last digit.
_ALWAYS_ROUNDING, _MOST_ROUNDING = 1e-5, 1e-3
# Ours: an eigenvalue closer to 0 is 0.
_ZERO = 1e-8
# Ours: the smallest eigenvalue of a repaired matrix, which must still be factored.
_FLOOR = 1e-6
_MOST_DIGITS, _MOST_ITERATIONS = 7, 1000
REMEDY = "set nearest_correlation to take the nearest valid matrix"


def checked(
    given: Floats,
    names: Sequence[str],
    what: str = "correlation",
    *,
    sd: Floats | None = None,
    nearest: bool = False,
) -> Floats:
    """The correlation matrix that is `given`, or is implied by a covariance with these `sd`.

    What is not positive definite is refused, unless the `nearest` valid matrix is asked for.
    """
    if place := first_true(~np.isfinite(given)):
        i, j = place
        raise CorrsensError(f"{what} of {names[i]!r} and {names[j]!r} is {given[i, j]}")
    scale = 1.0 if sd is None else np.outer(sd, sd)
    matrix = given / scale
    if max(np.abs(np.diag(matrix) - 1).max(), np.abs(matrix - matrix.T).max()) > _ALWAYS_ROUNDING:
        _require_only_rounded(matrix, _last_digit(given) / scale, names, what)
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 1.0)
    if is_positive_definite(matrix):
        return matrix
    # How far rounding may have moved each correlation. That of a variance moves its whole row.
    slack = _last_digit(given) / scale / 2
    if sd is not None:
        slack += np.abs(matrix) * np.add.outer(np.diag(slack), np.diag(slack)) / 2
    np.fill_diagonal(slack, 0)
    if place := first_true(np.abs(matrix) > 1 + slack):
        i, j = place
        raise CorrsensError(
            f"{what} is not positive definite: {names[i]!r} and {names[j]!r} have the "
            f"correlation {matrix[i, j]:g}, outside [-1, 1]"
        )
    if nearest:
        return repaired(matrix, names, what)
    raise CorrsensError(f"{what} is not positive definite: {_diagnosis(matrix, slack, names)}")


def _require_only_rounded(matrix: Floats, digit: Floats, names: Sequence[str], what: str) -> None:
    allowed = 1.001 * np.clip(digit, _ALWAYS_ROUNDING, _MOST_ROUNDING)
    if place := first_true(np.abs(np.diag(matrix) - 1) > np.diag(allowed)):
        (i,) = place
        raise CorrsensError(
            f"{what} must have ones on its diagonal, but has {matrix[i, i]:g} for {names[i]!r}"
        )
    if place := first_true(np.abs(matrix - matrix.T) > np.maximum(allowed, allowed.T)):
        i, j = place
        raise CorrsensError(
            f"{what} is not symmetric: {names[i]!r} and {names[j]!r} have the correlations "
            f"{matrix[i, j]:.10g} and {matrix[j, i]:.10g}"
        )


def _last_digit(values: Floats) -> Floats:
    """One unit in each entry's last digit, as printed with fixed decimals or significant digits."""
    size = 10 ** np.floor(np.log10(np.abs(np.where(values == 0, 1, values))))

    def is_multiple(unit: Floats | float) -> bool:
        # Single precision holds a printed number to 6e-8.
        return np.allclose(values / unit, np.rint(values / unit), rtol=1e-7, atol=0)

    relative = next((10.0**-n for n in range(_MOST_DIGITS) if is_multiple(size / 10**n)), 1e-7)
    fixed = next((10.0**-n for n in range(_MOST_DIGITS + 1) if is_multiple(10.0**-n)), 0.0)
    # An exact 0 or 1 does not show how many digits were printed.
    return np.maximum(np.where(np.isin(values, (0, 1)), 0, relative * size), min(fixed, 0.1))


def _diagnosis(matrix: Floats, slack: Floats, names: Sequence[str]) -> str:
    involved = conflict(matrix)
    among = f"the correlations among {listing((names[i] for i in involved), 30)}"
    lowest = np.linalg.eigvalsh(matrix[np.ix_(involved, involved)])[0]
    figure = f"(smallest eigenvalue {lowest:.2g})"
    if lowest >= -_ZERO:
        return f"{among} make one of them redundant {figure}"
    # No change within the slack raises an eigenvalue by more than |v|' slack |v|.
    eigenvalues, vectors = np.linalg.eigh(matrix)
    reach = np.sum(np.abs(vectors) * (slack @ np.abs(vectors)), axis=0)
    if (eigenvalues + reach > 0).all():
        return (
            f"{among} miss being valid by so little {figure} that rounding to the digits given "
            f"can explain it; give more digits, or {REMEDY}"
        )
    return f"{among} contradict each other {figure}"


def is_positive_definite(matrix: Floats) -> bool:
    # The margin keeps the factorisation safe in any order of the inputs.
    try:
        np.linalg.cholesky(matrix - 1e-12 * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def conflict(matrix: Floats) -> list[int]:
    """A small set of inputs whose correlations alone are not positive definite."""

    def fails(subset: list[int]) -> bool:
        return not is_positive_definite(matrix[np.ix_(subset, subset)])

    suspects = np.argsort(-np.abs(np.linalg.eigh(matrix)[1][:, 0]), kind="stable").tolist()
    size = 2
    while size < len(suspects) and not fails(suspects[:size]):
        size *= 2
    involved: list[int] = suspects[:size]
    for i in reversed(involved[:128]):
        if fails(rest := [j for j in involved if j != i]):
            involved = rest
    return sorted(involved)


def repaired(matrix: Floats, names: Sequence[str], what: str) -> Floats:
    """The nearest valid matrix, with a warning that gives the largest change."""
    from scipy.sparse.csgraph import connected_components

    # Block by block, so that inputs that were independent stay exactly so.
    valid, (count, block_of) = matrix.copy(), connected_components(matrix != 0)
    for block in range(count):
        members = np.ix_(block_of == block, block_of == block)
        if not is_positive_definite(matrix[members]):
            valid[members] = _nearest(matrix[members])
    i, j = sorted(divmod(int(np.abs(valid - matrix).argmax()), len(matrix)))
    message = (
        f"{what} is not positive definite, so the nearest valid matrix is used. The largest change "
        f"is {abs(valid - matrix).max():.2g}: {names[i]!r} and {names[j]!r} have the correlation "
        f"{valid[i, j]:.6g} in place of {matrix[i, j]:.6g}. That matrix is all but singular, so "
        f"some uncorrelated effects are near 0"
    )
    warn(message)
    return valid


def _nearest(matrix: Floats) -> Floats:
    """Higham's (2002) algorithm 3.3: alternating projections with Dykstra's correction."""
    unit, correction = matrix, np.zeros_like(matrix)
    for _ in range(_MOST_ITERATIONS):
        start = unit - correction
        eigenvalues, vectors = np.linalg.eigh(start)
        definite = (vectors * np.maximum(eigenvalues, _FLOOR)) @ vectors.T
        correction, unit = definite - start, definite.copy()
        np.fill_diagonal(unit, 1.0)
        if np.abs(np.diag(definite) - 1).max() < _ZERO:
            break
    # Scaling, unlike overwriting the diagonal, keeps the matrix definite at any iteration.
    sd = np.sqrt(np.diag(definite))
    valid: Floats = (definite + definite.T) / 2 / np.outer(sd, sd)
    np.fill_diagonal(valid, 1.0)
    return valid
