"""A study's runs where they come from a table of the user's, and not from the store."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from corrsens._arrays import Floats
from corrsens._readers.runs import read_data
from corrsens._store.selection import Selection


class TableOfRuns(NamedTuple):
    inputs: list[str]
    x: Floats
    names: list[str]
    y: Floats


def table_of_runs(
    path: Path, inputs: Sequence[str] | None, selection: Selection, *, gaps: bool
) -> TableOfRuns:
    """With the outputs selected and reduced as the study asks."""
    names, x, columns, y = read_data(path, inputs, selection.outputs, gaps=gaps)
    return TableOfRuns(names, x, *selection.apply(columns, y))
