"""The outputs by which a search judges a set.

A series whose axis is a guess counts twice, once on each axis. A set passes only if its bound is
low for every output, so the second needs no share of the error probability.
"""

import numpy as np

from corrsens._arrays import Ints
from corrsens._results.series import Layout, Series


class BothAxes:
    """The model's columns and outputs, followed by a twin of each series with a guessed axis."""

    def __init__(self, own: Layout) -> None:
        self.own = own
        series, sources = dict(own.series), list(range(len(own.columns)))
        twins: dict[str, int] = {}
        for name in own.guessed:
            first = own.series[name]
            columns = len(sources) + np.arange(len(first.columns))
            sources += first.columns.tolist()
            twins[name] = len(own.outputs) + len(twins)
            series[_twin(name)] = Series(columns, first.abscissae, first.other_axis)
        copies = [_twin(own.columns[n]) for n in sources[len(own.columns) :]]
        self.layout = Layout([*own.columns, *copies], series)
        # The model's column that each column repeats.
        self.sources: Ints = np.array(sources, dtype=np.intp)
        # Where the model's outputs are among all: on their own axes, and on the other ones.
        self.first = list(range(len(own.outputs)))
        self.second = [twins.get(name, n) for n, name in enumerate(own.outputs)]


def _twin(name: str) -> str:
    return f"{name}, on the other axis"
