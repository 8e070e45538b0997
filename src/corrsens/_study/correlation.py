"""A study's correlation: a file, a matrix or a list of pairs."""

from pathlib import Path
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError
from corrsens._inputs.correlation import of_copula, without_constants
from corrsens._inputs.definite import checked
from corrsens._inputs.marginals import Marginal
from corrsens._inputs.matrices import aligned, from_pairs
from corrsens._readers.parameters import read_matrix
from corrsens._readers.text import parse_number, respelled
from corrsens._study.schema import StudyFile
from corrsens._study.yaml_file import Source


def describe_correlation(
    given: str | list[list[Any]],
    marginals: dict[str, Marginal],
    file: StudyFile,
    folder: Path,
    source: Source,
) -> tuple[list[list[float]], str]:
    """The matrix with its kind. Where the nearest valid one is asked for, that is the copula's."""
    names, each, nearest = list(marginals), list(marginals.values()), file.nearest_correlation
    if isinstance(given, str):
        path = folder / given
        values = without_constants(read_matrix(path, names, unit_diagonal=True), each)
        matrix = valid = checked(values, names, f"{path}: the correlation", nearest=nearest)
    else:
        with source.at("correlation"):
            matrix = without_constants(_inline(given, names), each)
            valid = checked(matrix, names, "the matrix", nearest=nearest)
    if not nearest:
        return matrix.tolist(), file.correlation_kind
    with source.at("correlation"):
        return of_copula(valid, file.correlation_kind, names, each, nearest=True).tolist(), "copula"


def _inline(rows: list[list[Any]], names: list[str]) -> Floats:
    """Three pairs are never a 3 × 3 matrix, whose last entry is 1: no pair can have that."""
    numbers = [[_number(cell) for cell in row] for row in rows]
    if rows and all(len(row) == 3 for row in rows):
        pairs = [respelled([str(a).strip(), str(b).strip()], names) for a, b, _ in rows]
        has_words = any(row[0] is None and row[1] is None for row in numbers)
        is_matrix = len(rows) == len(names) == 3 and numbers[2][2] == 1
        if has_words or (not is_matrix and set(names).issuperset(np.ravel(pairs))):
            values = [
                row[2] if read[2] is None else read[2]
                for row, read in zip(rows, numbers, strict=True)
            ]
            return from_pairs([(*p, value) for p, value in zip(pairs, values, strict=True)], names)
    for n, (row, read) in enumerate(zip(rows, numbers, strict=True), start=1):
        if None in read:
            raise CorrsensError(
                f"row {n} has {row[read.index(None)]!r}, which is no number; give a matrix, or "
                f"pairs such as [[a, b, 0.5]]"
            )
    return aligned(numbers, names, "the matrix")


def _number(cell: Any) -> float | None:
    if isinstance(cell, str):
        return parse_number(cell.strip())
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None
