"""Names and numbers as the application's paper prints them, for TeX's text mode."""

import math
from collections.abc import Iterable

from application.study_results import short
from corrsens._reports import labels
from corrsens._reports.latex import escape
from replication.notation import digits


def name(parameter: str) -> str:
    # A long name may break after its dot.
    return "\\texttt{" + escape(short(parameter)).replace(".", ".\\allowbreak{}") + "}"


def names(parameters: Iterable[str]) -> str:
    *most, last = [name(parameter) for parameter in parameters] or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def sector(group: str) -> str:
    return escape(group.replace("_", " "))


def upper_bound(share: float) -> str:
    """In percent and rounded up, as in the study's own report."""
    return escape(labels.percent(share, round_up=True))


def with_interval(shares: Iterable[float], decimals: int | None = None) -> list[str]:
    """Two cells for a value and its ends, in percent; by default to two significant digits."""

    def text(share: float) -> str:
        if decimals is None or not math.isfinite(share):
            return digits(100 * share, 2)
        return f"{100 * share:z.{decimals}f}".replace("-", "$-$")

    value, low, high = map(text, shares)
    return [value, f"{{\\scriptsize[{low}, {high}]}}"]
