"""Running a few finished points again, alone, to see whether other runs changed their outputs.

Calls that run side by side can overwrite each other's files, and runs that share a call can inherit
each other's state. No reading of a script finds every way to that. A repeated point finds any that
is common.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._results.series import layout_of
from corrsens._store.journals import Circumstances

# All ours. docs/own-model.md has how often the check errs.
_SHARE, _FEWEST, _MOST = 0.02, 4, 20
# In units of an output's spread. A smaller gap is a hundredth of the default threshold of fixing,
# and allows for solvers whose last digits depend on the other points in a call.
_TOLERANCE = 0.01
# Noise explains a gap of up to this many times the range of a point's repeats.
_NOISE_FACTOR = 10
# How often points that differ are repeated: always; if that shows some noise, but too little; and
# for an output with few values, whose repetitions may agree by chance.
_TRIES, _TRIES_WITH_NOISE, _TRIES_IF_COARSE = 3, 12, 32
# How often a point is run within one call. Noise would be monotone in one of 20,000 such calls.
_IN_ONE_CALL = 8

# Makes one call with the run numbers and points, in a new process if the flag says so. Gives the
# (points, columns) outputs, or None if any run failed.
Call = Callable[[Ints, Floats, bool], Floats | None]


class Cause(Enum):
    """Why repeated points gave other outputs."""

    NOISE = auto()  # They also differ from each other.
    ONE_STREAM = auto()  # The runs of a call draw from one seeded stream of random numbers.
    MEMORY = auto()  # A run depends on the runs before it in its call.
    OTHER_CALLS = auto()  # Alone, a point always gives the same. The stored output is another.


class Sample(NamedTuple):
    """Stored runs, in the order in which each job made them."""

    numbers: Ints
    points: Floats
    names: list[str]
    y: Floats
    journal: Ints  # The number of each run's journal.
    circumstances: list[Circumstances]  # Those of each journal.

    def circumstances_of(self, row: int) -> Circumstances:
        return self.circumstances[self.journal[row]]


class Difference(NamedTuple):
    """The largest one between a stored run and its repetition."""

    row: int  # In the sample.
    name: str
    stored: float
    repeated: float
    cause: Cause


def repeats_for(runs: int) -> int:
    """How many of so many runs are repeated. They follow each other, so their number has a cap."""
    return min(runs, max(_FEWEST, min(_MOST, math.floor(_SHARE * runs))))


def chosen_rows(sample: Sample, count: int) -> list[int]:
    """Rows from all over the sample, and two that different jobs gave the very same outputs.

    If a call has read another's input deck, one of such twins is wrong.
    """
    order = np.lexsort(sample.y[:, :: max(1, sample.y.shape[1] // 16)].T)
    is_twin = (sample.y[order[1:]] == sample.y[order[:-1]]).all(axis=1)
    is_twin &= sample.journal[order[1:]] != sample.journal[order[:-1]]
    twins = order[is_twin.argmax() :][:2].tolist() if is_twin.any() else []
    others = np.setdiff1d(np.arange(len(order)), twins)
    parts = np.array_split(others, max(1, count - len(twins)))
    # The last of each part, since what runs inherit adds up within a call.
    return [*twins, *(int(part[-1]) for part in parts if len(part))][:count]


class Recheck:
    """Repeats some rows of a sample. Gaps are measured against the spread of `all_outputs`."""

    def __init__(self, sample: Sample, all_outputs: Floats, call: Call) -> None:
        self._sample, self._call = sample, call
        self._layout = layout_of(tuple(sample.names))
        low, high = np.quantile(all_outputs, [0.25, 0.75], axis=0)
        # Quartiles, since disturbed runs may hold any nonsense.
        spread = np.where(high > low, high - low, all_outputs.std(axis=0))
        spread = np.where(spread > 0, spread, 1e-4 * np.abs(high))
        self._spread = np.maximum(self._size(spread), np.finfo(float).tiny ** 0.25)
        is_coarse = (high == low) | (all_outputs % 1 == 0).all(axis=0)
        self._is_coarse = self._size(~is_coarse) == 0
        # The first repetition of each row that worked, and the later ones from new processes.
        self.repeated: dict[int, Floats] = {}
        self._fresh: dict[int, list[Floats]] = {}

    def find_difference(self, rows: list[int]) -> Difference | None:
        """None if all that could be repeated agree with the stored runs."""
        for row in rows:
            if (y := self._alone(row, is_fresh=False)) is not None:
                self.repeated[row] = y
        if (worst := self._worst()) is None:
            return None
        largest = self._difference(worst, Cause.NOISE)
        self._repeat_worst(_TRIES)
        if (self._noise() > 0)[self._unexplained()].any():
            self._repeat_worst(_TRIES_WITH_NOISE - _TRIES)
        if self._unexplained().any() and self._is_coarse[self._unexplained()].all():
            self._repeat_worst(min(_TRIES_IF_COARSE, len(self._sample.y)) - _TRIES)
        worst = self._worst()
        if worst is not None and self._sample.circumstances_of(worst).in_shared_call:
            difference = self._difference(worst, Cause.MEMORY)
            if self._has_memory(worst):
                return difference
            if self._worst() is None:
                return difference._replace(cause=Cause.ONE_STREAM)
        # No run inherits anything, so the first repetitions are as good as those of new processes.
        for each, y in self.repeated.items():
            self._fresh.setdefault(each, []).append(y)
        if (worst := self._worst()) is None:
            return largest
        return self._difference(worst, Cause.OTHER_CALLS)

    def _difference(self, row: int, cause: Cause) -> Difference:
        stored, repeated = self._sample.y[row], self.repeated[row]
        n = self._worst_column(row)
        return Difference(row, self._sample.names[n], float(stored[n]), float(repeated[n]), cause)

    def _worst_column(self, row: int) -> int:
        units = (self._spread * self._limits())[self._layout.owner]
        return int(np.argmax(np.abs(self.repeated[row] - self._sample.y[row]) / units))

    def _has_memory(self, row: int) -> bool:
        """Whether a point's outputs follow from the runs before it in a call.

        Run many times in one call, a point gives a drift if the model counts or adds up, and random
        numbers if all runs draw from one seeded stream. Those count as noise from then on. Where it
        always gives the same, the model may still use the other points of a call.
        """
        points, column = self._sample.points, self._worst_column(row)
        output = self._layout.owner[column]
        limit = self._limits()[output]
        if (in_turn := self._in_one_call([points[row]] * _IN_ONE_CALL, row)) is None:
            return False
        if self._relative(np.ptp(in_turn, axis=0))[output] > limit:
            if _is_drift(in_turn[:, column]):
                return True
            self._fresh.setdefault(row, []).extend(in_turn)
            return False
        by_output = np.argsort(self._sample.y[:, column])
        for other in points[by_output[[0, -1]]]:
            behind = self._in_one_call([other, points[row]], row)
            if behind is not None and self._relative(behind[-1] - in_turn[0])[output] > limit:
                return True
        return False

    def _repeat_worst(self, tries: int) -> None:
        for _ in range(tries):
            row = self._worst()
            if row is not None and (y := self._alone(row, is_fresh=True)) is not None:
                self._fresh.setdefault(row, []).append(y)

    def _worst(self) -> int | None:
        """The row with the largest gap that the noise seen so far does not explain."""
        limits = self._limits()
        excess = {row: (self._gaps(row) / limits).max() for row in self.repeated}
        return max((row for row in excess if excess[row] > 1), key=excess.__getitem__, default=None)

    def _unexplained(self) -> Bools:
        """The outputs that have such a gap in some row."""
        return np.max([self._gaps(row) for row in self.repeated], axis=0) > self._limits()

    def _limits(self) -> Floats:
        """For each output, the largest gap that counts as rounding or noise."""
        noise = self._noise()
        limits = np.maximum(_TOLERANCE, _NOISE_FACTOR * noise)
        if (noise > _TOLERANCE).any():  # In a noisy model, a rare yes or no may well differ.
            limits[self._is_coarse & (noise == 0)] = np.inf
        return limits

    def _noise(self) -> Floats:
        """For each output, the widest range among the repetitions of one point."""
        ranges = [self._relative(np.ptp(found, axis=0)) for found in self._fresh.values()]
        return np.max([np.zeros_like(self._spread), *ranges], axis=0)

    def _gaps(self, row: int) -> Floats:
        return self._relative(self.repeated[row] - self._sample.y[row])

    def _alone(self, row: int, *, is_fresh: bool) -> Floats | None:
        y = self._call(self._sample.numbers[[row]], self._sample.points[[row]], is_fresh)
        return None if y is None else y[0]

    def _in_one_call(self, points: list[Floats], row: int) -> Floats | None:
        if len(points) == len(points[0]):  # A square array would be split into two calls.
            points = [points[0], *points]
        # The last keeps the row's number where it can, since a model may take that for its seed.
        first = max(0, int(self._sample.numbers[row]) + 1 - len(points))
        return self._call(first + np.arange(len(points)), np.array(points), True)

    def _size(self, values: Floats | Bools) -> Floats:
        """From a value for each column to one for each output. A series has the root of squares."""
        return np.sqrt(self._layout.total(np.square(values, dtype=float)[:, None])[:, 0])

    def _relative(self, gaps: Floats) -> Floats:
        return self._size(gaps) / self._spread


def _is_drift(values: Floats) -> bool:
    """Whether they move one way, or swing ever less."""
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all() or (np.diff(np.abs(steps)) <= 0).all())
