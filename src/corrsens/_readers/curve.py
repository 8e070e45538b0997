"""The rows that a single run writes: which column is their abscissa, and what it means."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from corrsens._arrays import Floats, as_names
from corrsens._errors import warn
from corrsens._methods.outputs.outputs import output_names
from corrsens._readers import dates, run_numbers
from corrsens._readers.cells import Table
from corrsens._readers.text import folded, is_missing
from corrsens._results.series import split_point

# A capital T is a temperature. An x or a depth may as well be a state that changes in time.
_ABSCISSA = re.compile(
    r"(t|(?i:time(stamp)?s?|date(time)?s?|(second|minute|hour|day|week|month|year)s?|"
    r"freq(uency)?|wavelength))( ?[\[(].*[\])]|_(s|ms|min|h|d|days|yr|[Hh]z))?"
)
_INDEX = re.compile(r"index|idx|row|level_0")
# These may count the rows too, but can as well be the abscissa.
_COUNTER = re.compile(r"[ijkn]|n[or]|count|(time.?)?step|iter(ation)?")
# An output may be a duration, such as the hours of work.
_DURATION = re.compile(r"(second|minute|hour|day|week|month|year)s.*", re.IGNORECASE)
_DATE = re.compile(r".*(date|datum|yyyy).*|(year_?)?month", re.IGNORECASE)
_MAYBE_PACKED = re.compile(r"(19|20)\d{4,12}|\d\d[0-3]\d\d")  # such as 202012, or 98365
_LEAP = 20  # Ours: from December to January is 89 times the step between other months.

Outputs = tuple[tuple[str, ...], Floats]


def is_abscissa(name: str) -> bool:
    """Whether a name is that of an axis, such as time."""
    return bool(_ABSCISSA.fullmatch(name))


def read_curve(table: Table, stored: Callable[[], Sequence[str]]) -> Outputs:
    """The outputs ``T[x]`` of each column T, against the abscissa x.

    `stored` gives the names under which earlier runs of the model are stored. If those have a plain
    first column, so do these, since the runs of a study must be read alike.
    """
    if table.width < 2:
        raise table.fault(f"a single run gave a column of {len(table.rows):,} values")
    column = 1 if _has_row_numbers(table) else 0
    plain = table.numbers([column], lenient=[column])[:, 0]
    name = table.header[column] if table.header else ""
    packed = dates.days_of_numbers(plain, is_named_date=bool(_DATE.fullmatch(name)))
    if (column or packed is not None) and (note := plain_axis_note(stored(), name)):
        warn(note)
        return _against(table, table.numbers([0])[:, 0], 1)
    if column:
        table.say(f"the first column numbers the rows, so {name!r} is taken as the abscissa")
    if packed is not None:
        table.say("the abscissa is read as dates, which count in days since 1970-01-01")
        return _against(table, packed, column + 1)
    if np.isnan(plain[0]) and not is_missing(table.texts(column)[0]):
        return _against(table, *_written_dates(table, column))
    x = table.numbers([column])[:, 0]
    if not column:
        _say_if_dates(table, x, name)
        _say_if_row_numbers(table, x, name)
        _say_if_an_output(table, x, name)
    return _against(table, x, column + 1)


def plain_axis_note(names: Sequence[str], abscissa: str = "") -> str | None:
    """The warning for stored curves whose abscissa is a row's number, or a date as a number.

    `abscissa` is the name of the true one, where that is known.
    """
    points = [point for name in names if name.endswith(".0]") and (point := split_point(name))]
    if len(points) < max(2, len(names)):
        return None
    first = points[0][0]
    x = np.array([number for stem, number in points if stem == first])
    if dates.days_of_numbers(x, is_named_date=bool(_DATE.fullmatch(abscissa))) is not None:
        return (
            f"The model's runs are stored with dates such as {x[0]:.0f} as plain numbers, so a new "
            f"month counts as many days in an integral and in the weights of a series. Let the "
            f"model write them as 2020-12-30, or run the study in a new folder."
        )
    is_shifted = first == abscissa if abscissa else is_abscissa(first) and _counts(x)
    if is_shifted and len(x) < len(points):
        return (
            f"The model's runs are stored against the numbers of their rows, and {first!r} is an "
            f"output. If that is the abscissa, let the model write it as the first column."
        )
    return None


def _counts(x: Floats) -> bool:
    return x[0] in (0, 1) and bool((np.diff(x) == 1).all())


def _has_row_numbers(table: Table) -> bool:
    """Whether the first column is an index, as pandas and R write it, and the next the abscissa.

    The next column's values cannot settle that: an output may rise in one run and not in another.
    """
    if not table.header or table.width < 3 or 0 not in table.whole_columns:
        return False
    is_date = dates.days_of_text(table.texts(1)[0]) is not None
    is_named = is_abscissa(table.header[1]) and not _DURATION.fullmatch(table.header[1])
    return _is_headed_as_index(table) and (is_named or is_date)


def _is_headed_as_index(table: Table) -> bool:
    first = table.header[0] if table.header else ""
    return 0 in run_numbers.row_names(table) or bool(_INDEX.fullmatch(folded(first)))


def _say_if_dates(table: Table, x: Floats, name: str) -> None:
    """Packed dates that we do not read show by a leap at the end of a month or year."""
    steps = np.abs(np.diff(x))
    has_leap = steps.max() > _LEAP * steps.min() and bool(_MAYBE_PACKED.fullmatch(f"{x[0]:.0f}"))
    # A count of days has at most five digits. Even steps would do no harm.
    is_long = x.min() > 1e5 and not _is_even(x)
    if (_DATE.fullmatch(name) and (is_long or has_leap)) or (is_abscissa(name) and has_leap):
        table.say(f"{name!r} is read as plain numbers; write dates as 2020-12-30")


def _say_if_an_output(table: Table, x: Floats, name: str) -> None:
    """An output that rises can pass for the abscissa. A time that is an output has uneven steps."""
    if is_abscissa(name) or _is_even(x):
        return
    for column, head in enumerate(table.header or ()):
        if is_abscissa(head) and _is_even(table.numbers([column], lenient=[column])[:, 0]):
            table.say(f"{name!r} is taken as the abscissa; if that is {head!r}, write it first")


def _is_even(x: Floats) -> bool:
    steps = np.diff(x)
    return bool(steps[0] and np.allclose(steps, steps[0], atol=0))


def _say_if_row_numbers(table: Table, x: Floats, name: str) -> None:
    """The first column may be a counter if it is whole, and another column could be the axis."""
    if table.width < 3 or (x % 1).any() or is_abscissa(name):
        return
    steps = np.diff(table.numbers(range(table.width), lenient=range(table.width)), axis=0)
    rises, falls = np.all(steps > 0, axis=0).tolist(), np.all(steps < 0, axis=0).tolist()
    if table.header is None:
        rivals = ["the second"] if _counts(x) and rises[1] else []
    else:
        is_counter = _is_headed_as_index(table) or _COUNTER.fullmatch(folded(name))
        rivals = [
            repr(head)
            for n, head in enumerate(table.header)
            if n and (rises[n] or falls[n])
            if (is_counter and n == 1) or (is_abscissa(head) and (is_counter or _counts(x)))
        ]
    if rivals:
        table.say(
            f"the first column is taken as the abscissa, but may only number the rows; if "
            f"{rivals[-1]} is the abscissa, write it first, and else head the first column 't'"
        )


def _written_dates(table: Table, column: int) -> tuple[Floats, int]:
    """The days of a column of dates, and the column after it. A time may have its own."""
    texts, after = table.texts(column), column + 1
    if all(map(dates.TIME_OF_DAY.fullmatch, times := table.texts(after))):
        texts, after = [f"{day} {time}" for day, time in zip(texts, times, strict=True)], after + 1
    days = [dates.days_of_text(text) for text in texts]
    if None in days:
        row = days.index(None)
        wanted = "a date such as 2020-12-30 or 2020-12-30 18:00"
        raise table.fault(f"the abscissa is no number, and {texts[row]!r} is not {wanted}", row)
    return np.array(days, dtype=float), after


def _against(table: Table, x: Floats, start: int) -> Outputs:
    """The columns from `start` on, as curves against `x`."""
    values = table.numbers(range(start, table.width))
    # ngspice repeats the abscissa before each curve.
    kept = [n for n in range(values.shape[1]) if n % 2 == 0 or (values[:, n] != x).any()]
    if not kept:
        raise table.fault("there is no column of outputs beside the abscissa")
    stems = [table.header[start + n] for n in kept] if table.header else output_names(len(kept))
    stems, abscissae = as_names(stems, f"{table.path}, header"), _distinct(table, x)
    names = tuple(f"{stem}[{each!r}]" for stem in stems for each in abscissae)
    return names, values[:, kept].T.ravel()


def _distinct(table: Table, x: Floats) -> list[float]:
    """Abscissae that rise or fall strictly.

    A solver writes the time of an event twice, with the values before and after it. The second
    becomes the next float. Where half of the rows repeat, the table is rather a long one.
    """
    steps = np.diff(x)
    direction = np.sign(next((step for step in steps if step), 1))
    has_events = 2 * (steps == 0).sum() < len(steps)
    in_order = (steps * direction > 0) | ((steps == 0) & has_events)
    if not in_order.all():
        raise table.fault(
            "the rows of a single run are a curve, whose first column must rise or fall",
            int(in_order.argmin()) + 1,
        )
    if (steps == 0).any() and table.width > 2:
        table.say(
            "an abscissa stands twice, which is read as a jump of the curves; if these rows belong "
            "to different curves, as in a long table, write a column for each"
        )
    abscissae: list[float] = x.tolist()
    for n in range(1, len(abscissae)):
        if (abscissae[n] - abscissae[n - 1]) * direction <= 0:
            abscissae[n] = math.nextafter(abscissae[n - 1], direction * math.inf)
    return abscissae
