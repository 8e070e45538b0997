"""Numbers as the paper prints them. All but `cell` and `percent` are for TeX's math mode."""

from collections.abc import Iterable
from decimal import Decimal

from corrsens._replication.settings import Linear

# The longest number that is written out, in characters.
_LONGEST = 12


def whole(number: int) -> str:
    return f"{number:,}".replace(",", "{,}")


def series(values: Iterable[float], form: str) -> str:
    return ", ".join(format(value, form) for value in values)


def percent(share: float) -> str:
    return f"{100 * share:.{int(share < 0.1)}f}\\%"


def in_full(value: float) -> str:
    """A setting with all its digits, so that a correlation of 0.9999999 is not shown as 1."""
    text = format(Decimal(repr(value + 0.0)).normalize(), "f")
    return text if len(text) <= _LONGEST else power_of_ten(value)


def power_of_ten(value: float) -> str:
    """A setting with all its digits, in scientific notation."""
    return _scientific(format(Decimal(repr(value)).normalize(), "e"))


def rounded(value: float, decimals: int) -> str:
    """A result to so many decimals, unless they would hide it or be too long to read."""
    if value == 0 or 5 * 10.0**-decimals <= abs(value) < 1e5:
        return f"{value:z.{decimals}f}"
    return _scientific(f"{value:.2e}")


def cell(value: float, model: Linear) -> str:
    """A measure of the model in a table, with the two decimals of the thesis."""
    if value == float("inf"):
        return r"$\infty$"
    if abs(value) <= model.rounding and round(value, 2) == 0:
        return "0.00"
    text = rounded(value, 2)
    return f"${text}$" if "^" in text else text


def _scientific(text: str) -> str:
    digits, exponent = text.split("e")
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits}\cdot{power}"
