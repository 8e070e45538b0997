"""The names of a study's tables and figures.

The stage that draws takes its paths from here, as does the check that no file of the user's is in
the way. So nothing can be written that the check does not know.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corrsens._reports.catalog import PLOTS
from corrsens._results.reporting import Plot
from corrsens._results.series import Layout

# The first release drew these kinds, for so many columns.
FIRST_KINDS = ("mapping", "ranking", "morris", "effects")
_FIRST_PLOTS = [plot for plot in PLOTS if plot.name in FIRST_KINDS]
_FIRST_DRAWN = 12


class Exhibit(NamedTuple):
    path: Path
    output: str  # Or a point of a series.
    kind: str | None  # The name of a plot, or None for a table.


def of_outputs(home: Path, layout: Layout, own_plots: Iterable[Plot] = ()) -> list[Exhibit]:
    """All that a result with these outputs may have. A series is one output."""
    found, plots = [], [*PLOTS, *own_plots]
    for name, stem in _stems(layout).items():
        found += _exhibits(home, stem, name, plots)
        plots = [plot for plot in plots if not plot.is_for_all_outputs]  # Only the first has those.
    return found


def of_first_release(home: Path, layout: Layout) -> list[Exhibit]:
    """Those that the first release wrote, since users' documents include them by name.

    It knew no series, so each column had its own. A series now has the name of its first point.
    """
    owners = {stem: output for output, stem in _stems(layout).items()}
    found = []
    for n, (column, stem) in enumerate(_stems(Layout(layout.columns, {})).items()):
        plots = _FIRST_PLOTS if n < _FIRST_DRAWN else []
        is_free = owners.get(stem, column) == column
        found += _exhibits(home, stem if is_free else f"{stem}-point", column, plots)
    # It called the reductions of T[0.5], T[1.5], ... by their bare words.
    series = layout.columns[0].rpartition("_")[0] if layout.columns else ""
    words = {f"{series}_{word}": word for word in ("min", "max", "mean")}
    if words.keys() >= set(layout.columns):
        for column in layout.columns:
            found += _exhibits(home, words[column], column, _FIRST_PLOTS)
    return found


def _stems(layout: Layout) -> dict[str, str]:
    """A file name for each output that is safe in any shell, in LaTeX, and in any letter case.

    A number is that of the output's first column, so it does not depend on what makes a series.
    """
    if all(re.fullmatch(r"[a-z]\w{0,50}", name, re.ASCII) for name in layout.outputs):
        return {name: name for name in layout.outputs}
    first_columns = np.unique(layout.owner, return_index=True)[1]
    return {name: f"output{n + 1}" for name, n in zip(layout.outputs, first_columns, strict=True)}


def _exhibits(home: Path, stem: str, output: str, plots: Iterable[Plot]) -> list[Exhibit]:
    figures = [
        Exhibit(home / "figures" / name, output, plot.name)
        for plot in plots
        for name in plot.file_names(stem)
    ]
    return [Exhibit(home / "tables" / f"{stem}.tex", output, None), *figures]
