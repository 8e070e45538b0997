"""Dates as the abscissa of a curve. They count in days since 1970-01-01, as in R and matplotlib."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np

from corrsens._arrays import Floats

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})[-/](?P<m>\d\d?)([-/](?P<d>\d\d?)(?P<time>[T _].+)?)?")
# Only with points is the day always first. 01/02/2024 has two readings.
_DAY_FIRST = re.compile(r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})(?P<time> .+)?")
TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?")
# By the count of digits. Those of 6 and 7 digits are too easily met by other numbers.
_PACKED = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_PACKED_IF_NAMED = {6: "%Y%m", 7: "%Y%j"}
_YEARS = range(1700, 2400)  # Ours: from old records to climate projections.


def days_of_text(text: str) -> float | None:
    """The days of a date such as 2020-12-30, perhaps with a time; None for any other text."""
    if not (found := _YEAR_FIRST.fullmatch(text) or _DAY_FIRST.fullmatch(text)):
        return None
    time = re.sub(r"^(\d):", r"0\1:", (found["time"] or " 00:00")[1:].strip())
    try:
        day = f"{found['y']}-{found['m']:0>2}-{found['d'] or 1:0>2}"
        return _days(datetime.fromisoformat(f"{day}T{time}"))
    except ValueError:
        return None


def days_of_numbers(values: Floats, *, is_named_date: bool = False) -> Floats | None:
    """The days of numbers such as 20201230, if each of them is a date."""
    forms = _PACKED | _PACKED_IF_NAMED if is_named_date else _PACKED
    days = []
    for value in values.tolist():
        digits = f"{value:.0f}"
        if not value.is_integer() or len(digits) not in forms or int(digits[:4]) not in _YEARS:
            return None
        try:
            moment = datetime.strptime(digits, forms[len(digits)]).replace(tzinfo=UTC)
        except ValueError:
            return None
        days.append(_days(moment))
    return np.array(days)


def _days(moment: datetime) -> float:
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) / timedelta(days=1)
