"""Estimates and matrices as statistics programs export them.

Each parser knows its format by the format's own marks, and returns None for any other file. What
it returns is a plain table, whose numbers are read and checked like those of any other.
"""

from collections.abc import Sequence

from corrsens._readers.cells import Table
from corrsens._readers.exports import esttab, nonmem, pandas, pest, r, stata, statsmodels
from corrsens._readers.exports.common import Matrix
from corrsens._readers.table import Text


def estimates(file: Text) -> Table | None:
    """The columns ``name`` and ``mean``, if a known program wrote the file."""
    file = _plain_spaces(file)
    for program in (nonmem, pest, stata, esttab, statsmodels, r):
        if (table := program.estimates(file)) is not None:
            return table
    return None


def matrix(file: Text, names: Sequence[str], *, unit_diagonal: bool) -> Matrix | None:
    """A matrix with its labels spelled as `names`, if a known program wrote the file."""
    file = _plain_spaces(file)
    return (
        nonmem.matrix(file, unit_diagonal=unit_diagonal)
        or pest.matrix(file)
        or stata.matrix(file, names)
        or pandas.matrix(file, names)
        or r.matrix(file)
    )


def _plain_spaces(file: Text) -> Text:
    """Output that is copied from a web page or a mail has no-break spaces."""
    return file._replace(lines=[line.replace("\xa0", " ") for line in file.lines])
