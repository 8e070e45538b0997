"""Array types, and the conversions at the public edge."""

import contextlib
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from corrsens._errors import CorrsensError, listing

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

_ROWS_A_PRODUCT = 64


def as_floats(values: Any, what: str) -> Floats:
    """Convert to a float array, or say which entry is no real number."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        raise CorrsensError(f"{what}: the rows differ in length") from None
    if array.dtype == object and hasattr(values, "isna"):  # pandas' NA is no float.
        array = np.where(values.isna(), np.nan, array)
    if array.dtype.kind in "cmM":
        raise CorrsensError(f"{what}: expected real numbers, not {array.dtype}")
    try:
        return array.astype(float, copy=False)
    except (TypeError, ValueError):
        place, entry = next(item for item in np.ndenumerate(array) if not _is_number(item[1]))
    columns = labels_of(values)
    where = f" in row {place[0]}" if place else ""
    if len(place) == 2:
        where += f", column {columns[place[1]] if columns else place[1]!r}"
    raise CorrsensError(f"{what}: {str(entry)[:60]!r}{where} is not a number")


def _is_number(entry: Any) -> bool:
    try:
        np.float64(entry).item()
    except (TypeError, ValueError):
        return False
    return True


def labels_of(values: Any, axis: str = "columns") -> tuple[str, ...] | None:
    """The labels of a pandas object; None for arrays and for pandas' default 0, 1, 2, ..."""
    labels = getattr(values, axis, None)
    if labels is None or callable(labels) or list(labels) == list(range(len(labels))):
        return None
    return tuple(map(str, labels))


def as_names(names: Iterable[Any], what: str) -> tuple[str, ...]:
    """Check that names are distinct and not empty."""
    if not isinstance(names, Iterable):
        raise CorrsensError(f"{what} must be a list of names, not {names!r}")
    texts = (names,) if isinstance(names, str) else tuple(map(str, names))
    if not all(text.strip() for text in texts):
        raise CorrsensError(f"{what}: a name is empty")
    if repeated := [text for text, count in Counter(texts).items() if count > 1]:
        raise CorrsensError(f"{what}: {listing(repeated)} appears more than once")
    return texts


def as_mapping(given: Any, expectation: str) -> dict[str, Any]:
    if not hasattr(given, "items"):
        raise CorrsensError(f"{expectation}, as a dictionary, not {given!r}")
    return {str(key): value for key, value in given.items()}


def first_true(mask: Bools) -> tuple[int, ...]:
    """The index of the first true entry, or an empty tuple."""
    return tuple(np.argwhere(mask)[0].tolist()) if mask.any() else ()


def numbered(stem: str, count: int) -> tuple[str, ...]:
    return tuple(f"{stem}{i}" for i in range(1, count + 1))


def as_generator(rng: Seed) -> np.random.Generator:
    with contextlib.suppress(TypeError, ValueError):
        if not isinstance(rng, np.random.RandomState):
            return np.random.default_rng(rng)
    raise CorrsensError(
        f"rng must be a whole number from 0, a NumPy Generator or None, not {rng!r}"
    )


def rowwise_product(rows: Floats, matrix: Floats) -> Floats:
    """``rows @ matrix``, with the bits of each row independent of how many rows follow.

    BLAS chooses its kernel, and so its rounding, by shape. Products of one fixed shape keep the
    points of a plan exactly as they were when the plan is extended.
    """
    n, k = rows.shape
    padded = np.zeros((n + -n % _ROWS_A_PRODUCT, k))
    padded[:n] = rows
    product = padded.reshape(-1, _ROWS_A_PRODUCT, k) @ np.ascontiguousarray(matrix)
    return product.reshape(len(padded), -1)[:n]
