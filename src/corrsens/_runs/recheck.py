"""Running a few finished points again, alone, to see whether their company changed their outputs.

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
from corrsens._runs.journals import Company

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
# A step of this share changes what a run leaves behind by as little, but can send a stream of
# random numbers another way. A change of over `_JUMP` of the full step's shows that.
_NUDGE, _JUMP = 0.002, 0.05

# Makes one call with the run numbers and points, in a new process if the flag says so. Gives the
# outputs of the last point, or None if that failed.
Call = Callable[[Ints, Floats, bool], Floats | None]


class Cause(Enum):
    """Why repeated points gave other outputs."""

    NOISE = auto()  # They also differ from each other.
    ONE_STREAM = auto()  # The runs of a call draw from one seeded stream of random numbers.
    MEMORY = auto()  # A run depends on the points that were run before it in its call.
    OTHER_CALLS = auto()  # Alone, a point always gives the same. The stored output is another.


class Sample(NamedTuple):
    """Stored runs, in the order in which each job made them."""

    numbers: Ints
    points: Floats
    names: list[str]
    y: Floats
    journal: Ints  # The number of each run's journal.
    companies: list[Company]  # That of each journal.

    def company(self, row: int) -> Company:
        return self.companies[self.journal[row]]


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
    """Repeats some rows of a sample. `is_discrete` marks the inputs that take no small step."""

    def __init__(self, sample: Sample, call: Call, is_discrete: Bools) -> None:
        self._sample, self._call, self._is_discrete = sample, call, is_discrete
        self._layout = layout_of(tuple(sample.names))
        low, high = np.quantile(sample.y, [0.25, 0.75], axis=0)
        # Quartiles, since disturbed runs may hold any nonsense.
        spread = np.where(high > low, high - low, sample.y.std(axis=0))
        spread = np.where(spread > 0, spread, 1e-4 * np.abs(high))
        self._spread = np.maximum(self._size(spread), np.finfo(float).tiny ** 0.25)
        is_coarse = (high == low) | (sample.y % 1 == 0).all(axis=0)
        self._is_coarse = self._size(~is_coarse) == 0
        # The first repetition of each row that worked, and the later ones from new processes.
        self.repeated: dict[int, Floats] = {}
        self._fresh: dict[int, list[Floats]] = {}

    def find_difference(self, rows: list[int]) -> Difference | None:
        """None if all that could be repeated agree with the stored runs."""
        for row in rows:
            if (y := self._alone(row, is_fresh=False)) is not None:
                self.repeated[row] = y
        if (largest := self._worst()) is None:
            return None
        self._repeat_worst(_TRIES)
        if (self._noise() > 0)[self._unexplained()].any():
            self._repeat_worst(_TRIES_WITH_NOISE - _TRIES)
        if self._unexplained().any() and self._is_coarse[self._unexplained()].all():
            self._repeat_worst(min(_TRIES_IF_COARSE, len(self._sample.y)) - _TRIES)
        if (worst := self._worst()) is None:
            return self._difference(largest, Cause.NOISE)
        return self._difference(worst, self._cause(worst))

    def _difference(self, row: int, cause: Cause) -> Difference:
        stored, repeated = self._sample.y[row], self.repeated[row]
        n = int(np.argmax(np.abs(repeated - stored) / self._spread[self._layout.owner]))
        return Difference(row, self._sample.names[n], float(stored[n]), float(repeated[n]), cause)

    def _cause(self, row: int) -> Cause:
        """That of a gap which the repetitions in new processes leave unexplained."""
        if self._sample.company(row).in_shared_call and (cause := self._effect_of_earlier(row)):
            return cause
        # No run inherits anything, so the first repetitions are as good as those of new processes.
        for each, y in self.repeated.items():
            self._fresh.setdefault(each, []).append(y)
        return Cause.NOISE if self._worst() is None else Cause.OTHER_CALLS

    def _effect_of_earlier(self, row: int) -> Cause | None:
        """Run a point behind one other, and then behind a very different one."""
        points, y, outputs = self._sample.points, self._sample.y, self._unexplained()
        gaps = np.abs(self.repeated[row] - y[row]) * outputs[self._layout.owner]
        by_output = np.argsort(y[:, gaps.argmax()])
        others = points[by_output[by_output != row]]
        if len(others) < 2 or not self._fresh.get(row):
            return None
        low, high = others[0], others[-1]
        nudged = np.where(self._is_discrete, low, low + _NUDGE * (high - low))
        tried = (self._behind(other, row) for other in (low, low, high, nudged))
        found = [each for each in tried if each is not None]
        if len(found) < 4:
            return None
        first, *later = found
        again, of_point, of_nudge, of_place = (
            (self._relative(each - first) / self._limits())[outputs].max()
            for each in (*later, self._fresh[row][0])
        )
        if again > 1:
            return Cause.NOISE
        if max(of_point, of_place) <= 1:
            return None
        is_place_alone = of_point <= _NUDGE * of_place
        return Cause.ONE_STREAM if is_place_alone or of_nudge > _JUMP * of_point else Cause.MEMORY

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
        return self._call(self._sample.numbers[[row]], self._sample.points[[row]], is_fresh)

    def _behind(self, other: Floats, row: int) -> Floats | None:
        # A square array of points would be split into two calls.
        points = np.array([*[other] * (2 if len(other) == 2 else 1), self._sample.points[row]])
        # It keeps its number where the order allows, since a model may take that for its seed.
        first = max(0, int(self._sample.numbers[row]) + 1 - len(points))
        return self._call(first + np.arange(len(points)), points, True)

    def _size(self, values: Floats | Bools) -> Floats:
        """From a value for each column to one for each output. A series has the root of squares."""
        return np.sqrt(self._layout.total(np.square(values, dtype=float)[:, None])[:, 0])

    def _relative(self, gaps: Floats) -> Floats:
        return self._size(gaps) / self._spread
