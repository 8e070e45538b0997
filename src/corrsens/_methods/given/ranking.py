"""Ranks and classes, which are all that the measures of this package see of the data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._methods.outputs.data import Data
from corrsens._methods.outputs.pooling import average_points
from corrsens._methods.outputs.rounding import constant_note, output_range
from corrsens._methods.sampling import FromData
from corrsens._results.findings import Findings
from corrsens._results.measures import Measure


@dataclass(frozen=True, kw_only=True)
class FromRanks(FromData):
    # Among Sobol' points, neighbours in one input avoid each other in the rest, which these
    # estimators would read as dependence.
    samplers = ("random", "lhs")


class Ranks(NamedTuple):
    order: Ints  # The rows in ascending order.
    below: Ints  # For each row, how many values are smaller,
    up_to: Ints  # and how many are no larger.


def ranks(values: Floats) -> Ranks:
    values = np.ascontiguousarray(values)
    order = np.argsort(values)
    ascending = values[order]
    edges = np.flatnonzero(np.concatenate([[True], ascending[1:] != ascending[:-1], [True]]))
    below, up_to = np.empty((2, len(values)), dtype=np.intp)
    ties = np.diff(edges)
    below[order], up_to[order] = np.repeat(edges[:-1], ties), np.repeat(edges[1:], ties)
    return Ranks(order, below, up_to)


def classes(values: Floats, count: int) -> Ints:
    """Sort values into classes of equal frequency, numbered from 0. Ties share a class.

    With an odd count, negating the values mirrors the classes exactly.
    """
    _, below, up_to = ranks(values)
    from_middle = (below + up_to - len(values)) * count / (2 * len(values))
    if count % 2:
        from_middle = np.rint(from_middle)
    return (from_middle + count // 2).astype(np.intp)


def each_output(
    data: Data, measure: Measure, estimate: Callable[[str, Floats, Findings], Floats]
) -> Findings:
    """Collect the (3, inputs) `estimate` of each output that is not constant, ranked on its own."""
    findings = Findings(data.y.names)
    numbers = np.full((3, len(data.y.names), len(data.names)), np.nan)
    for n, (output, y) in enumerate(data.y.items()):
        if output_range(y):
            numbers[:, n] = estimate(output, y, findings)
        else:
            findings.notes.append(constant_note(output, y, "its measures"))
    findings.add(data.y.names, data.effect, measure, data.names, numbers)
    average_points(findings, data.y.shares)
    return findings
