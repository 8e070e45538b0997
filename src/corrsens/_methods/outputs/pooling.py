"""From the measures and notes of a series' points to those of the series.

A share of the variance becomes Σ w_t·V_t·S_t / Σ w_t·V_t, with the weights w_t of the spacing
(Lamboni et al. 2011; Gamboa et al. 2014).
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.outputs.outputs import Outputs
from corrsens._results.bootstrap import ratio
from corrsens._results.findings import Findings
from corrsens._results.notes import Note
from corrsens._results.series import NOTABLE_SHARE

Key = TypeVar("Key", bound=Hashable)
# These notes describe a point's own estimates, and say nothing of those of the series.
_OF_ONE_POINT = ("out_of_range", "rarely_varies")


class Fraction(NamedTuple):
    """A part of the variance over the variance, both (draws, columns, ...) and standardised."""

    part: Floats
    variance: Floats

    @classmethod
    def weighted(cls, values: Floats, variance: Floats) -> "Fraction":
        """The fraction that pools into the variance-weighted mean of any values."""
        return cls(np.where(variance > 0, values * variance, 0), variance)

    @property
    def value(self) -> Floats:
        return ratio(self.part, self.variance)


class Pool(Generic[Key]):
    """Sums fractions over the points of each series, batch by batch and within each resample."""

    def __init__(self, outputs: Outputs) -> None:
        self._outputs, self.names = outputs, tuple(outputs.layout.series)
        self._place = {name: n for n, name in enumerate(outputs.names)}
        self._series = np.full(len(outputs.names), -1)
        for n, series in enumerate(outputs.layout.series.values()):
            self._series[series.columns] = n
        self.sums: dict[Key, Fraction] = {}

    def add(self, columns: Sequence[str], key: Key, fraction: Fraction) -> None:
        if not self.names:
            return
        if key not in self.sums:
            shapes = [(len(each), len(self.names), *each.shape[2:]) for each in fraction]
            self.sums[key] = Fraction(*map(np.zeros, shapes))
        places = [self._place[column] for column in columns]
        series, weights = self._series[places], self._outputs.weights[places]
        for n in np.unique(series[series >= 0]):
            own = (series == n) & (weights > 0)
            for total, terms in zip(self.sums[key], fraction, strict=True):
                total[:, n] += np.einsum("dc...,c->d...", terms[:, own], weights[own])

    def passing(
        self, columns: Sequence[str], fractions: Iterable[tuple[Key, Fraction]]
    ) -> Iterator[tuple[Key, Fraction]]:
        """Add each fraction, and hand it on."""
        for key, fraction in fractions:
            self.add(columns, key, fraction)
            yield key, fraction


def average_points(findings: Findings, shares: Floats) -> None:
    """Give each series the means of its points' numbers, weighted by the (columns,) `shares`.

    This is for methods without joint resamples. The mean of the ends is the interval that holds if
    all points err alike, and is too wide otherwise. A point with an undefined value is left out
    of the mean, and counts in the interval as anything that the measure can be.
    """
    for name, series in findings.layout.series.items():
        columns = series.columns[shares[series.columns] > 0]
        weights = shares[columns] / shares[columns].sum()
        for (effect, measure), (inputs, numbers, _) in findings.estimates.items():
            own = numbers[:, columns]
            known = ~np.isnan(own)
            unknown = np.array([0, *measure.range])[:, None, None]
            mean = weights @ np.where(known, own, unknown)
            mean[0] = ratio(mean[0], weights @ known[0])
            mean[~known.any(axis=1)] = np.nan
            findings.add([name], effect, measure, inputs, mean[:, None])
        details = [findings.details.get(findings.layout.columns[n], {}) for n in columns]
        for key, first in details[0].items():
            if isinstance(first, float):
                mean = weights @ [each[key] for each in details]
                findings.details.setdefault(name, {})[key] = float(mean)


def fold_notes(findings: Findings, outputs: Outputs) -> None:
    """Replace the notes on points by one on their series, if those points count for enough."""
    series_of, kept = outputs.layout.series_of, []
    alike: dict[tuple[str, str, str], list[Note]] = {}
    for note in findings.notes:
        if not note.outputs or note.outputs[0] not in series_of:
            kept.append(note)
        elif note.outputs[0] in outputs.inspected and note.kind not in _OF_ONE_POINT:
            key = series_of[note.outputs[0]], note.kind, note.template
            alike.setdefault(key, []).append(note)
    for (series, _, _), notes in alike.items():
        if sum(outputs.inspected[note.outputs[0]] for note in notes) >= NOTABLE_SHARE:
            inputs = list(dict.fromkeys(name for note in notes for name in note.inputs))
            figures = [figure for note in notes for figure in note.figures]
            kept.append(replace(notes[0], outputs=[series], inputs=inputs, figures=figures))
    # As for any output: no word of sampling error where the runs look shuffled.
    unrelated = {note.outputs[0] for note in kept if note.kind == "unrelated"}
    findings.notes = [
        note for note in kept if note.kind != "out_of_range" or note.outputs[0] not in unrelated
    ]
