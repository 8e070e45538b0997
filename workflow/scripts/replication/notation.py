"""Numbers as the papers print them. A sign or a power needs TeX's math mode: see `in_text`."""

import math
from collections.abc import Iterable
from decimal import Decimal

from replication.settings import Linear


def whole(number: int) -> str:
    return f"{number:,}".replace(",", "{,}")


def series(values: Iterable[float], form: str) -> str:
    return ", ".join(format(value, form) for value in values)


def digits(value: float, count: int = 3) -> str:
    """To so many significant digits, or more for a whole number, and for use in text."""
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "$\\infty$"
    size = abs(float(f"{value:.{count}g}"))
    decimals = max(0, count - 1 - math.floor(math.log10(size))) if size else 0
    return f"{value:z.{decimals}f}".replace("-", "$-$")


def percent(share: float) -> str:
    """To two significant digits."""
    return digits(100 * share, 2) + ("" if math.isnan(share) else "\\%")


def in_full(value: float) -> str:
    """A setting with all its digits, so that a correlation of 0.9999999 is not shown as 1."""
    if value == 0 or 1e-8 <= abs(value) < 1e8:
        return format(Decimal(repr(value)).normalize(), "zf")
    return power_of_ten(value)


def vector(values: Iterable[float]) -> str:
    """Settings with all their digits. If they are long, a line may end between them."""
    text = ", ".join(map(in_full, values))
    return text if len(text) < 20 else text.replace(", ", r",\allowbreak ")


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
    return in_text(rounded(value, 2))


def in_text(number: str) -> str:
    """A number for use outside math mode, which a minus sign or a power of ten needs."""
    return f"${number}$" if "-" in number or "^" in number else number


def _scientific(text: str) -> str:
    digits, exponent = text.split("e")
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits}\cdot{power}"
