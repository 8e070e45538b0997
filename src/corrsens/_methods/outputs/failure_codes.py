"""Outputs such as -9999, by which a model may mean that it has failed.

A code stands apart from the other values, as a limit at which they are clipped does not. It is also
a number that a person would choose, as the extreme of a heavy tail is not. All limits are ours, and
docs/failed-runs.md has what they catch.
"""

import re

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._methods.outputs.outputs import Outputs
from corrsens._results.notes import Note

# The limits of integers and of floats, and the fill value of netCDF, all to six digits.
_MACHINE_CODES = {
    "3.27670e+04", "3.27680e+04", "6.55350e+04", "2.14748e+09", "9.22337e+18", "9.96921e+36",
    "3.40282e+38", "1.79769e+308",
}  # fmt: skip
# 999, 9999.9, 8888 and the like, or a power of ten from 1e20.
_USUAL_CODE = re.compile(r"(9\.99+|8\.888+|7\.777+)0*e\+(?!0[01])\d+|1\.0+e\+([2-9]\d|\d{3})")
_SMALL_CODES = (-1, -9, -99, -99.9, -99.99)
# A gap is compared with the span of so many values beside it.
_NEIGHBOURS = 20
# Any other round number is a code if it is so many times the largest of the rest, in so many
# independent draws. Among few distinct values it may well be an outcome, and must lie farther out.
_FAR, _FAR_FROM_FEW, _REPEATS = 10, 100_000, 3
_MOST_CODES = 3


def failure_code_notes(outputs: Outputs) -> list[Note]:
    """A note for each output or series that seems to hold codes."""
    found: dict[str, dict[float, None]] = {}
    has_code: dict[str, list[Bools]] = {}
    for column, values in outputs.items():
        if codes := _codes(values.reshape(len(values), -1)):
            output = outputs.layout.series_of.get(column, column)
            found.setdefault(output, {}).update(dict.fromkeys(codes))
            has_code.setdefault(output, []).append(np.isin(values, codes))
    return [_note(name, list(found[name]), np.any(has_code[name], axis=0)) for name in found]


def _note(output: str, codes: list[float], has_code: Bools) -> Note:
    shown = " or ".join(f"{code:g}" for code in codes[:_MOST_CODES])
    text = (
        f"{{Output}} is {shown} in {{figure:,.0f}} of {has_code.size:,} runs, far from all "
        "{its} other values. If that marks a failed run, the results are wrong. Let the model "
        "give NaN there, and set drop_failed to go on without those runs."
    )
    return Note("failure_code", text, [output], figures=[float(has_code.sum())])


def _codes(y: Floats) -> list[float]:
    """Those at either end of one column's (blocks, runs) values."""
    codes: list[float] = []
    finite = y[np.isfinite(y)]  # A run may have failed with a set fixed.
    for sign, end in ((1, finite.min()), (-1, finite.max())):
        if not _is_usual(end) and not _is_round(end):
            continue  # As nearly always, which spares the sorting.
        inwards = sign * np.unique(sign * finite)
        for count in range(min(_MOST_CODES, len(inwards) - 1), 0, -1):
            outer, rest = inwards[:count].tolist(), inwards[count:]
            if all(_is_code(value, rest, y) for value in outer):
                codes += outer
                break
    return codes


def _is_code(value: float, rest: Floats, y: Floats) -> bool:
    """`rest` are the other distinct values, the nearest first."""
    near, is_only_negative = rest[:_NEIGHBOURS], value < 0 <= rest.min()
    # Halves, so that the largest floats do not overflow.
    stands_apart = abs(value / 2 - near[0] / 2) > abs(near[0] / 2 - near[-1] / 2)
    if _is_usual(value):
        return bool(stands_apart or is_only_negative)
    is_repeated = np.sum((y == value).any(axis=1)) >= min(_REPEATS, len(y))
    if not (stands_apart and is_repeated and _is_round(value)) or len(rest) == 1:
        return False
    size = np.abs(rest).max()
    if len(rest) < _NEIGHBOURS:
        return bool(abs(value) / _FAR_FROM_FEW >= size)
    return bool(abs(value) / _FAR >= size or (value in _SMALL_CODES and is_only_negative))


def _is_usual(value: float) -> bool:
    # Six digits are those of single precision, but would round 99999.99 up.
    short, long = f"{abs(value):.5e}", f"{abs(value):.7e}"
    return short in _MACHINE_CODES or any(map(_USUAL_CODE.fullmatch, (short, long)))


def _is_round(value: float) -> bool:
    """Whether it has at most five digits. Zero is an outcome far more often than a code."""
    return value != 0 and float(f"{value:.4e}") == value
